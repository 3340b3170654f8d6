"""What an item asks of each of its watchers."""

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.edges import Spending
from radiowatch.engine.accounting.states import NEVER, Transition
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook, AnyWatch
from radiowatch.engine.alarms.kinds import Kind
from radiowatch.engine.policy import Policy
from radiowatch.engine.watchers.findings import Findings
from radiowatch_stats.changepoint import Watch


@mypyc_attr(serializable=True, allow_interpreted_subclasses=True)
class Watcher:
    """Opens and closes some kinds of alarm in its item's book. It overrides only the methods that it needs.

    It must depend on the timeline alone, never on when it is asked. An alarm is then raised at the same
    instant live, after a restart and in `analyze`. The item ends all its alarms when it leaves service.
    """

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        self.policy, self.timeline, self.alarms = policy, timeline, alarms

    def __getstate__(self) -> dict[str, object]:
        """When this class is compiled, the default would lose the attributes of a subclass that is not."""
        compiled = {name: getattr(self, name) for name in getattr(self, "__mypyc_attrs__", ())}
        return compiled | getattr(self, "__dict__", {})

    def __setstate__(self, state: dict[str, object]) -> None:
        for name, value in state.items():
            setattr(self, name, value)

    def is_needed(self) -> bool:
        """Whether the item's settings give it anything to do."""
        return True

    def takes_readings(self) -> bool:
        """If so, it is needed by any item that has had one."""
        return False

    def read(self, time: int, parameter: str, value: float) -> None:
        """It comes after any transition of the same instant."""

    def take(self, transition: Transition) -> None:
        """The timeline has just booked this."""

    def spend(self, amounts: list[Spending]) -> None:
        """The events of the instant just folded gave a cost or labour."""

    def elapse(self, until: int) -> None:
        """Conclude what follows from no event up to `until`, and seal the timeline at each such instant."""

    def deadline(self, now: int) -> int:
        """The instant at which `elapse` or `report` next has something new, if no event comes first."""
        return NEVER

    def detectors(self) -> dict[Kind, Watch]:
        """The changepoint detectors behind its alarms. Staff can accept a new level for each."""
        return {}

    def watch_behind(self, kind: Kind) -> AnyWatch | None:
        """That which is told if staff accept the new level of this alarm."""
        return self.detectors().get(kind)

    def report(self, findings: Findings, now: int) -> None:
        """Fill in the figures that only this watcher knows."""
