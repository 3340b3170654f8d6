import json
import random

import pytest

from radiowatch.config.reading import ReadOptions
from radiowatch.ingest.files.questions import StopError
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Event
from radiowatch.model.validation import checked
from tests.ingest.files.events.test_json_records import LINES
from tests.ingest.files.formats.test_saved_forms import FORMS
from tests.ingest.files.formats.test_workbooks import SHEET, altered
from tests.ingest.files.reading import read_path, workbook
from tests.support.sizes import size


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('B,2024-03-02,2024-03-03,"wet', "quotation mark"),
        ("B,2024-03-02,2024-03-03,wet, cold", "5 cells"),
        ("B,2024-03-02", "2 cells"),
        (",2024-03-02,2024-03-03,", "`item` is empty"),
        ("B" * 201 + ",2024-03-02,2024-03-03,", "limit of 200"),
        ("B" * 3_000_000, "limit of 65536"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_row_is_listed_with_its_physical_line_and_the_rest_go_on(read, line, reason):
    reading = read(
        f'item,start,end,cause\nA,2024-03-01,,"two\nlines"\n{line}\nC,2024-03-04,,\nD,2024-03-05,,"x"\n'
    )
    assert reading.places == ["log.csv line 2", "log.csv line 5", "log.csv line 6"]
    [refusal] = reading.refusals
    assert refusal.where == "log.csv line 4"
    assert reason in refusal.reason


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\n", "empty"),
        (bytes(range(256)) * 4, "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "XLSX"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\x1f\x8b and no more", "gzip file is damaged"),
        (b"<html><body><table><tr><td>item", "web page"),
        (b"[1750000000] SERVICE ALERT: ndb;RF;CRITICAL;HARD;1;low", "Nagios"),
        (b"x" * 200_000, "limit of 65536"),
        (b"[" * 100_000, "nested deeper"),
        (b'{"a":' * 100_000, "nested deeper"),
        (b"item,start" + b",x" * 1000, "limit of 1000"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_an_unreadable_file_is_refused_as_a_whole(read, content, message):
    with pytest.raises(RadiowatchError, match=message):
        read(content)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(RadiowatchError, match=f"cannot read .*{path.name}"):
            read_path(path)


SCRAPS = [
    *'",;:.-+/{}[]\\\n\r\0\t\ufeff²٣𝟡ßİe',
    *["e99", "9e99", "1e999", "nan", "0", "00", "24:00", "PM", "Z", "+99:99"],
    *[
        "0001-01-01",
        "9999-12-31 24:00",
        "9" * 30,
        "9" * 5000,
        "null",
        '"\\ud800"',
        "total",
        "id",
        "End",
        "up",
    ],
]
HEADERS = ["item", "id", "start", "end", "date", "time", "Start time", "End time", "duration", "Duration (h)"]
HEADERS += ["tbf", "hours", "event", "kind", "status", "cost", "labour", "revision", "ref", "site", ""]
HEADERS += ["timezone", "minutes", "version", "Muu"]
CELLS = [
    "A",
    "",
    "1",
    "0.5",
    "1,5",
    "-3",
    "930",
    "45352.5",
    "1709287200",
    "10:00",
    "23:59 EET",
    "1h 5m",
    "PT1H",
]
CELLS += [
    "2024-03-01",
    "2024-10-27 03:30",
    "13/02/24",
    "1 May 2024",
    "failure",
    "repair",
    "PM",
    "down",
    "retract",
    "Cancelled",
    "10:00-11:30",
    "Europe/Kyiv",
]
OPTIONS = [
    {},
    {"timezone": "Europe/Kyiv", "date_order": "dmy", "decimal": "comma", "duration_unit": "m"},
    {"time_unit": "1000h", "origin": "2024-01-01", "unplanned": "a", "decimal": "point"},
    {"time_unit": "s", "date_order": "ymd", "duration_unit": "y", "item_name": "A", "planned": "p"},
    {"columns": {"start": "1+2", "end": "3"}, "encoding": "cp1251", "events": {"A": "decommission"}},
]


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(data) + 1)
        scrap = rng.choice([rng.choice(SCRAPS).encode(), rng.randbytes(1), b""])
        data[place : place + rng.choice([0, 0, 1, 4, 20])] = scrap
    return bytes(data)


def damaged_sample(rng):
    sample = rng.choice([LINES, *FORMS.values()])
    sample = sample.encode() if isinstance(sample, str) else sample
    if SHEET.encode() in sample and rng.random() < 0.7:
        return altered(sample, {SHEET: lambda sheet: mutated(rng, sheet)})
    return mutated(rng, sample)


def random_table(rng):
    header = rng.sample(HEADERS, rng.randint(1, 6))
    usual = [rng.choice(CELLS) for _ in header]
    rows = [
        [
            rng.choice([cell] * 4 + [rng.choice(CELLS), rng.choice(SCRAPS), cell + rng.choice(SCRAPS)])
            for cell in usual
        ]
        for _ in range(rng.randint(0, 5))
    ]
    form = rng.random()
    if form < 0.02:
        return workbook(Log=[header, *([cell.replace("\0", "") for cell in row] for row in rows)])
    if form < 0.3:
        return "\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in rows)
    return "\n".join(";".join(row) for row in [header, *rows])


def answered(read, content, options):
    try:
        return read(content, **options)
    except StopError as stop:
        return read(content, **ReadOptions(**options).under(stop.suggested).given())


def fuzz(read, make, seeds):
    """Returns how many files gave events, how many refused a row, and how many were refused whole."""
    gave = refused = stopped = 0
    for seed in seeds:
        rng = random.Random(seed)
        try:
            reading = answered(read, make(rng), rng.choice(OPTIONS))
        except RadiowatchError as error:
            assert str(error).startswith("log.csv: "), seed  # noqa: PT017
            stopped += 1
            continue
        assert all(checked(record) == record for record in reading.records if isinstance(record, Event)), seed
        for refusal in reading.refusals:
            assert refusal.where.startswith(("log.csv line ", "log.csv row ")), seed
            assert b"\0" not in (refusal.reason + refusal.text).encode(), seed
        gave += bool(reading.records)
        refused += bool(reading.refusals)
    return gave, refused, stopped


@pytest.mark.parametrize("make", [damaged_sample, random_table])
def test_fuzzed_files_give_only_checked_events_or_clear_refusals(read, make):
    count = size(quick=300, full=1500)
    assert min(fuzz(read, make, range(count))) > count / 30
