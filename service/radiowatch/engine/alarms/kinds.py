"""What a kind of alarm is. The names are public and permanent.

A kind is defined beside the code that raises it. The two here are raised, or looked at, in several places.
"""

from collections.abc import Callable, Mapping
from typing import Final, Literal

from radiowatch.model.records import Scope, Severity

Figure = Literal["mean_before", "mean_after", "threshold", "value"]
"""A field of an alarm."""

KINDS: Final[dict[str, Kind]] = {}


class Kind:
    """There is one object for each kind, so `is` compares them."""

    def __init__(
        self,
        name: str,
        title: str,
        *,
        alert: str = "",
        severity: Severity = "warning",
        urgency: int = 0,
        advice: str = "",
        advice_for: Mapping[Scope, str] | None = None,
        figures: str = "",
        metrics: tuple[Figure, ...] = ("threshold",),
        always_exported: tuple[Scope, ...] = (),
        has_baseline: bool = False,
        good_news: bool = False,
        held: bool = True,
        is_effect: bool = False,
        casts_doubt_on_service: bool = False,
    ) -> None:
        self.name, self.title = name, title
        self.family = self
        self.parameter: str | None = None
        self.key = name
        """What records and ids call it."""
        self._about: dict[str, Kind] = {}
        self.alert = alert or name.title().replace("_", "")
        """The name of its alert and of its section in the runbook, after `Radiowatch`."""
        self.severity = severity
        self.casts_doubt_on_service = casts_doubt_on_service
        """The item may be of no use. That is critical, unless it has a standby."""
        self.urgency = urgency
        """The pages show the highest first."""
        self._advice, self._advice_for = advice, advice_for or {}
        self.figures = figures
        """A format string on the alarm's fields. present/alarms.py has the further formats."""
        self.metrics = metrics
        """The fields that are exported while the alarm is active, besides its onset."""
        self.always_exported = always_exported
        """The scopes in which `alarm_active` is there, as 0, even with no alarm."""
        self.has_baseline = has_baseline
        """It marks a change of level, which staff may accept as the new normal."""
        self.good_news = good_news
        self.is_effect = is_effect
        """A rise in the failure rate leads to it, so the pages show the two as one trouble."""
        self.held = held
        """A brief alarm stays active for `alarms.hold`."""

    def about(self, parameter: str) -> Kind:
        """Each parameter has a kind of its own, since an item has one alarm of a kind at a time."""
        if (kind := self._about.get(parameter)) is None:
            kind = object.__new__(Kind)
            vars(kind).update(vars(self), parameter=parameter, key=f"{self.name}:{parameter}")
            kind.title = self.title.format(parameter=parameter)
            kind = self._about.setdefault(parameter, kind)
        return kind

    def advice(self, scope: Scope) -> str:
        return self._advice_for.get(scope, self._advice)

    def __repr__(self) -> str:
        return self.key

    def __reduce__(self) -> tuple[Callable[[str], Kind], tuple[str]]:
        return kind_named, (self.key,)


def kind_named(key: str) -> Kind:
    """An imported record may name a kind that this version does not know."""
    name, _, parameter = key.partition(":")
    if name not in KINDS:
        return Kind(key, key)
    return KINDS[name].about(parameter) if parameter else KINDS[name]


def defined(kind: Kind) -> Kind:
    """The API, the pages, the reports and the metrics know a kind from this call on."""
    KINDS[kind.name] = kind
    return kind


CHANGE_FIGURES: Final = (
    "went from {mean_before:duration} to {mean_after:duration} "
    "(statistic {value:.2f}, threshold {threshold:.2f})"
)
OVERDUE_FIGURES: Final = "went on for more than {threshold:duration}"

RATE_UP: Final = defined(
    Kind(
        "failure_rate_increase",
        "Failing more often",
        urgency=80,
        advice="Inspect the item, and look for what changed around the onset.",
        advice_for={"group": "Look for a shared cause: a batch, a software version, power or the site."},
        figures=f"MTBF {CHANGE_FIGURES}",
        metrics=("mean_before", "mean_after"),
        always_exported=("item", "group"),
        has_baseline=True,
    )
)
ABOVE_PEERS: Final = defined(
    Kind(
        "failure_rate_above_peers",
        "Failing more than its peers",
        urgency=81,
        advice="Inspect the item, and look for what sets it apart from the others: site, power or a repair.",
        figures=(
            "{peers.failures:failure} in {peers.seconds:span}, "
            "where its {peers.count:peer} would average {peers.expected_failures:rough}"
        ),
        metrics=("mean_before", "mean_after"),
        has_baseline=True,
    )
)
