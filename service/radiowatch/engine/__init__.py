"""Records in, figures and alarms out. No I/O and no clock: `now` is always an argument.

What is derived is in `accounting/`, `alarms/`, `watchers/` and `subjects/`; read them in that order.
`routing` says which subject a record is for, and `fleet` how subjects are made and joined.
When anything is derived is up to `scheduler` alone.
"""
