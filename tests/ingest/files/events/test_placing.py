import pytest

from radiowatch.ingest.files.questions import StopError
from tests.ingest.files.reading import at
from tests.support.commands import radiowatch


def figures(tmp_path, text, *flags):
    (tmp_path / "log.csv").write_text(text)
    [item] = radiowatch("analyze", tmp_path / "log.csv", *flags, "--format", "json").json()["items"]
    return item["failures"], item["repair_seconds"] / 60, item["maintenance_seconds"] / 60


@pytest.mark.parametrize("midnight", ["", " 00:00:00"])
def test_stops_with_a_date_and_a_duration_add_up(tmp_path, midnight):
    rows = [
        ("02", "Fault", 25),
        ("02", "Fault", 25),
        ("02", "PM", 60),
        ("02", "Fault", 2000),
        ("03", "Fault", 5),
    ]
    text = "Asset,Date,Type,Downtime (min)\n" + "".join(
        f"A,2025-04-{d}{midnight},{k},{m}\n" for d, k, m in rows
    )
    assert figures(tmp_path, text) == (4, 2055, 60)


def test_a_stop_with_no_time_of_day_keeps_clear_of_those_that_have_one(tmp_path):
    text = "Asset,Date,Time,Downtime (min)\nA,2025-04-02,,90\nA,2025-04-02,00:30,20\nA,2025-04-02,02:00,10\n"
    assert figures(tmp_path, text) == (3, 120, 0)


def test_stops_that_have_times_still_overlap(tmp_path):
    text = "Asset,Start,Downtime (min)\nA,2025-04-02 00:00,90\nA,2025-04-02 00:30,20\n"
    assert figures(tmp_path, text) == (1, 90, 0)


def test_work_orders_of_one_day_may_be_one_failure_or_several(tmp_path, read):
    text = "Asset,Date,Cause\nA,2025-04-02,Relay\nA,2025-04-02,Cable\nA,2025-05-02,Relay\n"
    with pytest.raises(StopError, match=r"shares its day.*line 3"):
        read(text)
    assert figures(tmp_path, text, "--same-day", "each") == (3, 0, 0)
    assert figures(tmp_path, text, "--same-day", "once") == (2, 0, 0)
    assert figures(tmp_path, text, "--column", "start=Date") == (2, 0, 0)
    assert "--same-day each" in read(text, columns={"start": "Date"}).notices


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("others", [[], ["2025-11-20 10:00,failure", "2025-11-20 11:00,repair"]])
def test_the_order_of_events_tells_the_two_passes_of_a_repeated_hour(read, order, others):
    rows = ["2025-10-26 01:45,failure", "2025-10-26 01:15,repair", *others][::order]
    reading = read("item,time,event\n" + "".join(f"A,{row}\n" for row in rows), timezone="Europe/Lisbon")
    assert sorted((event.time, event.event) for event in reading.records)[:2] == [
        (at("2025-10-26 00:45"), "failure"),
        (at("2025-10-26 01:15"), "repair"),
    ]
