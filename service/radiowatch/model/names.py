"""Tells when two names are probably one, written differently."""

import re
import unicodedata

LOOK_ALIKES = str.maketrans("авекмнорстухі", "abekmhopctyxi")
"""Cyrillic letters, to the Latin ones whose capitals look the same."""
_SEPARATORS = re.compile(r"[\s_—-]+")
_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")


def plain(text: str) -> str:
    """Lower case, with full-width characters, odd spaces and typographic dashes made ordinary."""
    if not text.isascii():
        text = re.sub("[‐‑–−]", "-", unicodedata.normalize("NFKC", text))
    return text.lower()


def spelling_key(name: str) -> str:
    """One for names that differ only in case, spaces, dashes or look-alike letters. `1-1` is not `11`."""
    text = plain(name) if name.isascii() else plain(name).translate(LOOK_ALIKES)
    return _NOT_BETWEEN_DIGITS.sub("", _SEPARATORS.sub(" ", text).strip())


def spelling_keys(name: str) -> set[str]:
    """Of the name, and of each run of its words, as when a site was left out."""
    words = name.split()[:8]
    runs = (" ".join(words[start:stop]) for stop in range(len(words) + 1) for start in range(stop))
    return {spelling_key(name), *map(spelling_key, runs)}
