"""Fleets of like items with an MTBF of a year: what the peer detector finds, beside three others."""

import math
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.detectors_streams import DAY, print_row
from radiowatch_stats.changepoint import Budget, Raised, Watch
from radiowatch_stats.changepoint.peer_fleets import YEAR, failure_times, peer_alarms
from radiowatch_stats.changepoint.peer_member import LIMIT_SHARE, WEIGHTS
from radiowatch_stats.changepoint.peer_ranks import FACTORS

BUDGET = Budget(observations=500)
ONSET = 3
WEEK, SECOND = 7 / 365, 1 / (365 * DAY)
LAWS = {
    "exponential": stats.expon(),
    "Weibull 0.6": stats.weibull_min(0.6, scale=1 / math.gamma(1 + 1 / 0.6)),
    "lognormal 1.5": stats.lognorm(1.5, scale=math.exp(-(1.5**2) / 2)),
}


def fleet(random, law, years, items=50, bad=0):
    """Each item's failures, in years. After three years the first `bad` ones fail ten times as often."""

    def draw(random, count):
        return LAWS[law].rvs(count, random_state=random)

    return [failure_times(random, draw, years, ONSET if n < bad else math.inf, 10) for n in range(items)]


# Each detector gives the item and the time of each alarm. It is given the law, and only the last one looks.


def among_peers(fleet, law):
    return [(item, alarm.at / YEAR) for item, alarm in peer_alarms(fleet, BUDGET)]


def own_history(fleet, law):
    for item, times in enumerate(fleet):
        watch = Watch("shorter", budget=BUDGET)
        for time, between in zip(times.tolist(), np.diff(times, prepend=0).tolist(), strict=True):
            if any(isinstance(one, Raised) for one in watch.update(between * 365 * DAY, round(time * YEAR))):
                yield item, time


def rule_of_thumb(fleet, law):
    """5 failures in 183 days. The count starts again after an alarm."""
    for item, times in enumerate(fleet):
        recent = []
        for time in times.tolist():
            recent = [*(one for one in recent if time - one <= 183 / 365), time]
            if len(recent) == 5:
                recent = []
                yield item, time


def told(fleet, law):
    """The same sums and limit, on the true cumulative hazard in place of ranks."""
    factors = np.array(FACTORS)
    for item, times in enumerate(fleet):
        sums = np.zeros(len(factors))
        for time, hazard in zip(times.tolist(), -LAWS[law].logsf(np.diff(times, prepend=0)), strict=True):
            sums = (sums + 1) * factors * np.exp((1 - factors) * hazard)
            if sums @ WEIGHTS >= LIMIT_SHARE * 500:
                sums *= 0
                yield item, time


def distorted(random, law, years, distort, items=50, bad=0):
    """A fleet, and its sound items' failures. Those that `distort` adds earn no false alarms."""
    plain = fleet(random, law, years, items, bad)
    times = distort(random, plain, years) if distort else plain
    return times, min(sum(map(len, one[bad:])) for one in (plain, times))


def found(detector, law, runs, items=50, bad=2, distort=None, seed=1):
    """The share of the bad items that are alarmed within a year, and the others' alarms in 500 failures."""
    random, hits, false, failures = np.random.default_rng(seed), 0, 0, 0
    for _ in range(runs):
        times, sound_failures = distorted(random, law, ONSET + 1, distort, items, bad)
        alarms = list(detector(times, law))
        hits += len({item for item, at in alarms if item < bad and at >= ONSET})
        false += sum(item >= bad for item, _ in alarms)
        failures += sound_failures
    return hits / (runs * bad), 500 * false / failures


def whole_days(random, times, years):
    """As a log with dates alone has them. Two failures of an item on one day are one."""
    return [np.unique(np.ceil(own * 365)) / 365 for own in times]


def stormy(random, times, years, season=0.5, storm=10, storms_a_year=2):
    """Every item's clock runs faster in one season, and much faster in week-long storms."""
    days = np.arange(years * 365)
    weather = np.ones(len(days))
    for first in random.integers(0, len(days), random.poisson(storms_a_year * years)):
        weather[first : first + 7] = storm
    rate = weather * (1 + season * np.sin(2 * np.pi * days / 365))
    clock = np.cumsum([0, *rate]) * years / rate.sum()
    return [np.interp(own, clock, np.arange(len(clock)) / 365) for own in times]


def together(random, times, instants, spread):
    """Every item also fails at each of the instants, or with `spread` from 20 s before it to 60 s after."""
    offsets = spread * SECOND * random.uniform(-20, 60, (len(times), len(instants)))
    return [np.sort([*own, *(instants + offset)]) for own, offset in zip(times, offsets, strict=True)]


def joint_outages(random, times, years, spread=True):
    """Two in each year, at random instants."""
    starts = np.repeat(np.arange(years), 2)
    return together(random, times, starts + random.uniform(WEEK, 1, len(starts)), spread)


def bad_week(random, times, years, spread=True):
    """Ten joint outages in one week, 15 months before the onset."""
    return together(random, times, ONSET - 1.25 + random.uniform(0, WEEK, 10), spread)


def bad_week_apart(random, times, years):
    """In the same week each item fails ten times on average, at instants of its own."""
    return [np.sort([*own, *(ONSET - 1.25 + random.uniform(0, WEEK, random.poisson(10)))]) for own in times]


def stepped(random, times, years, step):
    """Halfway through its failures, the whole fleet begins to fail `step` times as often."""
    return [np.where(own < years / 2, own, years / 2 + (own - years / 2) / step) for own in times]


def false_alarms(law, years, runs, distort=None, items=50, seed=2):
    """In 500 failures of like items."""
    random, alarms, failures = np.random.default_rng(seed), 0, 0
    for _ in range(runs):
        times, own_failures = distorted(random, law, years, distort, items)
        alarms += len(among_peers(times, law))
        failures += own_failures
    return 500 * alarms / failures


def main():
    print_row("detector", *LAWS)
    for detector in (own_history, rule_of_thumb, among_peers, told):
        runs = 6000 if detector is among_peers else 600  # the tests hold it to these figures
        print_row(detector.__name__, *("{:.1%}, {:.1f}".format(*found(detector, law, runs)) for law in LAWS))
    print_row("items", "bad ones", "found", "false alarms")
    for items, bad, runs in ((10, 1, 1500), (50, 10, 150), (500, 20, 50)):
        print_row(
            items, bad, *"{:.1%} {:.1f}".format(*found(among_peers, "exponential", runs, items, bad)).split()
        )
    print_row("20 items, one bad", "found", "false alarms")
    for distort in (None, joint_outages, bad_week, bad_week_apart):
        figures = found(among_peers, "exponential", 2000, 20, 1, distort)
        print_row(distort.__name__ if distort else "plain", *"{:.1%} {:.2f}".format(*figures).split())
    print_row("like items", "over 5 years", "over 100 years")
    for name, law, distort in (
        *((law, law, None) for law in LAWS),
        ("whole days", "exponential", whole_days),
        ("whole days, Weibull 0.6", "Weibull 0.6", whole_days),
        ("a season, and storms of 10 times the rate", "exponential", stormy),
        ("the same, Weibull 0.6", "Weibull 0.6", stormy),
        ("a season, and storms of 100 times", "exponential", partial(stormy, storm=100, storms_a_year=1)),
        ("two joint outages a year", "exponential", joint_outages),
        ("the same, Weibull 0.6", "Weibull 0.6", joint_outages),
        ("a lasting rise of 1,000 times", "exponential", partial(stepped, step=1000)),
    ):
        print_row(name, *(f"{false_alarms(law, years, 2000 // years, distort):.2f}" for years in (5, 100)))


if __name__ == "__main__":
    main()
