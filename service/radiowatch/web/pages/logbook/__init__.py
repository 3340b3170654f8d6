"""The logbook: its pages, and what their forms do."""
