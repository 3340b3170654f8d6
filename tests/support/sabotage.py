"""Makes the deriving of chosen subjects raise. As a program, it is `radiowatch` with those faults.

| subject | it raises |
|---|---|
| an item whose name begins with "bad" | in a watcher, at its second failure |
| an item with a failure whose cause is "poison" | in its accounting, if any `causes` are configured |
| the facility "bad" | at its first transition |
| the group "station=bad", and a set of peers with the member "odd" | as its status is made |
"""

from contextlib import ExitStack, contextmanager
from unittest import mock

from radiowatch.cli.main import main
from radiowatch.engine.accounting import edges
from radiowatch.engine.subjects import facility, group, peers
from radiowatch.engine.watchers import WATCHERS
from radiowatch.engine.watchers.watcher import Watcher


class Faulty(Watcher):
    def is_needed(self):
        return self.alarms.subject.name.startswith("bad")

    def take(self, transition):
        if self.timeline.ledger.latest.failures > 1:
            raise OverflowError("sabotage")


def _raising(owner, name, when):
    sound = getattr(owner, name)

    def faulty(*arguments):
        if when(*arguments):
            raise OverflowError("sabotage")
        return sound(*arguments)

    return mock.patch.object(owner, name, faulty)


@contextmanager
def sabotage():
    """It patches only what stays plain Python in a compiled build."""
    with ExitStack() as stack:
        WATCHERS.append(Faulty)
        stack.callback(WATCHERS.remove, Faulty)
        stack.enter_context(_raising(edges, "category_of", lambda cause, _: cause == "poison"))
        stack.enter_context(_raising(facility.Facility, "take", lambda self, *_: self._name == "bad"))
        stack.enter_context(_raising(group, "GroupStatus", lambda name, *_: name == "station=bad"))
        stack.enter_context(_raising(peers, "PeersStatus", lambda members, _: "odd" in members))
        yield


if __name__ == "__main__":
    with sabotage():
        main()
