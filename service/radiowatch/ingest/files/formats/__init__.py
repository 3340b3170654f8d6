"""The first stage: from the bytes of a file to a table of text cells, or to JSON records."""
