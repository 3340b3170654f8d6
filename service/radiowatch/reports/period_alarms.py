"""The alarms, acknowledgements and stream gaps of a period."""

import sys

from radiowatch.engine.alarms import Alarm, Outbox
from radiowatch.engine.describe import Json, describe_alarm, describe_gaps
from radiowatch.model.records import Acknowledgement, Announcement
from radiowatch.model.times import parse_instant, rfc3339
from radiowatch.reports.period import Period
from radiowatch.state.alarm_log import AlarmLog
from radiowatch.state.replay import Replay
from radiowatch.store.journal import Journal


def alarm_sections(journal: Journal, replayed: Replay, period: Period) -> Json:
    """An alarm that staff were shown is listed even if later events explained it away."""
    log, until = AlarmLog(), replayed.until
    log.take(Outbox(replayed.alarms))
    acknowledgements: list[Acknowledgement] = []
    for _, records in journal.read(0, journal.head()):
        log.take_announcements(r for r in records if isinstance(r, Announcement) and r.time <= until)
        acknowledgements += (r for r in records if isinstance(r, Acknowledgement) and r.time <= until)
    alarms, _ = log.page(None, None, sys.maxsize, 0)
    return {
        "alarms": [
            describe_alarm(alarm, until, replayed.config)
            | {"raised_in_period": period.holds(alarm.raised_at)}
            for alarm in alarms
            if period.touches(alarm.raised_at, _end_of(alarm))
        ],
        "acknowledgements": [
            {
                one.scope: one.name,
                "kind": one.kind,
                "time": rfc3339(one.time),
                "note": one.note or None,
                "accept_baseline": one.accept_baseline,
            }
            for one in sorted(acknowledgements, key=lambda one: (one.time, one.name, one.kind, one.note))
            if period.holds(one.time)
        ],
        "gaps": [
            gap
            for gap in describe_gaps(replayed.fleet)
            if period.touches(
                parse_instant(gap["since"] or gap["until"], None), parse_instant(gap["until"], None)
            )
        ],
    }


def _end_of(alarm: Alarm) -> int | None:
    """A withdrawn alarm has no time of ending, and must not haunt every later report."""
    return alarm.raised_at if alarm.ending == "withdrawn" else alarm.ended_at
