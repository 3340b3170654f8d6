"""How a setting names a window."""

import re

from radiowatch.model.durations import Duration, parse_duration, terms_of
from radiowatch.model.errors import quoted

MOST_CYCLES, LONGEST_WINDOW = 200, 100 * 365 * 86400


def window_extent(text: str) -> tuple[int | None, Duration | None]:
    """The cycles of `last_8`, the length of `30d`, or neither for `all`. Raises ValueError."""
    if text == "all":
        return None, None
    if cycles := re.fullmatch("last_([0-9]{1,9})", text):
        if not 1 <= int(cycles[1]) <= MOST_CYCLES:
            raise ValueError(f"a window holds 1 to {MOST_CYCLES} failures, not {cycles[1]}")
        return int(cycles[1]), None
    if not text[:1].isdigit() and terms_of(text) is None:
        raise ValueError(f"there is no window {quoted(text)}; write all, last_8, or a length such as 30d")
    if not 1 <= (length := parse_duration(text)) <= LONGEST_WINDOW:
        raise ValueError(f"a window is from 1s to 100y long, not {quoted(text)}")
    return None, length
