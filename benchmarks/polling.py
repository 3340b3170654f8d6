"""Heartbeats from every item at a steady rate: what years of them leave in a store, and live ones."""

import heapq
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from threading import Event as Signal

from radiowatch.config.schema import Config
from radiowatch.ingest.intake import Intake
from radiowatch.model.records import Event
from radiowatch.model.times import SECOND
from radiowatch.store.journal import Batch
from radiowatch.store.opening import scratch_journal

POLL_SECONDS = 15
_STEP, _LONGEST_RUN, _DAY = POLL_SECONDS * SECOND, 6 * 3600 * SECOND, 86400 * SECOND


def with_polls(events, since, until):
    """`events`, and the records that polls from `since` leave, in the order in which a daemon stores them.

    Sending the polls themselves would take days, so the records are worked out, and checked on a sample.
    """
    _check_against_the_intake(next(event for event in events if event.event == "failure"))
    return _with_polls(events, since, until)


@contextmanager
def polling(daemon, items):
    """Sends a heartbeat for each item, in one request, at once and then at each step."""
    done = Signal()

    def poll():
        while not done.is_set():
            now = time.time()
            daemon.post(*({"item": item, "event": "heartbeat", "time": now} for item in items))
            done.wait(now + POLL_SECONDS - time.time())

    with ThreadPoolExecutor() as pool:
        poller = pool.submit(poll)
        try:
            yield
        finally:
            done.set()
    poller.result()


def _with_polls(events, since, until):
    times = defaultdict(list)
    for event in events:
        times[event.item].append(event.time)
    polls = (_left_by_polls(item, own, since, until) for item, own in times.items())
    return heapq.merge(events, *polls, key=lambda event: event.end or event.time)


def _left_by_polls(item, event_times, since, until):
    """The first poll after any other event is stored as it is. The rest are joined into runs."""
    polls = _poll_times(since, until)
    polls_before = (len(_poll_times(since, instant)) for instant in event_times)
    per_run = _LONGEST_RUN // _STEP + 1
    for start, end in pairwise([0, *polls_before, len(polls)]):
        if unbroken := polls[start:end]:
            yield Event(item, "heartbeat", unbroken[0])
        for first in range(1, len(unbroken), per_run):
            run = unbroken[first : first + per_run]
            yield Event(item, "heartbeat", run[0], run[-1])


def _poll_times(since, until):
    """Half a second off, so that none has the very instant of an event."""
    return range(since + SECOND // 2, until, _STEP)


def _check_against_the_intake(event):
    since, until = event.time - _DAY, event.time + _DAY
    polls = [Event(event.item, "heartbeat", instant) for instant in _poll_times(since, until)]
    journal = scratch_journal()
    Intake(Config(), joins_repeats=True).store(journal, "http", Batch([event, *polls], str))
    stored = sorted(journal.history(event.item, journal.head()), key=lambda one: one.time)
    assert stored == list(_with_polls([event], since, until)), "polls are no longer stored in this way"
