"""One item's series, the most needed first, since the series limit cuts from the end."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.engine.alarms import COST_HIGH, LABOUR_HIGH, RATE_UP, Alarm
from radiowatch.engine.figures import Figures
from radiowatch.engine.forecasts import Forecast
from radiowatch.engine.repairs import LABOUR
from radiowatch.engine.timeline import Timeline
from radiowatch.engine.totals import Totals
from radiowatch.metrics import catalogue
from radiowatch.metrics.catalogue import Indicators, Metric
from radiowatch.metrics.exposition import Sample, attributes, labels
from radiowatch.model.times import SECOND
from radiowatch_stats.changepoint import GroupWatch, Watch
from radiowatch_stats.indicators import BOUND_METHODS

LOWER, UPPER = labels(bound="lower"), labels(bound="upper")


class Alarms(NamedTuple):
    """One subject's standing alarms."""

    flags: dict[str, bool]
    active: dict[str, Alarm]

    def flag_samples(self, metric: Metric, always: str | None = None) -> Iterator[Sample]:
        for kind, is_active in sorted(self.flags.items(), key=lambda flag: not flag[1]):
            yield metric, labels(kind=kind), int(is_active)
        if always is not None and always not in self.flags:
            yield metric, labels(kind=always), 0

    def detail_samples(self) -> Iterator[Sample]:
        for kind, alarm in self.active.items():
            metrics, of_kind = catalogue.ALARMS[alarm.scope], labels(kind=kind)
            yield metrics.onset, of_kind, alarm.onset / SECOND
            yield metrics.mean_before, of_kind, alarm.mean_before
            yield metrics.mean_after, of_kind, alarm.mean_after
            if alarm.mean_before is None:
                yield metrics.threshold, of_kind, alarm.threshold
            if kind in (COST_HIGH, LABOUR_HIGH):
                yield metrics.value, of_kind, alarm.value


def window_labels(config: Config) -> list[str]:
    return [labels(window=name) for name in config.windows.names]


def state_sample(metric: Metric, timeline: Timeline) -> Sample:
    since = None if timeline.observed_from is None else timeline.state_since / SECOND
    return metric, labels(state=timeline.state_name), since


def indicator_samples(metrics: Indicators, windows: Sequence[str], totals: Sequence[Totals]) -> list[Sample]:
    ratios: list[Sample] = []
    means: list[Sample] = []
    counts: list[Sample] = []
    for window, figures in zip(windows, totals, strict=True):
        ratios += (
            (metrics.availability, window, figures.availability),
            (metrics.downtime_ratio, window, figures.downtime_ratio),
            (metrics.utilization, window, figures.utilization),
        )
        means += (metrics.mtbf, window, figures.mtbf), (metrics.mttr, window, figures.mttr)
        counts.append((metrics.failures, window, figures.failures))
    return ratios + means + counts


def evidence(watch: Watch | GroupWatch | None) -> float | None:
    return watch.statistic / watch.threshold if watch and watch.ready and watch.threshold > 0 else None


def _forecast_samples(forecasts: Sequence[Forecast], *bounds: str) -> list[Sample]:
    return [
        (catalogue.FORECAST, labels(indicator=forecast.indicator, bound=bound), time / SECOND)
        for forecast in forecasts
        for bound in bounds
        if (time := getattr(forecast, bound)) is not None
    ]


class ItemSeries:
    def __init__(self, figures: Figures, config: Config) -> None:
        self._figures, self._windows = figures, window_labels(config)
        self._bounds = [
            (metric, getattr(figures.bounds, name).tolist()) for name, metric in catalogue.BOUNDS.items()
        ]
        self._continuity = figures.continuity.tolist()

    def samples(self, row: int, alarms: Alarms) -> Iterator[Sample]:
        item, totals = self._figures.items[row], self._figures.totals[row]
        yield catalogue.ITEM_INFO, attributes(item.labels.current), 1
        yield state_sample(catalogue.STATE_SINCE, item.timeline)
        yield from alarms.flag_samples(catalogue.ALARMS["item"].active, always=RATE_UP)
        yield catalogue.TARGET, "", item.policy.settings.availability_target
        forecasts = self._figures.forecasts(item)
        yield from _forecast_samples(forecasts, "expected")
        yield from indicator_samples(catalogue.ITEM, self._windows, totals)
        yield from alarms.detail_samples()
        for limit in item.policy.limits:
            more = labels(kind=limit.kind) + self._windows[limit.window]
            yield catalogue.LIMIT, more, limit.bound(totals[limit.window])
        yield from _forecast_samples(forecasts, "earliest", "latest")
        yield catalogue.EVIDENCE, labels(kind=RATE_UP), evidence(item.rate.rising)
        for metric, (lower, upper) in self._bounds:
            yield metric, LOWER, lower[row]
            yield metric, UPPER, upper[row]
        yield catalogue.BOUNDS_INFO, labels(method=BOUND_METHODS[self._figures.bounds.method[row]]), 1
        yield catalogue.CONTINUITY, "", self._continuity[0][row]
        yield catalogue.CONTINUITY_BOUND, LOWER, self._continuity[1][row]
        for kind, watch in item.watches.items():
            if kind != RATE_UP:
                yield catalogue.EVIDENCE, labels(kind=kind), evidence(watch)
        for quantity, metric in enumerate(catalogue.REPAIR_FIGURES):
            history, scale = item.repairs.histories[quantity], 3600 if quantity == LABOUR else 1
            figures = history.mean, history.deviation, item.repairs.threshold(quantity)[0]
            for name, figure in zip(("mean", "deviation", "threshold"), figures, strict=True):
                yield metric, labels(figure=name), None if figure is None else figure * scale
