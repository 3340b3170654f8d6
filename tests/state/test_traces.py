"""The replay behind the charts agrees with the engine."""

import numpy as np
import pytest

from radiowatch.config.schema import Config
from radiowatch.engine.alarms.kinds import RATE_UP
from radiowatch.engine.scheduler import Scheduler
from radiowatch.model.records import Acknowledgement, Event
from radiowatch.model.times import SECOND
from radiowatch.state.run import Run
from radiowatch.state.traces import trace_of

HOUR = 3600 * SECOND


def deteriorating():
    random = np.random.default_rng(3)
    hours = np.concatenate([random.exponential(400, 40), random.exponential(50, 40)]) + 2
    times = [int(time) for time in np.cumsum(hours) * HOUR]
    return [Event("A", "commission", 0), *(Event("A", "failure", time, time + HOUR) for time in times)]


def settled(records, now):
    run = Run(Config(), lambda _: records, Scheduler(Config(), horizon=now))
    run.add(records, now)
    return run.settle(now)


@pytest.mark.parametrize("accepted", [False, True])
def test_each_reading_is_what_the_engine_showed_at_that_failure(accepted):
    records = deteriorating()
    now = records[-1].end
    plain = trace_of("A", records, Config(), now)
    if accepted:
        records.append(Acknowledgement("item", "A", RATE_UP.name, plain.alarms[0].raised_at + 1, "", True))
    trace = trace_of("A", records[::-1], Config(), now)

    assert len(trace.readings) == 80
    assert (trace.readings != plain.readings) == accepted
    for reading in trace.readings:
        view = settled(records, reading.time)
        raised = [a for a in view.alarm_log.page().alarms if (a.kind, a.raised_at) == (RATE_UP, reading.time)]
        watch = view.items["A"].detectors[RATE_UP]
        shown = (raised[0].value, raised[0].threshold) if raised else (watch.statistic, watch.threshold)
        assert reading[1:] == shown
    assert trace.alarms == [a for a in settled(records, now).alarm_log.page().alarms if a.kind == RATE_UP]


def test_an_opening_failure_a_relapse_and_a_retracted_one_give_no_reading():
    records = [
        Event("A", "failure", 0, HOUR),
        Event("A", "failure", 10 * HOUR, 11 * HOUR),
        Event("A", "failure", 11 * HOUR + SECOND, 12 * HOUR),
        Event("A", "failure", 20 * HOUR, 21 * HOUR, id="wrong"),
        Event("A", "retract", 22 * HOUR, id="wrong"),
    ]
    trace = trace_of("A", records, Config(), 30 * HOUR)
    assert [reading.time for reading in trace.readings] == [10 * HOUR]
    assert trace.events == records[:3]
