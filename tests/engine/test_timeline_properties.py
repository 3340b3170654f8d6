"""Random histories against a slow, literal reading of the rules, and against themselves in another order."""

import random
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from radiowatch.engine.subjects import composite
from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import STATUS_REF, Acknowledgement
from tests.support.histories import Engine, at, booked, config_of, event, exponential, failures
from tests.support.sizes import size

END = 40
WINDOW = 12
STATES = ("up", "repair", "maintenance", "unknown")
hours = st.integers(0, END)
outages = st.lists(st.tuples(hours, st.integers(0, 8)).map(lambda pair: (pair[0], sum(pair))), max_size=7)


def literal_reading(faults, jobs, merge_gap):
    """The state of each hour and the failure instants, worked out on merged intervals."""

    def merged(intervals):
        result = []
        for start, end in sorted(intervals):
            if result and start <= result[-1][1]:
                result[-1][1] = max(result[-1][1], end)
            else:
                result.append([start, end])
        return result

    states = ["up"] * END
    for start, end in merged(jobs):
        states[start:end] = ["maintenance"] * len(states[start:end])
    failed, last_repair = [], None
    for start, end in merged(faults):
        if around := [job_end for job_start, job_end in merged(jobs) if job_start <= start < job_end]:
            if end <= around[0]:
                continue
            start = around[0]
        states[start:end] = ["repair"] * len(states[start:end])
        if start <= END and (last_repair is None or start - last_repair > merge_gap):
            failed.append(start)
        last_repair = end
    return states, failed


def as_events(intervals, start_kind, end_kind, rng):
    for number, (start, end) in enumerate(intervals):
        if rng.random() < 0.5:
            yield event(start_kind, start, end)
        else:
            yield from (event(start_kind, start, ref=str(number)), event(end_kind, end, ref=str(number)))


@cache
def small_config(merge_gap):
    return config_of(merge_gap=f"{merge_gap}h", windows={"calendar": [f"{WINDOW}h"]})


@settings(max_examples=size(quick=100, full=400))
@given(outages, outages, st.integers(0, 2), st.randoms(use_true_random=False))
def test_engine_agrees_with_a_literal_reading_of_the_rules(faults, jobs, merge_gap, rng):
    events = [
        event("commission", 0),
        *as_events(faults, "failure", "repair", rng),
        *as_events(jobs, "maintenance_start", "maintenance_end", rng),
    ]
    rng.shuffle(events)
    windows = Engine(events, small_config(merge_gap)).read(at(END))["items"]["A"]["windows"]
    states, failed = literal_reading(faults, jobs, merge_gap)
    for name, first, count in (
        ("all", 0, len(failed)),
        ("12h", END - WINDOW, sum(t > END - WINDOW for t in failed)),
    ):
        assert booked(windows[name]) == (*map(states[first:].count, ("up", "repair", "maintenance")), count)


@cache
def polled_config():
    return config_of(
        merge_gap="0h",
        windows={"calendar": [f"{WINDOW}h"]},
        defaults={"silent_after": "4h", "maintenance": {"lead": "1h"}},
        causes={"mains": {"match": "mains", "external": True}},
    )


@settings(max_examples=size(quick=75, full=300))
@given(
    outages,
    outages,
    outages,
    st.lists(hours, max_size=6),
    st.lists(hours, max_size=3),
    st.randoms(use_true_random=False),
)
def test_unknown_time_early_ends_leads_and_causes_agree_with_a_literal_reading(
    own, mains, jobs, beats, losses, rng
):
    events = [event("commission", 0), *(event("heartbeat", hour) for hour in beats)]
    events += [event("contact_lost", hour) for hour in losses]
    events += [event("failure", *one) for one in own] + [
        event("failure", *one, cause="Mains") for one in mains
    ]
    for number, (start, end) in enumerate(jobs):  # each was meant to last longer
        events += [
            event("maintenance_start", start, end + 3, ref=str(number)),
            event("maintenance_end", end, ref=str(number)),
        ]
    rng.shuffle(events)
    item = Engine(events, polled_config()).read(at(END))["items"]["A"]

    leads = []
    for hour in range(END + 1):
        if hour in literal_reading(own + mains, jobs + leads, -1)[1] and any(
            start == hour + 1 for start, _ in jobs
        ):
            leads.append((hour, hour + 1))
    states, failed = literal_reading(own + mains, jobs + leads, 0)
    heard = {0, *beats, *(hour for fault in own + mains for hour in fault), *(end for _, end in jobs)}
    for hour in range(END):
        last = max(one for one in heard if one <= hour)
        if states[hour] == "up" and (hour - last >= 4 or any(last <= lost <= hour for lost in losses)):
            states[hour] = "unknown"
    for name, first in (("all", 0), ("12h", END - WINDOW)):
        window = item["windows"][name]
        found = [window[f"{state}_seconds"] / 3600 for state in STATES]
        assert found == [states[first:].count(state) for state in STATES]
    assert item["failures"] == len(failed)
    external = [
        h for h in range(END) if states[h] == "repair" and not any(start <= h < end for start, end in own)
    ]
    assert sum(one["repair_seconds"] for one in item["causes"] if one["external"]) == 3600 * len(external)
    assert sum(one["repair_seconds"] for one in item["causes"]) == item["repair_seconds"]


@cache
def counting_config():
    thresholds = {"failures": {"warning": 2, "window": "7h"}}
    flapping = {"drops": 3, "within": "9h"}
    return config_of(merge_gap="2h", defaults={"thresholds": thresholds, "flapping": flapping})


@settings(max_examples=size(quick=25, full=100))
@given(outages, outages, st.integers(0, END), st.randoms(use_true_random=False))
def test_flapping_and_failure_counts_agree_with_a_literal_count(faults, jobs, now, rng):
    events = [
        event("commission", 0),
        *as_events(faults, "failure", "repair", rng),
        *as_events(jobs, "maintenance_start", "maintenance_end", rng),
    ]
    alarms = Engine(events, counting_config()).read(at(now + 0.5))["alarms"]
    failed, drops = (literal_reading(faults, jobs, merge_gap)[1] for merge_gap in (2, -1))
    flapping = False
    for hour in range(now + 1):
        recent = sum(hour - 9 <= drop <= hour for drop in drops)
        flapping = (flapping or (recent >= 3 and hour in drops)) and any(hour - 9 < d <= hour for d in drops)
    still_open = {alarm["kind"] for alarm in alarms if alarm["ended_at"] is None}
    assert ("flapping" in still_open) == flapping
    assert ("failures_warning" in still_open) == (sum(now - 7 < time <= now for time in failed) >= 2)


KINDS = ["failure", "repair", "maintenance_start", "maintenance_end"]
OF_CONTACT = ["heartbeat", "contact_lost", "contact_restored"]


RUNS = [
    PollRun("", 0, 0, status).as_event().ref for status in ((), ("repair",), ("failure", "maintenance_end"))
]


@st.composite
def messy_events(draw, kinds=(*KINDS, *KINDS, *OF_CONTACT, "commission", "decommission", "retract")):
    events = {}
    for number in range(draw(st.integers(1, 25))):
        kind, time, item = draw(st.sampled_from(kinds)), draw(hours), draw(st.sampled_from("AAB"))
        identity = "x" if kind == "retract" else draw(st.sampled_from([None, None, None, "x", f"e{number}"]))
        whole = kind in ("failure", "maintenance_start", "heartbeat") and draw(st.booleans())
        one = event(
            kind,
            time,
            time + draw(st.integers(0, 6)) if whole else None,
            item,
            ref=draw(st.sampled_from(RUNS if kind == "heartbeat" else [None, None, "a", "b", STATUS_REF])),
            cause=draw(st.sampled_from([None, None, "mains", "tx"])),
            id=identity,
            revision=draw(st.integers(0, 2)) if identity == "x" else 0,
            labels=draw(st.sampled_from([None, None, {"model": "M"}, {"model": "N"}])),
            cost=draw(st.sampled_from([None, 0.1, 7.0])),
        )
        events[(item, identity, one.revision, kind == "retract") if identity else number] = (
            one  # no conflicts
        )
    return list(events.values())


@settings(max_examples=size(quick=50, full=200))
@given(messy_events(kinds=KINDS + OF_CONTACT))
def test_four_times_sum_to_the_observed_time(events):
    events = [one for one in events if one.id != "x"]
    for name, item in Engine(events, polled_config()).read(at(END))["items"].items():
        observed = END - min(one.time for one in events if one.item == name) / at(1)
        for window, hours in (("all", observed), ("12h", min(observed, WINDOW))):
            assert sum(item["windows"][window][f"{state}_seconds"] for state in STATES) == 3600 * hours


@cache
def watchful_config():
    limits = {
        "availability": {"warning": 0.8, "critical": 0.6},
        "utilization": {"warning": 0.7, "window": "5h"},
        "failures": {"warning": 2, "critical": 3, "window": "9h"},
        "mtbf": {"warning": "6h", "critical": "3h", "window": "last_2"},
        "min_observed": "3h",
    }
    return config_of(
        merge_gap="1h",
        windows={"cycles": 3, "calendar": ["12h"]},
        defaults={
            "thresholds": limits,
            "flapping": {"drops": 2, "within": "4h"},
            "repair": {"overdue_after": "150m"},
            "maintenance": {"overdue_after": "150m"},
            "continuity": {"interval": "1h", "requirement": 0.8},
        },
        causes={"mains": {"match": "mains", "external": True}, "tx": {"match": "tx"}},
        by_label=[
            {
                "match": {"model": "N"},
                "silent_after": "3h",
                "maintenance": {"lead": "2h"},
                "design": {"mtbf": "50h", "mttr": "20m", "maintenance": "1h"},
            }
        ],
        by_item={"B": {"thresholds": {"mtbf": {"window": "14h"}}}},
        facilities={"either": {"items": ["A", "B"]}, "both": {"items": ["A", "B"], "needs": "all"}},
    )


def read_piecemeal(records, config, end, rng, reads):
    """Feed the records one by one, some twice, reading now and then with a clock that runs on."""
    engine, now = Engine(config=config), 0
    for record in records:
        now = min(max(now, record.time) + at(rng.random()) * (rng.random() < 0.2), end)
        engine.add([record] * rng.choice([1, 1, 2]), now)
        if rng.random() < reads:
            engine.read(now, caught_up=rng.random() < 0.9)
    return engine.read(end)


@settings(max_examples=size(quick=50, full=200))
@given(messy_events(), st.booleans(), st.integers(0, 10**6))
def test_order_repeats_and_reading_in_between_change_nothing(events, shuffle, seed):
    rng, config = random.Random(seed), watchful_config()
    expected = Engine(sorted(events, key=lambda one: -one.time), config).read(at(END + 10))
    arrival = rng.sample(events, len(events)) if shuffle else sorted(events, key=lambda one: one.time)
    assert read_piecemeal(arrival, config, at(END + 10), rng, reads=0.4) == expected


@pytest.mark.parametrize("spacing", [20, 1000])
def test_detectors_groups_and_acknowledgements_do_not_depend_on_arrival_either(monkeypatch, spacing):
    monkeypatch.setattr(composite, "TRANSITIONS_PER_CHECKPOINT", spacing)
    records = [Acknowledgement("group", "model=M", "failure_rate_increase", at(3500), "seen")]
    records += [Acknowledgement("item", "A", "failure_rate_increase", at(3600), "seen", True)]
    for seed, item in enumerate("ABC"):
        records += [event("commission", 0, item=item, labels={"model": "M"})]
        records += failures(exponential(seed, (60, 50), (150, 5), (10, 400)), item)
    config, end = watchful_config(), at(20_000)
    expected = Engine(sorted(records, key=lambda one: -one.time), config).read(end)
    kinds = {(alarm.get("item") or alarm.get("group"), alarm["kind"]) for alarm in expected["alarms"]}
    assert {
        ("A", "failure_rate_increase"),
        ("model=M", "failure_rate_increase"),
        ("B", "failure_rate_decrease"),
    } <= kinds
    rng, reads = random.Random(0), size(quick=0.02, full=0.1)
    assert read_piecemeal(sorted(records, key=lambda one: one.time), config, end, rng, reads) == expected
    delayed = sorted(records, key=lambda one: one.time + at(rng.expovariate(0.2)))
    assert read_piecemeal(delayed, config, end, rng, reads) == expected
    assert read_piecemeal(rng.sample(records, len(records)), config, end, rng, reads=0.005) == expected
