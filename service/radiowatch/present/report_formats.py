"""The formats of a period's report, for the command and the page alike."""

from enum import StrEnum

import msgspec

from radiowatch.present.csv_output import period_csv
from radiowatch.present.documents import period_page
from radiowatch.present.period_json import period_json
from radiowatch.present.workbook import period_workbook
from radiowatch.reports.period_report import Report


class Format(StrEnum):
    HTML = "html"
    CSV = "csv"
    XLSX = "xlsx"
    JSON = "json"


def encoded(report: Report, form: Format) -> bytes:
    if form is Format.XLSX:
        return period_workbook(report)
    if form is Format.JSON:
        return msgspec.json.format(msgspec.json.encode(period_json(report)), indent=2) + b"\n"
    return (period_page(report) if form is Format.HTML else "".join(period_csv(report))).encode()
