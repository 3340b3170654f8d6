"""Tells when two names are probably one, written differently."""

import re
import unicodedata

LOOK_ALIKES = str.maketrans("авекмнорстухі", "abekmhopctyxi")
"""Cyrillic letters, to the Latin ones whose capitals look the same."""


def plain(text: str) -> str:
    """Lower case, with full-width characters, odd spaces and typographic dashes made ordinary."""
    if not text.isascii():
        text = re.sub("[‐‑–−]", "-", unicodedata.normalize("NFKC", text))
    return text.lower()


def spelling_key(name: str) -> str:
    """One for names that differ only in case, spaces, dashes or look-alike letters. `1-1` is not `11`."""
    key = re.sub(r"[\s_—-]+", " ", plain(name).translate(LOOK_ALIKES)).strip()
    return re.sub(r"(?<!\d) | (?!\d)", "", key)
