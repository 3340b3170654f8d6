"""The one account of a daemon's health. Readiness, the health metrics, the banner and the log follow it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from radiowatch.daemon.loop import Loop
from radiowatch.engine.alarms.alarm import Origin
from radiowatch.ingest.source import BACKLOG

log = logging.getLogger(__name__)


class SourceHealth(NamedTuple):
    unheard: str | None
    """Why some or all of the source cannot be heard."""
    behind: str | None
    """Why the journal is not up to date with what can be heard."""
    backlog: int


class Health(NamedTuple):
    """The facts at one moment. Gathering them calls no store and no source."""

    store: str | None
    """Why the store cannot be read and written."""
    state: str | None
    """Why the figures are not those of the whole journal."""
    sources: Mapping[str, SourceHealth]
    backlog_elsewhere: int = 0
    unheard_elsewhere: bool = False
    """These two are what the other workers report."""
    set_aside: Sequence[Origin] = ()
    """They are no obstacle: a restart would not mend them, and all else is still watched."""

    @property
    def obstacles(self) -> list[str]:
        """Why the daemon is not ready; empty if it is."""
        of_sources = (source.unheard or source.behind for source in self.sources.values())
        reasons = [reason for reason in (self.store or self.state, *of_sources) if reason]
        if not reasons and self.backlog > BACKLOG:
            return ["another worker is catching up"]
        return reasons

    @property
    def backlog(self) -> int:
        """Messages that this or another worker has yet to store."""
        return self.backlog_elsewhere + sum(source.backlog for source in self.sources.values())

    @property
    def any_source_unheard(self) -> bool:
        """By this worker or by another."""
        return self.unheard_elsewhere or any(source.unheard for source in self.sources.values())

    @property
    def silence_is_evidence(self) -> bool:
        """Whether an event that has not come may be taken not to have happened."""
        return not (self.store or self.any_source_unheard or self.backlog > BACKLOG)


class HealthLog(Loop):
    """Logs each change in what `/-/ready` says."""

    def __init__(self, health: Callable[[], Health]) -> None:
        super().__init__("health")
        self._health = health
        self._logged: list[str] | None = None

    def _step(self) -> float:
        if (obstacles := self._health().obstacles) != self._logged:
            if obstacles:
                log.warning("not ready", extra={"reasons": obstacles})
            else:
                log.info("ready")
            self._logged = obstacles
        return 0.2
