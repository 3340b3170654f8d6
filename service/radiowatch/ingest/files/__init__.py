"""Reads outage logs from CSV, TSV, XLSX, JSON and JSON Lines files.

`reader` takes a file through the stages. `formats` makes a `Table` of text cells. `settling` decides what
only whole columns can tell: the roles, the kinds, the order of day and month, the decimal mark. `events`
turns each row into events. `cells` reads single cells for all three, and `source` hands the result to the
intake.
"""

from radiowatch.ingest.files.reader import read_file

__all__ = ["read_file"]
