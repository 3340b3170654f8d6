"""A period's figures as one CSV table."""

from collections.abc import Iterator

from radiowatch.engine.describe import Json, describe_totals
from radiowatch.engine.totals import Totals
from radiowatch.present.csv_output import csv_lines

_FIGURES = (
    "observed_ratio",
    *describe_totals(Totals()),
    "availability_target",
    "allowed_repair_seconds",
    "target_met",
)
_HEADING = ("period", "timezone", "complete", "as_of")


def period_table(result: Json) -> Iterator[str]:
    """Every row names its period, so that the files of several periods can be joined."""
    levels = {
        "fleet": [result["fleet"]],
        "station": result["stations"],
        "facility": result["facilities"],
        "item": result["items"],
    }
    rows = (
        [level, row.get(level), row.get("station"), *map(row.get, _FIGURES), *map(result.get, _HEADING)]
        for level, found in levels.items()
        for row in found
    )
    return csv_lines(("level", "name", "station", *_FIGURES, *_HEADING), rows)
