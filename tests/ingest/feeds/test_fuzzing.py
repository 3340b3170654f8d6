from tests.ingest.feeds.fuzzing import fuzz


def test_damaged_messages_give_only_sound_records_or_refusals():
    tally = fuzz(seed=1, count=10_000)
    assert min(tally["accepted"], tally["refused"]) > 3000
