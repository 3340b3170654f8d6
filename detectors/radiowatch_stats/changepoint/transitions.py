"""What a watch reports when its alarm changes state."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Raised:
    """An alarm begins. It supersedes any alarm that the same watch still holds.

    `onset` is the stamp at which the change most likely began. The means are in seconds. `mean_after` is
    rough: it rests on the few values that set the alarm off, and takes an open one at its length so far.
    """

    at: int
    onset: int
    mean_before: float
    mean_after: float
    statistic: float
    threshold: float


@dataclass(frozen=True, slots=True)
class RaisedAmongPeers(Raised):
    """`mean_before` is the peers' mean time between failures, joint ones included.

    The counts are since the onset, and leave out joint failures and those of a severe storm.
    """

    failures: int
    expected_failures: float
    peers: int


@dataclass(frozen=True, slots=True)
class Recovered:
    """The stream is back at the level it had before the alarm."""

    at: int


Transitions = tuple[Raised | Recovered, ...]
