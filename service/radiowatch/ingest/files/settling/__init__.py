"""The second stage: settles how a table is read, from whole columns, or says which option would."""
