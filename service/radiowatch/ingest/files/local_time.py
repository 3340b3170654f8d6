"""Places times that have no offset, and reports each one that needed a rule."""

from datetime import UTC, datetime, tzinfo

from radiowatch.ingest.files.dates import Written
from radiowatch.ingest.files.notices import Notices
from radiowatch.model.errors import RecordError
from radiowatch.model.times import clock_change, instant_of, zone_named

_RULES = {
    "repeated": "a time in the repeated hour of a clock change is read as its first occurrence",
    "second": "an end in the repeated hour of a clock change is read as its second occurrence, "
    "as the first is before its start",
    "skipped": "a time in the skipped hour of a clock change is read as if the clocks had not yet changed",
}


class LocalTime:
    def __init__(self, timezone: str | None, notices: Notices) -> None:
        self.zone: tzinfo = zone_named(timezone) if timezone else UTC
        self._notices = notices
        self._owes_notice = timezone is None

    def instant(self, written: Written, place: str, start: int | None = None) -> int:
        """`start` is given with the end of an outage. Raises RecordError for a zone name that is unknown."""
        moment = written.moment
        if moment.tzinfo is not None:
            return instant_of(moment)
        if written.zone:
            return self._in_named_zone(moment, written.zone)
        if self._owes_notice:
            self._owes_notice = False
            self._notices.say("times with no offset are read as UTC; if they are local, give --timezone")
        instant = instant_of(moment, self.zone)
        rule: str | None = clock_change(moment, self.zone)
        if rule == "repeated" and start is not None and instant < start:
            rule, instant = "second", instant_of(moment.replace(fold=1), self.zone)
        if rule:
            self._notices.tally(_RULES[rule], place)
        return instant

    def _in_named_zone(self, moment: datetime, name: str) -> int:
        for fold in (0, 1):
            local = moment.replace(tzinfo=self.zone, fold=fold)
            if (local.tzname() or "").lower() == name:
                return instant_of(local)
        raise RecordError(f"{name.upper()} is not the time in {self.zone} on that date; see --timezone")
