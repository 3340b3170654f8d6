"""Runs the engine over the journal, and gives readers a view of the result."""
