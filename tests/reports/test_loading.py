"""The last time in the data, whatever becomes of the record that reaches furthest."""

from contextlib import closing

import pytest

from radiowatch.model.records import Acknowledgement, Closing, Opening, Received
from radiowatch.reports.loading import load
from tests.support.histories import at, config_of, event

FAR_AHEAD = 10**7
NEWEST = event("failure", 8, 9, id="1")
CASES = {
    "it stands": ([NEWEST], 9),
    "it is retracted": ([NEWEST, event("retract", 0, id="1")], 5),
    "it is retracted under a former name": ([NEWEST, event("retract", 0, item="old A", id="1")], 5),
    "it is revised": ([NEWEST, event("failure", 1, 2, id="1", revision=1)], 5),
    "it is refused as a conflict": ([event("failure", 1, 2, id="1"), NEWEST], 5),
    "it is refused as in the future": ([event("failure", 1, 2), event("failure", FAR_AHEAD)], 5),
    "it has not ended": ([event("failure", 1, FAR_AHEAD)], 5),
    "it is an acknowledgement": ([NEWEST, Acknowledgement("group", "model=M", "flapping", at(12))], 12),
    "it is a closing": ([NEWEST, Opening("r", at(4), "B"), Closing("r", at(11))], 11),
}


@pytest.mark.parametrize("case", CASES)
def test_last_time_is_that_of_the_records_that_stand(case):
    records, hour = CASES[case]
    entries = [Received(f"line {n}", one) for n, one in enumerate([event("failure", 4, 5, "B"), *records])]
    loaded = load(entries, config_of(aliases={"old A": "A"}), print, print)
    with closing(loaded.journal.database):
        assert loaded.last_time == at(hour)
