from tests.ingest.feeds.fuzzing import fuzz
from tests.support.sizes import size


def test_damaged_messages_give_only_sound_records_or_refusals():
    count = size(quick=10_000, full=200_000)
    tally = fuzz(seed=1, count=count)
    assert min(tally["accepted"], tally["refused"]) > 0.3 * count
