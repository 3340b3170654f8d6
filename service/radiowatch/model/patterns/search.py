"""Looks for a user's regular expression in a text. It means what it does in `re`, but holds nothing up.

RE2 runs it in linear time. What RE2 cannot express, such as a lookahead, runs in `regex` under a time limit.
"""

import re
import time
from collections.abc import Callable
from functools import lru_cache

from radiowatch.model.errors import RadiowatchError, quoted
from radiowatch.model.patterns.rewriting import TextTraits, for_re2, for_regex, framed

_RESERVE_SECONDS = 0.5
_SECONDS_PER_TEXT = 1e-3
_SECONDS_PER_CHARACTER = 1e-5
_RE2_MEMORY_BYTES = 2 * 1024 * 1024

_Search = Callable[[str], bool]


class SlowPatternError(RadiowatchError):
    """The search was given up, so it is not known whether the text holds the pattern."""

    def __init__(self, pattern: str, text: str) -> None:
        super().__init__(pattern, text)

    def __str__(self) -> str:
        pattern, text = map(quoted, self.args)
        return (
            f"the pattern {pattern} takes too long on {text}; "
            "write it without lookarounds, backreferences or large counts"
        )


def check_pattern(pattern: str) -> None:
    """Raises ValueError if it is no regular expression."""
    try:
        re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"{quoted(pattern)} is no regular expression: {error}") from None


@lru_cache(maxsize=4096)
def is_found(pattern: str, text: str) -> bool:
    """Whether a checked pattern matches anywhere in the text, in any letter case. Raises SlowPatternError.

    >>> is_found(r"\\bживлення\\b", "Зникло ЖИВЛЕННЯ")
    True
    """
    try:
        return _compiled(pattern, TextTraits.of(text))(text)
    except TimeoutError, OverflowError, RecursionError:
        raise SlowPatternError(pattern, text) from None


@lru_cache(maxsize=1024)
def _compiled(pattern: str, traits: TextTraits) -> _Search:
    return _linear(pattern, traits) or _TimeLimited(pattern, traits)


def _linear(pattern: str, traits: TextTraits) -> _Search | None:
    """None if RE2 cannot express the pattern."""
    import re2

    options = re2.Options()
    options.log_errors, options.never_capture, options.max_mem = False, True, _RE2_MEMORY_BYTES
    try:
        compiled = re2.compile(_utf8(for_re2(pattern, traits)), options)
    except re2.error:
        return None
    return lambda text: compiled.match(_utf8(framed(text))) is not None


def _utf8(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


class _TimeLimited:
    """Each text earns a little processor time, and a slow search draws on a reserve of what others saved.

    With a fixed limit for each search, many texts that each stay just under it would add up to hours.
    """

    def __init__(self, pattern: str, traits: TextTraits) -> None:
        import regex

        self._compiled = regex.compile(for_regex(pattern, traits), regex.VERSION0)
        self._reserve = _RESERVE_SECONDS

    def __call__(self, text: str) -> bool:
        limit = self._reserve + _SECONDS_PER_TEXT + _SECONDS_PER_CHARACTER * len(text)
        start = time.thread_time()
        try:
            # The limit counts the whole process's time. Keep the GIL, or other threads would use it up.
            return self._compiled.search(text, timeout=limit, concurrent=False) is not None
        finally:
            left = limit - (time.thread_time() - start)
            self._reserve = min(max(left, 0), _RESERVE_SECONDS)
