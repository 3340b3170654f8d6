"""Resolves the configuration into what applies to one item."""

from collections.abc import Mapping
from typing import NamedTuple

from radiowatch.config.item_settings import FalseAlarms, ItemSettings
from radiowatch.config.schema import Config
from radiowatch.engine.limits import Limit, limits_of
from radiowatch.engine.timeline import Accounting
from radiowatch.model.times import micros
from radiowatch_stats.changepoint import Budget
from radiowatch_stats.repair import RepairEfficiency


class Policy(NamedTuple):
    accounting: Accounting
    settings: ItemSettings
    limits: tuple[Limit, ...]
    budget: Budget
    repair_model: RepairEfficiency | None


def budget_of(false_alarms: FalseAlarms) -> Budget:
    if false_alarms.one_in_failures is not None:
        return Budget(observations=false_alarms.one_in_failures)
    return Budget(seconds=false_alarms.seconds_apart)


class Policies:
    """Items with the same settings share one Policy object, so `is` tells whether anything changed."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._known: dict[tuple[tuple[int, ...], str | None], Policy] = {}
        windows = config.windows
        self.accounting = Accounting(
            config.since, micros(config.merge_gap), windows.cycles, tuple(map(micros, windows.calendar))
        )

    def for_item(self, name: str, labels: Mapping[str, str]) -> Policy:
        """The defaults, then each matching `by_label` block in order, then the item's own block."""
        config = self._config
        matches = tuple(i for i, block in enumerate(config.by_label) if block.match.items() <= labels.items())
        key = matches, name if name in config.by_item else None
        if key not in self._known:
            settings = config.defaults
            for block in (*(config.by_label[i] for i in matches), config.by_item.get(name, ItemSettings())):
                settings = settings.overlaid(block)
            self._known[key] = Policy(
                self.accounting,
                settings,
                tuple(limits_of(settings, config.windows)),
                budget_of(settings.detector.false_alarms),
                None if settings.repair.model is None else config.repair_models[settings.repair.model],
            )
        return self._known[key]

    def groups_of(self, labels: Mapping[str, str]) -> tuple[str, ...]:
        return tuple(f"{label}={labels[label]}" for label in self._config.groups.by if label in labels)
