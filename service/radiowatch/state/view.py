"""A settled fleet with its alarms, as readers get it."""

from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.engine.alarms import Alarm
from radiowatch.engine.fleet import Fleet
from radiowatch.engine.past import History
from radiowatch.model.times import micros
from radiowatch.state.alarm_log import AlarmLog


class View(NamedTuple):
    """Valid only until the fleet moves on."""

    config: Config
    now: int
    fleet: Fleet
    standing_alarms: list[Alarm]
    """Active, or open but acknowledged or historic. In time order."""
    alarms: AlarmLog
    history: History

    @classmethod
    def settled(
        cls,
        config: Config,
        now: int,
        fleet: Fleet,
        alarms: AlarmLog,
        history: History,
        caught_up: bool = True,
    ) -> "View":
        """Settles the fleet at `now`, and brings the log up to date with it."""
        fleet.settle(now, history, caught_up)
        alarms.take(fleet.outbox)
        found = alarms.open_or_recent(now - micros(config.alarms.hold))
        standing = [
            alarm for alarm in found if alarm.ending is None or alarm.status(now, config.alarms) == "active"
        ]
        return cls(config, now, fleet, standing, alarms, history)

    @property
    def active_alarms(self) -> list[Alarm]:
        return [
            alarm for alarm in self.standing_alarms if alarm.status(self.now, self.config.alarms) == "active"
        ]
