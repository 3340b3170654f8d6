"""Writes a file, reads it, and sorts what comes out."""

import io
from datetime import datetime
from typing import NamedTuple

import openpyxl

from radiowatch.config.reading import ReadOptions
from radiowatch.ingest.files import read_file
from radiowatch.model.records import Event, Received, Refusal


class Reading(NamedTuple):
    records: list
    places: list
    refusals: list
    notices: str


def read_path(path, **options):
    notices = []
    results = list(read_file(path, ReadOptions(**options), notices.append))
    received = [result for result in results if isinstance(result, Received)]
    return Reading(
        [result.record for result in received],
        [result.where for result in received],
        [result for result in results if isinstance(result, Refusal)],
        "\n".join(notices),
    )


def at(text):
    """The instant of a time in UTC."""
    since_1970 = datetime.fromisoformat(text) - datetime.fromisoformat("1970-01-01")
    return (since_1970.days * 86400 + since_1970.seconds) * 1_000_000 + since_1970.microseconds


def failure(item, start, end, **fields):
    return Event(item, "failure", at(start), end and at(end), **fields)


def workbook(merge=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
