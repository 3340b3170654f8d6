"""Stations whose radios hang on one UPS, and what happens to them when it fails."""

import random

from tests.support.histories import YEAR_HOURS, event, exponential, failures

SECONDS, MINUTES = 1 / 3600, 1 / 60
ON_UPS = [{"match": {"role": "radio"}, "depends_on": ["UPS-{station}"]}]
SERVICES = {"Tower": {"items": ["R0-N", "R1-N"]}, "Approach": {"items": ["R2-N", "R3-N"]}}


def radios_of(station, count=10):
    return [f"R{number}-{station}" for number in range(count)]


def commissioned(station, radios=10):
    def one(name, role):
        return event("commission", 0, item=name, labels={"station": station, "role": role, "model": role})

    return [one(f"UPS-{station}", "ups"), *(one(name, "radio") for name in radios_of(station, radios))]


def blackout(station, hour, draw, hours=1):
    """Each radio fails from 20 s before to 60 s after the UPS, and is back a few minutes after it."""
    return [
        event("failure", hour, hour + hours, f"UPS-{station}"),
        *(
            event(
                "failure",
                hour + draw.uniform(-20, 60) * SECONDS,
                hour + hours + draw.uniform(1, 5) * MINUTES,
                one,
            )
            for one in radios_of(station)
        ),
    ]


def network(seed, years=5, struck=3, worse=()):
    """40 stations whose radios fail once a year, but for those in `worse`, ten times in the last year.

    In that year the first `struck` stations have six blackouts each.
    """
    draw, events, last_year = random.Random(seed), [], (years - 1) * YEAR_HOURS
    for station in map(str, range(40)):
        events += commissioned(station)
        for name in radios_of(station):
            own = failures(exponential(draw.random(), (4 * years + 10, YEAR_HOURS)), name)
            if name in worse:
                own = [one for one in own if one.end < event("failure", last_year).time]
                own += failures(exponential(draw.random(), (40, YEAR_HOURS / 10)), name, last_year)
            events += own
    for station in map(str, range(struck)):
        for _ in range(6):
            events += blackout(station, last_year + draw.uniform(0, YEAR_HOURS - 2), draw)
    return [one for one in events if (one.end or 0) < event("failure", years * YEAR_HOURS).time]
