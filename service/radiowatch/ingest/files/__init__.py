"""Reads outage logs from CSV, TSV, XLSX, JSON and JSON Lines files.

A file becomes a `Table` of text cells. A first pass settles what only whole columns can tell (the kinds,
the order of day and month, the decimal mark), and a second turns each row into events.
"""

from radiowatch.ingest.files.reader import read_file

__all__ = ["read_file"]
