"""Uncertainty of availability, downtime ratio, utilization and MTBF. All times are in seconds.

The distributions of the estimates are in `radiowatch_stats.indicators.distributions`, which is not
imported here because it loads `scipy.stats`.
"""

from radiowatch_stats.indicators.bounds import BOUND_METHODS, Bounds, confidence_bounds, continuity
from radiowatch_stats.indicators.cycle_sums import CycleSums, cycle_terms
from radiowatch_stats.indicators.demonstration import Demonstration, demonstrate_mtbf
from radiowatch_stats.indicators.forecast import Crossing, forecast_crossing
from radiowatch_stats.indicators.limits import ControlLimits, control_limits
from radiowatch_stats.indicators.rate_ratios import RateRatios, rate_ratios

__all__ = [
    "BOUND_METHODS",
    "Bounds",
    "ControlLimits",
    "Crossing",
    "CycleSums",
    "Demonstration",
    "RateRatios",
    "confidence_bounds",
    "continuity",
    "control_limits",
    "cycle_terms",
    "demonstrate_mtbf",
    "forecast_crossing",
    "rate_ratios",
]
