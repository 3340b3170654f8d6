"""Builds an item again from its history, a piece at a time, while the old one stays in place."""

from itertools import islice

from radiowatch.engine.accounting.states import Transition
from radiowatch.engine.history import ItemHistory
from radiowatch.engine.item import Item
from radiowatch.engine.pace import Pace
from radiowatch.engine.policy import Policies
from radiowatch.model.records import Record

_TRANSITIONS_IN_A_PIECE = 20


class Replay:
    def __init__(self, name: str, history: ItemHistory, policies: Policies, until: int) -> None:
        self.item = Item(name, history.events, policies, history.orphans) if history.events else None
        """None if no event stands."""
        self.acknowledgements = history.acknowledgements
        self.transitions: list[Transition] = []
        self.arrived: list[Record] = []
        """The item's records that came after its history was read."""
        self._remaining = iter(()) if self.item is None else self.item.replay(history.acknowledgements, until)

    def run(self, pace: Pace) -> bool:
        """Returns whether it is done."""
        while len(piece := list(islice(self._remaining, _TRANSITIONS_IN_A_PIECE))) == _TRANSITIONS_IN_A_PIECE:
            self.transitions += piece
            if not pace.may_replay():
                return False
        self.transitions += piece
        return True
