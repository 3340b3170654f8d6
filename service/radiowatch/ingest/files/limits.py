"""Limits on files, beyond those on every record. docs/reference/files.md lists them."""

COLUMNS = 1000
HEADER_ROWS = 100
"""The header must be among this many first rows."""

LINES_PER_ROW = 200
"""Line breaks inside the quoted cells of one row."""

JSON_DOCUMENT_BYTES = 256 * 1024 * 1024
"""A JSON file that is one array or object is held in memory. JSON Lines has no limit."""

WORKBOOK_BYTES = 256 * 1024 * 1024
"""A workbook's unpacked size, and the text in its cells."""

WORKBOOK_PACKING = 100
"""How many times smaller packing may make a large workbook. Real ones reach about 15."""

WORKBOOK_PARTS = 10_000
SHEET_CELLS = 20_000_000
"""Rows times columns, up to the last cell with a value."""
