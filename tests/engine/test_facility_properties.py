"""Random facilities, against an oracle that looks at each hour and shares no code with the engine."""

import random
from collections import Counter

import pytest

from radiowatch.model.times import rfc3339
from tests.support.histories import Engine, at, event
from tests.support.sizes import size

HOURS, ITEMS = 60, "ABCDE"
KINDS = {"repair": "failure", "maintenance": "maintenance_start"}


def life_of(item, draw):
    """Its state in each hour, and events that say so, some under a former name."""
    start = draw.choice((0, 0, 0, 7))
    states, events = ["out"] * start, [("commission", start)]
    while len(states) < HOURS:
        states += ["up"] * draw.randint(1, 9)
        now, length = len(states), draw.randint(1, 8)
        state = draw.choice(("repair", "repair", "maintenance", "out", "pulled", "unknown"))
        if state == "unknown":
            events += ("contact_lost", now), ("contact_restored", now + length)
            states += [state] * length
            continue
        if state in KINDS:
            events.append((KINDS[state], now, now + length))
            states += [state] * length
            continue
        if state == "pulled":
            events.append(("failure", now))
            states += ["repair"] * 2
        events += ("decommission", len(states)), ("commission", len(states) + length)
        states += ["out"] * length
    names = (item, f"old {item}", f"first {item}")
    return states, [event(*one, item=draw.choice(names)) for one in events if one[1] < HOURS]


def facilities_of(draw):
    """By name: its members, each with the hours in which it is one, and what it needs."""
    facilities = {}
    for name in "XYZ":
        chosen = draw.sample([*ITEMS, *facilities, *facilities], 3)
        terms = {one: range(draw.choice((-1, -1, 15, 30)), draw.choice((99, 99, 31, 45))) for one in chosen}
        terms[draw.choice(ITEMS)] = range(-1, draw.choice((99, 30)))
        facilities[name] = terms, draw.choice(("any", "all", min(2, len(terms))))
    return facilities


def hourly_states(terms, needs, lives):
    states, empty = [], set()
    for hour in range(HOURS):
        now = {name: lives[name][hour] for name in terms if hour in terms[name]}
        joining = {name for name in now if hour == terms[name].start}
        for name, term in terms.items():
            was_faulty = hour and hour - 1 in term and lives[name][hour - 1] == "repair"
            if was_faulty and lives[name][hour] in (("out",) if name in now else ("out", "repair")):
                empty.add(name)
        gone = empty - now.keys()
        if gone and (joining or all(term.start <= hour for term in terms.values())):
            empty = empty - gone | joining
        empty = {name for name in empty if now.get(name, "out") == "out"}
        needed = {"any": 1, "all": max(len(empty | now.keys()), 1)}.get(needs, needs)
        if sum(state != "out" for state in now.values()) >= needed:
            empty = set()
        count = Counter((now | dict.fromkeys(empty, "repair")).values())
        may_work = count["up"] + count["unknown"]
        if may_work + count["repair"] + count["maintenance"] < needed:
            states.append("out")
        elif may_work >= needed:
            states.append("up" if count["up"] >= needed else "unknown")
        elif may_work + count["repair"] >= needed or (count["repair"] and states[-1:] == ["repair"]):
            states.append("repair")
        else:
            states.append("maintenance")
    return states


def settings_of(facilities, draw):
    def entry(name, term):
        known_as = draw.choice((name, f"old {name}")) if name in ITEMS else name
        return {"item": known_as, "from": rfc3339(at(term.start)), "until": rfc3339(at(term.stop))}

    return {
        "merge_gap": "0s",
        "aliases": {f"first {i}": f"old {i}" for i in ITEMS} | {f"old {i}": i for i in ITEMS},
        "facilities": {
            name: {"items": [entry(*one) for one in terms.items()], "needs": needs}
            for name, (terms, needs) in facilities.items()
        },
    }


@pytest.mark.parametrize("seed", range(size(quick=20, full=60)))
def test_times_match_the_oracle_in_any_order_with_repeats_and_under_any_name(seed):
    draw, lives, events = random.Random(seed), {}, []
    for item in ITEMS:
        lives[item], own = life_of(item, draw)
        events += own
    facilities = facilities_of(draw)
    for name, (terms, needs) in facilities.items():
        lives[name] = hourly_states(terms, needs, lives)
    whole = Engine(events, **settings_of(facilities, draw))
    end = at(HOURS) - 1
    result = whole.read(end)

    figures = result["items"] | result["facilities"]
    assert figures.keys() == lives.keys()
    for name, states in lives.items():
        expected = Counter(state for state in states[:HOURS] if state != "out")
        found = {
            state: round(figures[name][f"{state}_seconds"] / 3600) for state in ("up", "unknown", *KINDS)
        }
        assert +Counter(found) == expected, name

    live, late = Engine(config=whole.config), Engine(config=whole.config)
    for one in sorted(events, key=lambda one: one.time):
        live.add([one], one.time)
        live.settle(one.time)
    shuffled = draw.sample(events * 2, 2 * len(events))
    for first in range(0, len(shuffled), 25):
        late.add(shuffled[first : first + 25], end)
        late.settle(end)
    assert live.read(end) == result
    assert late.read(end) == result
