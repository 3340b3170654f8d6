"""Reads outage logs from delimited text, workbooks, JSON and JSON Lines.

`reader` takes a file through the stages. `formats` makes a `Table` of text cells. `settling` profiles each
column, chooses one reading, and checks it against the columns left over. `events` turns each row into
events. `cells` reads single cells for all three, and `source` hands the result to the intake.

A stage that finds two readings raises one of `questions`. `inspection` shows a reading, and `changes`
compares it with what a store holds. All three are typed results, and print nothing.
"""

from radiowatch.ingest.files.reader import read_file

__all__ = ["read_file"]
