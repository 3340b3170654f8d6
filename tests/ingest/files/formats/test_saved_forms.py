"""One outage table, saved in many ways, gives the same events."""

import gzip
import json
from datetime import UTC, datetime, timedelta

import pytest

from radiowatch.ingest.files.formats import delimited
from radiowatch.model.records import OPEN_ROW_REF, Event
from tests.ingest.files.reading import at, failure, ods, workbook, xls
from tests.support.commands import ROOT, radiowatch

HEADER = ["Equipment", "Type", "Start time", "Restored", "Cause", "Cost"]
OUTAGES = [
    ("007", "unplanned", "1969-07-20 20:17", "1969-07-21 00:00", "Отказ блока питания", 1250.5),
    ("КРМ 27", "PM", "2024-03-01 00:30", "2024-03-01 12:05", "Замена, настройка", 3.125),
    ("007", "Unscheduled", "2024-11-05 23:00", None, "Обрыв кабеля", 80.0),
]
EXPECTED = [
    failure("007", "1969-07-20 20:17", "1969-07-21", cause="Отказ блока питания", cost=1250.5),
    Event(
        "КРМ 27",
        "maintenance_start",
        at("2024-03-01 00:30"),
        at("2024-03-01 12:05"),
        cause="Замена, настройка",
        cost=3.125,
    ),
    failure("007", "2024-11-05 23:00", None, ref=OPEN_ROW_REF, cause="Обрыв кабеля", cost=80.0),
]


def rows(time=lambda moment: [str(moment)], cost=str, header=HEADER):
    def cells(text):
        return time(datetime.fromisoformat(text)) if text else [""] * len(time(datetime.now(UTC)))

    return [header] + [
        [item, kind, *cells(start), *cells(end), cause, cost(amount)]
        for item, kind, start, end, cause, amount in OUTAGES
    ]


def saved(table, delimiter=",", newline="\n"):
    def quote(cell):
        return f'"{cell}"' if delimiter.strip() in cell and delimiter != "\t" else cell

    return "".join(delimiter.join(map(quote, row)) + newline for row in table)


def written(pattern):
    return saved(rows(lambda moment: [moment.strftime(pattern)]))


def serial(moment):
    return (moment.replace(tzinfo=None) - datetime.fromisoformat("1899-12-30")) / timedelta(days=1)


def with_24(moment):
    is_midnight = (moment.hour, moment.minute) == (0, 0)
    return [f"{moment - timedelta(days=1):%d.%m.%Y} 24:00" if is_midnight else f"{moment:%d.%m.%Y %H:%M}"]


def split(moment):
    return [f"{moment:%d/%m/%Y}", f"{moment:%H:%M}"]


PLAIN = saved(rows())
SPLIT = ["Asset", "Type", "Start date", "Start time", "End date", "End time", "Cause", "Cost"]
GROUPS = ["Asset", "Type", "Start", "", "End", "", "Cause", "Cost"]
FORMS = {
    "plain": PLAIN,
    **{
        encoding: PLAIN.encode(encoding)
        for encoding in (
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1251",
            "koi8_r",
            "cp866",
        )
    },
    "windows line ends": saved(rows(), newline="\r\n"),
    "old mac line ends": saved(rows(), newline="\r"),
    "unicode text": saved(rows(), "\t", "\r\n").encode("utf-16"),
    "semicolons and decimal commas": saved(rows(cost=lambda cost: str(cost).replace(".", ",")), ";"),
    "grouped thousands and currency": saved(rows(cost=lambda cost: f"${cost:,}")),
    "declared delimiter": "sep=~\n" + saved(rows(), "~"),
    "spaces after commas": saved(rows(), ", "),
    "stray spaces": PLAIN.replace("007", " 007\xa0").replace("КРМ 27", "КРМ  27 "),
    "guarded leading zeros": PLAIN.replace("007", '="007"'),
    "title rows": "Outage log\nDate:,2024-12-01\n\n" + PLAIN,
    "unit row": saved([HEADER, ["", "", "(UTC)", "yyyy-mm-dd hh:mm", "", "EUR"], *rows()[1:]]),
    "currency row": saved([HEADER, ["", "", "-", "-", "", "$"], *rows()[1:]]),
    "blank and total rows": PLAIN.replace("\nКРМ", "\n,,,,,\n\nКРМ") + "Total,,,,,1333.625\n",
    "repeated header": PLAIN.replace("\nКРМ", f"\n{','.join(HEADER)}\nКРМ"),
    "capitals": saved(rows(header=[name.upper().replace(" ", "_") for name in HEADER])),
    "cyrillic header": saved(
        rows(header=["Оборудование", "Тип", "Начало", "Окончание", "Причина", "Стоимость"])
    ),
    "columns reversed": saved(row[::-1] for row in rows()),
    "row counter": saved([str(number or "id"), *row] for number, row in enumerate(rows())),
    "day first": written("%d/%m/%Y %H:%M"),
    "month first with AM and PM": written("%m/%d/%Y %I:%M:%S %p"),
    "two-digit years": written("%d.%m.%y %H.%M"),
    "month names": written("%d-%b-%Y %H:%M"),
    "long dates": written("%A, %B %d, %Y at %I:%M%p"),
    "packed": written("%Y%m%dT%H%M%SZ"),
    "offsets": saved(rows(lambda moment: [f"{moment + timedelta(hours=5.5):%Y-%m-%d %H:%M} +0530"])),
    "24:00": saved(rows(with_24)),
    "serial dates": saved(rows(lambda moment: [f"{serial(moment):.5f}"])),
    "date and time apart": saved(rows(split, header=SPLIT)),
    "times without a colon": saved(rows(lambda m: [f"{m:%d/%m/%Y}", f"{m:%H%M}"], header=SPLIT)),
    "serial date and time apart": saved(
        rows(lambda moment: [str(int(serial(moment))), f"{serial(moment) % 1:.6f}"], header=SPLIT)
    ),
    "header of two rows": saved([GROUPS, *rows(split, header=["", "", *["Date", "Time"] * 2, "", ""])]),
    "workbook": workbook(Log=rows(lambda moment: [moment.replace(tzinfo=None)], float)),
    "workbook with date and time apart": workbook(Log=rows(lambda m: [m.date(), m.time()], float, SPLIT)),
    "workbook of serial numbers": workbook(Log=rows(lambda moment: [serial(moment)], float)),
    "workbook with notes and an offset table": workbook(
        Notes=[["Date", "2024-12-01"]], Log=[[], *([None, *row] for row in rows())]
    ),
    "gzip": gzip.compress(PLAIN.encode("utf-16"), mtime=0),
    "ods": ods(rows(lambda moment: [moment.replace(tzinfo=None)])),
    "numbered columns": saved([HEADER, list("123456"), *rows()[1:]]),
    "json by key": json.dumps({"log": {row[2]: dict(zip(HEADER, row, strict=True)) for row in rows()[1:]}}),
    "json": json.dumps([dict(zip(HEADER, row, strict=True)) for row in rows(cost=float)[1:]], indent=1),
    "json lines": "\n".join(json.dumps(dict(zip(HEADER, row, strict=True))) for row in rows()[1:]),
}

XLS = xls(rows(lambda moment: [moment.replace(tzinfo=None)], float))


@pytest.mark.parametrize("content", [*FORMS.values(), XLS], ids=[*FORMS, "xls"])
def test_every_saved_form_gives_the_same_events(read, content):
    reading = read(content)
    assert (reading.records, reading.refusals) == (EXPECTED, [])


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Radar à Orly", "cp1252"),
        ("Łódź Wieża", "cp1250"),
        ("Émetteur Orléans", "cp1252"),
        ("Küste Süd", "cp1252"),
        ("ГРМ-1", "cp1251"),
        ("Київ ДПРМ", "cp1251"),
    ],
)
def test_one_short_name_is_enough_to_tell_the_code_page(read, name, page):
    reading = read(f"item,start\n{name},2024-03-01\n".encode(page))
    assert reading.records[0].item == name
    assert page in reading.notices
    assert "--encoding" in reading.notices


def test_the_encoding_option_overrides_the_guess(read):
    assert read("item,start\nŘež,2024-03-01\n".encode("cp1250"), encoding="cp1250").records[0].item == "Řež"


def test_a_stray_byte_costs_only_the_row_that_needs_it(read):
    text = "item,start,note\nЛуч,2024-03-01,X\nЛуXч,2024-03-02,\n".encode().replace(b"X", b"\xe9")
    reading = read(text)
    assert [event.item for event in reading.records] == ["Луч"]
    assert [(r.where, "--encoding" in r.reason) for r in reading.refusals] == [("log.csv line 3", True)]


@pytest.mark.parametrize("limit", ["_MOST_BYTES_KEPT", "_MOST_ROWS_KEPT"])
def test_file_too_large_to_keep_in_memory_is_read_the_same(limit, monkeypatch):
    log = ROOT / "service/radiowatch/examples/outages.csv"
    kept = radiowatch("analyze", log, "--format=json").json()
    monkeypatch.setattr(delimited, limit, 10)
    assert radiowatch("analyze", log, "--format=json").json() == kept
