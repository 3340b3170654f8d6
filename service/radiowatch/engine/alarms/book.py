"""Follows the life of each kind of alarm on one subject."""

import math
from collections.abc import Iterable
from typing import Final, Literal, Protocol

from msgspec.structs import replace
from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO
from radiowatch.engine.accounting.windows import Window
from radiowatch.engine.alarms.alarm import Alarm, AmongPeers, Ending, SubjectId
from radiowatch.engine.alarms.kinds import Kind, kind_named
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import GroupWatch, Raised, Recovered, Watch


class AnyWatch(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def alarmed(self) -> bool: ...

    def accept(self) -> None: ...


@mypyc_attr(serializable=True, acyclic=True)
class DetectorStatus:
    def __init__(self, name: str, ready: bool, alarmed: bool, statistic: float, threshold: float) -> None:
        self.name, self.ready, self.alarmed = name, ready, alarmed
        self.statistic, self.threshold = statistic, threshold

    @staticmethod
    def of(watch: Watch | GroupWatch) -> DetectorStatus:
        return DetectorStatus(watch.name, watch.ready, watch.alarmed, watch.statistic, watch.threshold)

    @property
    def status(self) -> Literal["too_little_history", "watching", "alarmed"]:
        return "alarmed" if self.alarmed else "watching" if self.ready else "too_little_history"

    @property
    def evidence(self) -> float | None:
        """1 raises the alarm."""
        return self.statistic / self.threshold if self.ready and self.threshold > 0 else None


UNWATCHED: Final = DetectorStatus("none", ready=False, alarmed=False, statistic=0.0, threshold=math.inf)
"""For an item whose watchers are set aside."""


@mypyc_attr(serializable=True, acyclic=True)
class AlarmBook:
    """Holds the latest alarm of each kind, and the changes that no one has taken yet."""

    def __init__(self, subject: SubjectId) -> None:
        self.subject = subject
        self.earliest_onset = LONG_AGO
        """For a change that a watch dates to its own start: when observation began."""
        self._latest: dict[Kind, Alarm] = {}
        self._changed: dict[tuple[Kind, int], Alarm] = {}
        self._open: tuple[Kind, ...] = ()

    @property
    def open_kinds(self) -> tuple[Kind, ...]:
        return self._open

    def is_open(self, kind: Kind) -> bool:
        return any(one is kind for one in self._open)

    def take_changed(self) -> list[Alarm]:
        changed = list(self._changed.values())
        self._changed.clear()
        return changed

    def copy(self) -> AlarmBook:
        """Its latest alarms count as changed, since whoever goes back to it has seen later forms of them."""
        copied = AlarmBook(self.subject)
        copied.earliest_onset = self.earliest_onset
        for alarm in self._latest.values():
            copied._put(alarm)
        return copied

    def __deepcopy__(self, memo: object) -> AlarmBook:
        return self.copy()

    def open(
        self,
        kind: Kind,
        detector: str,
        at: int,
        onset: int,
        *,
        value: float | None = None,
        threshold: float | None = None,
        last_evidence: int | None = None,
        window: Window | None = None,
        unit: str = "",
    ) -> None:
        alarm = Alarm(*self.subject, kind, detector, at, onset, value, threshold)
        self._raise(replace(alarm, last_evidence=last_evidence, window=window, unit=unit))

    def close(self, kind: Kind, at: int, ending: Ending = "recovered") -> None:
        if self.is_open(kind):
            self._put(replace(self._latest[kind], ended_at=at, ending=ending))

    def close_all(self, at: int, ending: Ending) -> None:
        for kind in self.open_kinds:
            self.close(kind, at, ending)

    def renew(self, kind: Kind, at: int) -> None:
        """Note that the open alarm of this kind, if there is one, rests on evidence as recent as `at`."""
        if self.is_open(kind):
            self._put(replace(self._latest[kind], last_evidence=at))

    def revise(self, kind: Kind, value: float, threshold: float) -> None:
        """For an open alarm whose figures are those of the present."""
        self._put(replace(self._latest[kind], value=value, threshold=threshold))

    def follow(
        self,
        kind: Kind,
        watch: AnyWatch,
        verdicts: Iterable[Raised | Recovered],
        peers: AmongPeers | None = None,
    ) -> None:
        """Open or close the alarm of a changepoint watch."""
        for verdict in verdicts:
            if isinstance(verdict, Recovered):
                self.close(kind, verdict.at)
                continue
            self._raise(
                Alarm(
                    *self.subject,
                    kind,
                    watch.name,
                    verdict.at,
                    max(verdict.onset, self.earliest_onset),
                    value=verdict.statistic,
                    threshold=verdict.threshold,
                    mean_before=verdict.mean_before,
                    mean_after=verdict.mean_after,
                    last_evidence=verdict.at,
                    peers=peers,
                )
            )

    def take_verdicts(
        self, kind: Kind, watch: Watch, verdicts: tuple[Raised | Recovered, ...], at: int
    ) -> None:
        """Those on a new value. With none, that value is fresh evidence for an alarm that stands."""
        if verdicts:
            self.follow(kind, watch, verdicts)
        elif watch.alarmed:
            self.renew(kind, at)

    def resume(self, kind: Kind, watch: AnyWatch, at: int) -> None:
        """Back in service: an alarm that decommission ended is raised again, unless its watch recovered."""
        if watch.alarmed and not self.is_open(kind):
            unseen = replace(
                self._latest[kind],
                ended_at=None,
                ending=None,
                acknowledged_at=None,
                notes=(),
                acknowledged_by=None,
            )
            self._raise(replace(unseen, raised_at=at, last_evidence=at))

    def acknowledge(self, acknowledgement: Acknowledgement, watch: AnyWatch | None = None) -> None:
        """`watch` is the one behind this kind of alarm, if any: only it has a baseline to accept."""
        alarm = self._latest.get(kind_named(acknowledgement.kind))
        if alarm is None:
            return
        self._put(alarm.acknowledged(acknowledgement))
        if acknowledgement.accept_baseline and watch is not None and alarm.ending is None:
            watch.accept()
            self.close(alarm.kind, acknowledgement.time, "accepted")

    def _raise(self, alarm: Alarm) -> None:
        self.close(alarm.kind, alarm.raised_at, "superseded")
        self._put(alarm)

    def _put(self, alarm: Alarm) -> None:
        self._latest[alarm.kind] = self._changed[alarm.kind, alarm.raised_at] = alarm
        if self.is_open(alarm.kind) != (alarm.ending is None):
            self._open = tuple([kind for kind, one in self._latest.items() if one.ending is None])
