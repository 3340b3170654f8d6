"""One table of spellings, through every kind of place that takes an instant."""

import json
from zoneinfo import ZoneInfo

import pytest

from radiowatch.cli.options import instant_option
from radiowatch.config.schema import Config
from radiowatch.model.times import SECOND
from radiowatch.model.wire import decode_record
from tests.ingest.feeds.messages import TEN_UNIX, mapped, records
from tests.ingest.files.reading import read_path

ZONE = "Europe/Kyiv"


@pytest.mark.parametrize(
    "time",
    ["2026-03-01T10:00:00.25Z", "2026-03-01T05:00:00.25-05:00", "2026-03-01 12:00:00.25", TEN_UNIX + 0.25],
)
def test_every_spelling_is_the_same_instant_everywhere(time, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(f"item,event,time\nA,failure,{time}\n")
    own = json.dumps({"item": "A", "event": "failure", "time": time}).encode()
    feed = mapped(item="item", time="time", status="state")
    found = {
        "flag": instant_option("--since", str(time), ZONE),
        "setting": Config(observed_from=str(time), timezone=ZONE).since,
        "own format": decode_record(own, ZoneInfo(ZONE)).time,
        "feed": records({"item": "A", "state": "down", "time": time}, feed, zone=ZoneInfo(ZONE))[0].time,
        "cell": read_path(log, timezone=ZONE).records[0].time,
    }
    assert found == dict.fromkeys(found, TEN_UNIX * SECOND + 250_000)
