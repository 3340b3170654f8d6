"""Where the monitor publishes its views, and readers take them or wait for a newer one."""

import time
from collections import Counter
from collections.abc import Callable, Collection
from threading import Condition
from typing import NamedTuple

from radiowatch.engine.alarms.alarm import Origin
from radiowatch.model.records import Scope
from radiowatch.model.times import wall_clock
from radiowatch.state.view import View

_LONGEST_READ_SECONDS = 100
_LONGEST_WRITE_SECONDS = 1


class NotReadyError(Exception):
    pass


class Round(NamedTuple):
    """One pass of the monitor's loop. It sees every record that was stored before it began."""

    number: int
    awaited: bool
    has_readers: bool
    """Someone waits for complete figures."""
    first: Collection[str]
    """The items that readers are waiting for."""


class Views:
    def __init__(self, wake_monitor: Callable[[], None]) -> None:
        self._wake_monitor = wake_monitor
        self._changed = Condition()
        self._view: View | None = None
        self._shown: dict[View, View] = {}
        self._begun = self._awaited = self._published = self._readers = 0
        self._wanted: Counter[str] = Counter()
        self._store_answers, self._rebuilds_put_off = True, False
        self._restoring: str | None = "restoring state from the journal"

    # ---- For readers. Each raises NotReadyError. ----

    def latest(self) -> View:
        """At once, for scrapes and pages."""
        with self._changed:
            if self._view is None:
                raise NotReadyError(self._restoring)
            view = self._shown[self._view] = self._view.at(wall_clock())
        return view

    def current(self, scope: Scope | None = None, name: str | None = None) -> View:
        """A view with every record stored before the call, as far as it bears on what is asked about.

        That is one subject, all of one scope, or with neither, everything. An item's peers bear on it. While
        the store is away it is the last view.
        """
        deadline, first = time.monotonic() + _LONGEST_READ_SECONDS, [name] if scope == "item" and name else []
        with self._changed:
            self._wanted.update(first)
            self._readers += 1
            try:
                done = self._await_round(deadline)
                if scope == "group":  # an item that is rebuilt may join any group
                    done = done and self._await_rebuilds(self._waiting("item", None), deadline)
                done = done and self._await_rebuilds(self._waiting(scope, name), deadline)
                if scope == "item":
                    done = done and self._await_rebuilds(self._peers_waiting(name), deadline)
            finally:
                self._wanted -= Counter(first)
                self._readers -= 1
            if self._restoring or self._view is None:
                raise NotReadyError(self._restoring)
            if not done:
                raise NotReadyError("a long rebuild is under way; ask again")
            return self._shown.setdefault(self._view, self._view)

    def await_write(self) -> None:
        """Wait a moment for the view that has what was just stored, so that the next scrape shows it."""
        deadline = time.monotonic() + _LONGEST_WRITE_SECONDS
        with self._changed:
            earlier = self._waiting(None, None)
            if self._await_round(deadline):
                caused = self._waiting(None, None) - earlier
                self._await(lambda: self._rebuilds_put_off or self._are_rebuilt(caused), deadline)

    # ---- For the monitor ----

    def begin_round(self) -> Round:
        with self._changed:
            self._begun += 1
            return Round(self._begun, self._awaited > self._published, bool(self._readers), set(self._wanted))

    def publish(self, view: View, made_in: Round, store_answers: bool, rebuilds_put_off: bool) -> None:
        with self._changed:
            self._view, self._published = view, made_in.number
            self._store_answers, self._rebuilds_put_off = store_answers, rebuilds_put_off
            self._restoring = None
            self._changed.notify_all()

    def withhold(self, reason: str) -> None:
        """Until the next view there is no current one. The latest is still served."""
        with self._changed:
            self._restoring = reason
            self._changed.notify_all()

    def take_shown(self) -> list[View]:
        """The views that readers have had since the last call."""
        with self._changed:
            shown, self._shown = self._shown, {}
        return list(shown.values())

    def _waiting(self, scope: str | None, name: str | None) -> set[Origin]:
        waiting = () if self._view is None else self._view.waiting
        return {one for one in waiting if scope in (None, one.scope) and name in (None, one.name)}

    def _peers_waiting(self, item: str | None) -> set[Origin]:
        if item is None or self._view is None:
            return self._waiting("peers", None)
        status = self._view.items.get(item)
        return set() if status is None or status.peers is None else self._waiting("peers", status.peers)

    def _await_round(self, deadline: float) -> bool:
        wanted = self._awaited = self._begun + 1
        self._wake_monitor()
        return self._await(lambda: self._published >= wanted, deadline)

    def _await_rebuilds(self, subjects: set[Origin], deadline: float) -> bool:
        return self._await(lambda: self._are_rebuilt(subjects), deadline)

    def _are_rebuilt(self, subjects: set[Origin]) -> bool:
        """Takes those that are done out of the set. A busy fleet would never have them all done at once."""
        subjects.intersection_update(() if self._view is None else self._view.waiting)
        return not subjects

    def _await(self, done: Callable[[], bool], deadline: float) -> bool:
        return self._changed.wait_for(
            lambda: bool(self._restoring) or not self._store_answers or done(), deadline - time.monotonic()
        )
