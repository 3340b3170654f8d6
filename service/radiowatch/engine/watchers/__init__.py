"""The watchers that raise an item's alarms. A new kind of alarm is a file here, and a line in this list."""

from radiowatch.engine.watchers.failure_rate import FailureRate
from radiowatch.engine.watchers.flapping import Flapping
from radiowatch.engine.watchers.forecasts import Forecasts
from radiowatch.engine.watchers.limit_crossings import LimitCrossings
from radiowatch.engine.watchers.lost_contact import LostContact
from radiowatch.engine.watchers.maintenance import Maintenance
from radiowatch.engine.watchers.parameters import Parameters
from radiowatch.engine.watchers.repairs import Repairs
from radiowatch.engine.watchers.watcher import Watcher

WATCHERS: list[type[Watcher]] = [
    FailureRate,
    Repairs,
    Maintenance,
    Flapping,
    LostContact,
    LimitCrossings,
    Forecasts,
    Parameters,
]
