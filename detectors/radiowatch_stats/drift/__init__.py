"""Drift of a measured parameter toward its limit. docs/methods/drift.md gives the method and its accuracy."""

from radiowatch_stats.drift.passage import Passage, time_to_limit
from radiowatch_stats.drift.watch import Drift, DriftWatch

__all__ = ["Drift", "DriftWatch", "Passage", "time_to_limit"]
