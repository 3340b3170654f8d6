"""Detectors for a change in failure rate or repair time, with a stated false-alarm budget."""

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.delays import Performance, performance
from radiowatch_stats.changepoint.fixed_sample import FixedSample
from radiowatch_stats.changepoint.group import GroupWatch
from radiowatch_stats.changepoint.laplace import laplace_statistic, laplace_trend
from radiowatch_stats.changepoint.peer_fleets import PeerPerformance, peer_performance
from radiowatch_stats.changepoint.peers import PeerWatch, Standing
from radiowatch_stats.changepoint.transitions import Raised, RaisedAmongPeers, Recovered
from radiowatch_stats.changepoint.watch import Direction, Method, Watch

__all__ = [
    "Budget",
    "Direction",
    "FixedSample",
    "GroupWatch",
    "Method",
    "PeerPerformance",
    "PeerWatch",
    "Performance",
    "Raised",
    "RaisedAmongPeers",
    "Recovered",
    "Standing",
    "Watch",
    "laplace_statistic",
    "laplace_trend",
    "peer_performance",
    "performance",
]
