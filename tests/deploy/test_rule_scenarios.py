"""The rules together, through maintenance, restarts and rebalances."""

import pytest

from tests.deploy.rule_cases import FACILITY, ITEM, MEMBER, RESTORED, SUBJECTS, facility_state, item_state
from tests.deploy.rule_scenes import MINUTES, check, during, firing_names, series

DOWN, RATE = "RadiowatchItemDown", "RadiowatchFailureRateIncrease"


def troubled_item(instance, first, last, station="north"):
    """An item that is down and alarmed, as one worker exports it for some minutes."""
    span = during(first, last)
    return [
        series("item_info", span, instance, **ITEM, station=station),
        item_state("repair", span, instance=instance),
        series("alarm_active", span, instance, **ITEM, kind="failure_rate_increase"),
    ]


@pytest.mark.parametrize(("acknowledged", "expected"), [(False, [RATE]), (True, [])])
def test_one_deterioration_is_one_alert_while_either_detector_sees_it(tmp_path, acknowledged, expected):
    own, peers = "failure_rate_increase", "failure_rate_above_peers"
    inputs = [
        series("alarm_active", during(0, 19, int(not acknowledged)), **ITEM, kind=own),
        series("alarm_active", during(10, 29), **ITEM, kind=peers),
        series("alarm_repeats", during(10, 29, int(not acknowledged)), **ITEM, kind=peers, first=own),
    ]
    throughout = (firing_names(minute, *expected) for minute in range(1, 30))
    check(tmp_path, [RESTORED, *SUBJECTS, *inputs], *throughout, firing_names(31))


def test_maintenance_pages_no_one_and_a_fault_that_outlasts_it_does(tmp_path):
    inputs = [
        item_state("maintenance", during(0, 19)),
        item_state("repair", during(20, MINUTES)),
        series("alarm_active", 1, **ITEM, kind="utilization_critical"),
    ]
    no_page = {"eval_time": "19m", "expr": 'ALERTS{severity="critical"}', "exp_samples": []}
    check(tmp_path, [RESTORED, *SUBJECTS, *inputs], no_page, firing_names(21, DOWN, "RadiowatchLimitCrossed"))


def test_failure_covered_by_a_standby_warns_until_the_service_is_lost(tmp_path):
    states = [facility_state("up", during(0, 9)), facility_state("repair", during(10, MINUTES))]
    check(
        tmp_path,
        [RESTORED, *SUBJECTS, MEMBER, item_state("repair"), *states],
        firing_names(9, "RadiowatchMemberDown"),
        firing_names(11, "RadiowatchMemberDown", "RadiowatchFacilityDown"),
    )


def test_covered_failure_does_not_page_while_its_facility_moves_between_workers(tmp_path):
    inputs = [RESTORED, series("item_info", 1, **ITEM), item_state("repair")]
    for instance, span in (("b", during(0, 4)), ("c", during(10, MINUTES))):
        inputs += [
            series("facility_info", span, instance, **FACILITY),
            series("facility_member_info", span, instance, **FACILITY, **ITEM),
            facility_state("up", span, instance=instance),
        ]
    check(tmp_path, inputs, *(firing_names(minute, "RadiowatchMemberDown") for minute in range(1, 13)))


def test_item_that_looks_down_for_a_moment_of_an_import_raises_nothing(tmp_path):
    moment = during(5, 5)
    inputs = [item_state("repair", moment), series("alarm_active", moment, **ITEM, kind="repair_overdue")]
    check(tmp_path, [RESTORED, *SUBJECTS, *inputs], *(firing_names(minute) for minute in range(4, 9)))


@pytest.mark.parametrize(
    "second",
    [troubled_item("b", 7, MINUTES), troubled_item("b", 20, MINUTES)],
    ids=["doubled", "missing"],
)
def test_alerts_fire_once_and_without_a_break_through_a_rebalance(second, tmp_path):
    inputs = [RESTORED, *troubled_item("a", 0, 9), *second]
    check(tmp_path, inputs, *(firing_names(minute, DOWN, RATE) for minute in (6, 8, 10, 11, 19, 20, 21)))


def test_workers_that_disagree_on_the_station_still_give_one_alert(tmp_path):
    inputs = [RESTORED, *troubled_item("a", 0, 9), *troubled_item("b", 0, 9, "south")]
    check(tmp_path, inputs, firing_names(0, RATE))


def test_alerts_outlast_a_long_stop_of_the_only_daemon(tmp_path):
    inputs = [series("items", during(0, 4)), series("items", during(35, MINUTES), "b")]
    check(
        tmp_path,
        [*inputs, *troubled_item("a", 0, 4), *troubled_item("b", 37, MINUTES)],
        firing_names(5, DOWN, RATE),
        firing_names(34, DOWN, RATE, "RadiowatchAbsent"),
        *(firing_names(minute, DOWN, RATE) for minute in range(35, 39)),
    )


def test_repair_and_recovery_resolve_at_once_and_a_restart_does_not_bring_them_back(tmp_path):
    _, *trouble = troubled_item("a", 0, 9)
    inputs = [
        series(metric, during(0, 11), **labels) for metric, labels in (("items", {}), ("item_info", ITEM))
    ]
    quiet = (firing_names(minute) for minute in range(10, 15))
    check(tmp_path, [*inputs, *trouble], firing_names(9, DOWN, RATE), *quiet)


def test_alerts_of_an_item_that_no_worker_exports_end_after_15_minutes(tmp_path):
    check(tmp_path, [RESTORED, *troubled_item("a", 0, 4)], firing_names(18, DOWN, RATE), firing_names(19))


@pytest.mark.parametrize("others", [0, 1])
def test_alerts_of_an_item_whose_events_were_all_retracted_end_at_once(others, tmp_path):
    fleet = [series("items", f"{others + 1}x4 {others}x30"), *[series("item_info", 1, item="other")] * others]
    check(tmp_path, [*fleet, *troubled_item("a", 0, 4)], firing_names(4, DOWN, RATE), firing_names(5))


def test_ready_worker_overrules_one_that_has_lost_the_store(tmp_path):
    cut_off = [*troubled_item("a", 0, MINUTES), series("store_up", 0)]
    ready = [series("ready", during(5, MINUTES), "b"), series("item_info", during(5, MINUTES), "b", **ITEM)]
    store_down = "RadiowatchStoreDown"
    check(
        tmp_path,
        [RESTORED, *cut_off, *ready],
        firing_names(4, DOWN, RATE, store_down),
        firing_names(5, store_down),
    )


def test_decommissioned_item_has_no_budget_to_spend(tmp_path):
    inputs = [
        series("availability_target_ratio", 0.99, **ITEM),
        series("availability_ratio", 0.5, **ITEM, window="30d"),
        item_state("decommissioned", during(10, MINUTES)),
    ]
    spent = firing_names(9, "RadiowatchDowntimeBudgetSpent", "RadiowatchDowntimeBudgetLow")
    check(tmp_path, [RESTORED, *SUBJECTS, *inputs], spent, firing_names(10))
