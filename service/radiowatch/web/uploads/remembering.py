"""What staff chose for a log the last time: the zone of its times, and what its words mean."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import msgspec

from radiowatch.model.records import Import, Undo, content_digest

_LONGEST_WORD = 100


class Reading(msgspec.Struct):
    """It is stored with an import, so a field may be added but never changed."""

    headers: str = ""
    """Their digest."""
    timezone: str = ""
    words: dict[str, str] = {}

    @classmethod
    def of(cls, headers: Sequence[str], timezone: str, words: Mapping[str, str]) -> Reading:
        """It must fit in one record."""
        short = {word: meaning for word, meaning in words.items() if len(word) <= _LONGEST_WORD}
        return cls(content_digest(msgspec.json.encode(headers)) if headers else "", timezone, short)

    def fields(self) -> dict[str, str]:
        """As the form carries it."""
        fields = {"timezone": self.timezone} if self.timezone else {}
        for number, (word, meaning) in enumerate(self.words.items()):
            fields |= {f"word-{number}": word, f"meaning-{number}": meaning}
        return fields


def readings_in(imports: Sequence[tuple[Import, Undo | None]]) -> list[tuple[str, Reading]]:
    """Each after its file's name, the latest first. An import that was undone may have been read wrongly."""
    found = []
    for entry, undo in reversed(imports):
        with suppress(msgspec.DecodeError):
            if undo is None and entry.reading:
                found.append((entry.file, msgspec.json.decode(entry.reading, type=Reading)))
    return found


def last_reading(
    readings: Sequence[tuple[str, Reading]], file: str, headers: list[str]
) -> tuple[str, Reading] | None:
    """That of a file of this name or, failing that, of one with these very headers."""
    digest = Reading.of(headers, "", {}).headers
    namesakes = (one for one in readings if one[0].casefold() == file.casefold())
    return next(namesakes, None) or next(
        (one for one in readings if digest and one[1].headers == digest), None
    )
