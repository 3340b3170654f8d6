"""A new kind of alarm for an item takes one class, and one line in the list of watchers."""

import copy

import pytest

from radiowatch.engine.alarms.kinds import KINDS, Kind
from radiowatch.engine.watchers import WATCHERS
from radiowatch.engine.watchers.watcher import Watcher
from radiowatch.metrics.fleet_series import fleet_exposition
from radiowatch.model.records import Acknowledgement
from radiowatch.present.alarms import figures
from tests.support.histories import Engine, at, event, failures

THIRD_FAILURE = Kind("third_failure", "Failed three times", figures="{value:g} failures")


class ThirdFailure(Watcher):
    def __init__(self, policy, timeline, alarms):
        super().__init__(policy, timeline, alarms)
        self.count = 0

    def take(self, transition):
        self.count += transition.is_own_failure
        if transition.is_own_failure and self.count == 3:
            self.alarms.open(THIRD_FAILURE, "threshold", transition.time, transition.time, value=self.count)


@pytest.fixture
def engine(monkeypatch):
    monkeypatch.setitem(KINDS, THIRD_FAILURE.name, THIRD_FAILURE)
    WATCHERS.append(ThirdFailure)
    yield Engine([event("commission", 0), *failures([10] * 3)])
    WATCHERS.remove(ThirdFailure)


def test_its_alarm_is_shown_exported_acknowledged_and_ended_like_any_other(engine):
    view = engine.settle(at(40))
    assert [figures(alarm) for alarm in view.active_alarms] == ["3 failures"]
    assert ('radiowatch_alarm_active{item="A",kind="third_failure"}', "1") in fleet_exposition(view).series()
    engine.add([Acknowledgement("item", "A", "third_failure", at(41))], at(41))
    assert [one["status"] for one in engine.read(at(41))["alarms"]] == ["acknowledged"]
    engine.add([event("decommission", 42)], at(42))
    assert [one["status"] for one in engine.read(at(42))["alarms"]] == ["decommissioned"]


def test_its_own_state_is_saved_though_it_is_not_compiled(engine):
    engine.settle(at(40))
    [entry] = engine.run.scheduler.tiers[0].values()
    saved = copy.deepcopy(entry.subject.watchers[-1])
    assert (saved.count, saved.timeline.ledger.latest.failures) == (3, 3)
