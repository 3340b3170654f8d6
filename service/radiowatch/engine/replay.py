"""Builds an item again from its history, a piece at a time, while the old one stays in place."""

from itertools import islice

from msgspec.structs import replace

from radiowatch.engine.accounting.states import NEVER, Transition
from radiowatch.engine.history import ItemHistory
from radiowatch.engine.item import Item
from radiowatch.engine.pace import Pace
from radiowatch.engine.policy import Policies
from radiowatch.model.records import Record, id_of

_TRANSITIONS_IN_A_PIECE = 20


class Replay:
    def __init__(self, name: str, history: ItemHistory, policies: Policies, until: int) -> None:
        self.item = (
            Item(name, history.events, policies, history.orphans, history.strays) if history.events else None
        )
        """None if no event stands."""
        self.planned = sorted(
            (replace(one, item=name, id=id_of(one)) for one in history.work if one.time > until),
            key=lambda one: (one.time, id_of(one)),
        )
        self.acknowledgements = history.acknowledgements
        self.transitions: list[Transition] = []
        self.arrived: list[Record] = []
        """The item's records that came after its history was read."""
        self._remaining = iter(()) if self.item is None else self.item.replay(history.acknowledgements, until)

    def changed_from(self, since: int) -> int:
        """How far back records from `since` on may reach, by a job's lead or by naming a fault's cause."""
        if self.item is None or since == NEVER:
            return since
        accounting = self.item.policy.accounting
        faults = (one.time for one in reversed(self.transitions) if one.fault and one.time <= since)
        return min(since - accounting.lead, next(faults, since) if accounting.causes else since)

    def run(self, pace: Pace) -> bool:
        """Returns whether it is done."""
        while len(piece := list(islice(self._remaining, _TRANSITIONS_IN_A_PIECE))) == _TRANSITIONS_IN_A_PIECE:
            self.transitions += piece
            if not pace.may_replay():
                return False
        self.transitions += piece
        return True
