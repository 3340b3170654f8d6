"""The result of `analyze`, as the JSON object from which every format is made."""

from radiowatch.engine import describe
from radiowatch.engine.describe import Json
from radiowatch.engine.figures import figures_of
from radiowatch.model.times import rfc3339
from radiowatch.state.quality import quality_of
from radiowatch.state.replay import Replay
from radiowatch.store.journal import Outcome


def analysis_of(replay: Replay, loaded: Outcome) -> Json:
    config, until, fleet = replay.config, replay.until, replay.fleet
    items = [item for _, item in sorted(fleet.items.items())]
    return {
        "as_of": rfc3339(until),
        "items": describe.describe_items(figures_of(items, until, config.confidence), config),
        "groups": [
            describe.describe_group(one, fleet, until, config) for _, one in sorted(fleet.groups.items())
        ],
        "facilities": [
            describe.describe_facility(one, fleet, until, config)
            for _, one in sorted(fleet.facilities.items())
        ],
        "alarms": [describe.describe_alarm(alarm, until, config) for alarm in replay.alarms],
        "gaps": describe.describe_gaps(fleet),
        "rejected": [{"where": refusal.where, "reason": refusal.reason} for refusal in loaded.refusals],
        "quality": quality_of(replay, loaded),
    }
