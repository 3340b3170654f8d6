"""One arrival of records: when they were stored, and from whom."""

from typing import Final, NamedTuple

HTTP: Final = "http"
KAFKA: Final = "kafka"
LOGBOOK: Final = "logbook"
IMPORT: Final = "import"


class Sender(NamedTuple):
    source: str
    """One of the names above, `traps`, `feed:NAME` or `query:NAME`."""
    by: str | None = None
    """The name that signed in, or that was typed into a form."""
    file: str | None = None


class Delivery(NamedTuple):
    stored_at: int
    """No two deliveries of a store share this instant, so it names one."""
    source: str
    by: str | None = None
    file: str | None = None
