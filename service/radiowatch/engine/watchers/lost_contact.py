"""Raises an alarm for as long as an item's state is unknown."""

from typing import Final

from radiowatch.engine.accounting.states import UNKNOWN, Transition
from radiowatch.engine.alarms.kinds import Kind, defined
from radiowatch.engine.watchers.watcher import Watcher
from radiowatch.model.times import SECOND

CONTACT_LOST: Final = defined(
    Kind(
        "contact_lost",
        "Contact lost",
        casts_doubt_on_service=True,
        urgency=105,
        advice="Find out by other means whether it works. Then check the link and the monitor.",
        figures="not heard for more than {threshold:duration}",
        held=False,
    )
)


class LostContact(Watcher):
    def take(self, transition: Transition) -> None:
        if transition.leaves(UNKNOWN):
            self.alarms.close(CONTACT_LOST, transition.time)
        elif transition.after is UNKNOWN and transition.before is not UNKNOWN:
            self._raise(transition.time)

    def _raise(self, time: int) -> None:
        """The onset is when the item was last heard, or when it was reported lost."""
        heard, lost_at = self.timeline.contact.heard, self.timeline.contact.lost_at
        assert lost_at is not None
        if self.timeline.contact.said_lost:
            self.alarms.open(CONTACT_LOST, "reported", time, lost_at)
        else:
            assert heard is not None
            self.alarms.open(CONTACT_LOST, "silence", time, heard, threshold=(lost_at - heard) / SECOND)
