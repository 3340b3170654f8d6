"""Results that take a whole history to work out: the analysis of a log, and the report of a period."""
