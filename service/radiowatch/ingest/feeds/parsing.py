"""Parses another system's JSON within the input limits, with faults in plain words."""

from typing import TypeVar

import msgspec

from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError
from radiowatch.model.wire import check_nesting

T = TypeVar("T")


def parse_record(text: bytes, shape: type[T], expected: str) -> T:
    """Raises RecordError. `expected` says what the text should have been, as in "a Zabbix event"."""
    if len(text) > input_limits.RECORD_BYTES:
        raise RecordError(f"the record is larger than the limit of {input_limits.RECORD_BYTES} bytes")
    check_nesting(text)
    return parse_wrapper(text, shape, expected)


def parse_wrapper(text: bytes, shape: type[T], expected: str) -> T:
    """The same for a document around records, which `shape` leaves raw to meet the limits one by one."""
    try:
        return msgspec.json.decode(text, type=shape, strict=False)
    except msgspec.ValidationError as error:
        problem, _, path = str(error).partition(" - at `$")
        place = f"`{path.strip('`.')}`: " if path else ""
        raise RecordError(f"not {expected}: {place}{problem[0].lower()}{problem[1:]}") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise RecordError(f"not valid JSON in UTF-8: {error}") from None
    except RecursionError:
        raise RecordError(
            f"the JSON is nested deeper than the limit of {input_limits.NESTING} levels"
        ) from None
