"""Daily readings of a transmitter's power, which should stay above 12 W."""

import random

from tests.support.histories import event

POWER = {"parameters": {"rf_power": {"unit": "W", "lower": 12}}}


def reading(day, item="A", **values):
    return event("reading", 24 * day, item=item, values=values)


def powers(days, falling_from=None, fall=0.05, item="A", first=0, level=15):
    """`fall` is in watts a day."""
    noise = random.Random(first).gauss
    return [
        reading(
            day, item, rf_power=round(level + noise(0, 0.05) - fall * max(day - (falling_from or day), 0), 2)
        )
        for day in range(first, first + days)
    ]
