"""Reads the messages of a batch in Kafka's record format 2.

kafka-python's own reader takes as long as all else that is done to store a message.
"""

from collections.abc import Iterator, Sequence
from typing import Final

from mypy_extensions import mypyc_attr

_NO_HEADERS: Final = ()
_LONGEST_VARINT_BITS: Final = 70


@mypyc_attr(acyclic=True)
class Message:
    """`timestamp` is in milliseconds, and `size` in bytes."""

    __slots__ = ("headers", "offset", "size", "timestamp", "value")

    def __init__(
        self,
        offset: int,
        timestamp: int,
        value: bytes | None,
        headers: Sequence[tuple[str, bytes | None]],
        size: int,
    ) -> None:
        self.offset, self.timestamp, self.value, self.headers, self.size = (
            offset,
            timestamp,
            value,
            headers,
            size,
        )


def messages_in(
    data: bytes, count: int, first_offset: int, first_time: int, appended_at: int | None
) -> Iterator[Message]:
    """`data` is unpacked, and follows the batch's header. A broker's `appended_at` replaces each time.

    Raises ValueError where the data is damaged.
    """
    fields = _Fields(data)
    for _ in range(count):
        size = fields.number()
        end = fields.place + size
        fields.number()  # attributes, of which there are none
        time, offset = first_time + fields.number(), first_offset + fields.number()
        fields.skip(fields.number())  # the key
        value, header_count = fields.text(), fields.number()
        headers = [fields.header() for _ in range(header_count)] if header_count else _NO_HEADERS
        if header_count < 0 or fields.place != end:
            raise ValueError(f"the message at offset {offset} does not have the size that it states")
        yield Message(offset, time if appended_at is None else appended_at, value, headers, size)
    if fields.place != len(data):
        raise ValueError("there are bytes after the last message")


class _Fields:
    __slots__ = ("_data", "place")

    def __init__(self, data: bytes) -> None:
        self._data, self.place = data, 0

    def number(self) -> int:
        """Seven bits to a byte, the lowest first, and the very lowest is the sign."""
        value = shift = 0
        while self.place < len(self._data) and shift < _LONGEST_VARINT_BITS:
            byte = self._data[self.place]
            self.place += 1
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return (value >> 1) ^ -(value & 1)
            shift += 7
        raise ValueError("a number in a message has no end")

    def skip(self, length: int) -> None:
        """A negative length stands for null."""
        self.place += max(length, 0)
        if self.place > len(self._data):
            raise ValueError("a message runs past the end of its batch")

    def text(self) -> bytes | None:
        self.skip(length := self.number())
        return None if length < 0 else self._data[self.place - length : self.place]

    def header(self) -> tuple[str, bytes | None]:
        if (name := self.text()) is None:
            raise ValueError("a header has no name")
        return name.decode(), self.text()
