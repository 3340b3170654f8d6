"""Raises an alarm for as long as an item's state is unknown."""

from radiowatch.engine.accounting.states import UNKNOWN, Transition
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import CONTACT_LOST
from radiowatch.model.times import SECOND


def follow_contact(transition: Transition, timeline: Timeline, alarms: AlarmBook) -> None:
    """The onset is when the item was last heard, or when it was reported lost."""
    contact, time = timeline.contact, transition.time
    if transition.after is not UNKNOWN:
        alarms.close(CONTACT_LOST, time)
    elif contact.said_lost:
        alarms.open(CONTACT_LOST, "reported", time, time if contact.lost_at is None else contact.lost_at)
    else:
        assert contact.heard is not None
        assert contact.lost_at is not None
        alarms.open(
            CONTACT_LOST, "silence", time, contact.heard, threshold=(contact.lost_at - contact.heard) / SECOND
        )
