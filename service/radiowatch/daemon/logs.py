"""Logs as JSON Lines on standard error."""

import json
import logging

from radiowatch.model.times import micros, rfc3339

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
_QUIET_SECONDS = 30


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": rfc3339(micros(record.created)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        } | {name: value for name, value in vars(record).items() if name not in _STANDARD}
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


class _Repeats(logging.Filter):
    """A library that retries ten times a second gets one line in half a minute from each place."""

    def __init__(self) -> None:
        super().__init__()
        self._last: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        place = record.pathname, record.lineno
        if (
            not record.name.startswith("radiowatch")
            and record.created - self._last.get(place, 0) < _QUIET_SECONDS
        ):
            return False
        self._last[place] = record.created
        return True


def start_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    handler.addFilter(_Repeats())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("radiowatch").setLevel(logging.INFO)
    logging.captureWarnings(True)
