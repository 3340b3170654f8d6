"""Records in, figures and alarms out. No I/O and no clock: `now` is always an argument.

Read `accounting/` first, then `alarms/`, then `item`, `facility` and `group`, and last `fleet`.
"""
