import pytest

from radiowatch.config.feeds import Feed, ZabbixFeed
from radiowatch.model.records import Closing, Event, Opening
from tests.ingest.feeds.messages import AT_TEN, ZABBIX, ZABBIX_EXPORT, problem, reason, records, recovery


def zabbix(**keys):
    return Feed(zabbix=ZabbixFeed(**keys))


def tags(**values):
    return [{"tag": name, "value": value} for name, value in values.items()]


def failed_items(message, feed):
    return [record.item for record in records(message, feed) if isinstance(record, Event)]


def test_a_real_export_gives_a_failure_and_an_opening_for_each_host_and_a_closing_for_each_recovery():
    both = {"time": 1797728262_508651, "ref": "zabbix:2", "cause": "Both carriers lost"}
    assert records(ZABBIX_EXPORT.read_bytes(), ZABBIX) == [
        Event("ils-27-gp", "failure", **both),
        Event("ils-27-loc", "failure", **both),
        Opening("zabbix:2", both["time"], "ils-27-gp"),
        Opening("zabbix:2", both["time"], "ils-27-loc"),
        Closing("zabbix:2", 1797728264_509841),
        Closing("zabbix:1", 1797728266_511033),
        Event("ils-27-loc", "failure", 1797728260_507321, ref="zabbix:1", cause="Carrier lost"),
        Opening("zabbix:1", 1797728260_507321, "ils-27-loc"),
    ]


@pytest.mark.parametrize(
    ("message", "feed", "items"),
    [
        (problem(hosts=["Localizer 27"], severity=None), ZABBIX, ["Localizer 27"]),
        (problem(), zabbix(host_name="visible"), ["Localizer 27"]),
        (problem(tags=tags(unit="TX-1") + tags(unit="TX-2") * 2), zabbix(item_tag="unit"), ["TX-1", "TX-2"]),
        (problem(severity=3), zabbix(min_severity=4), []),
        (problem(severity=4), zabbix(min_severity=4), ["ils-27"]),
        (problem(tags=tags(scope="capacity")), zabbix(only_tags={"scope": "availability"}), []),
        (problem(tags=tags(scope="availability")), zabbix(only_tags={"scope": "availability"}), ["ils-27"]),
        (problem(value="1", eventid="7", severity="4", ns="5"), zabbix(min_severity=4), ["ils-27"]),
        (problem(name="x" * 2048), ZABBIX, ["ils-27"]),
    ],
)
def test_the_settings_choose_the_items_and_the_problems_that_count(message, feed, items):
    assert failed_items(message, feed) == items


def test_chosen_tags_become_labels():
    failure, _ = records(problem(tags=tags(station="north", scope="x")), zabbix(labels=("station",)))
    assert (failure.time, failure.labels) == (AT_TEN, {"station": "north"})


def test_a_recovery_closes_only_its_own_servers_problem():
    _, opening = records(problem(), zabbix(server="north"))
    assert records(recovery(), zabbix(server="north"))[0].ref == opening.ref
    assert records(recovery(), zabbix(server="south"))[0].ref != opening.ref


@pytest.mark.parametrize(
    ("message", "feed", "words"),
    [
        ({"itemid": 3, "clock": 1, "value": 0, "eventid": 0}, ZABBIX, "item value or trend"),
        (recovery(p_eventid=None), ZABBIX, "`p_eventid` is missing"),
        (problem(value=2), ZABBIX, "`value` must be"),
        (problem(hosts=[]), ZABBIX, "no `hosts`"),
        (recovery(clock=10**15), ZABBIX, "`clock` is outside"),
        (problem(), zabbix(item_tag="unit"), "no tag 'unit'"),
        (problem(severity=None), zabbix(min_severity=4), "exports no `severity`"),
    ],
)
def test_what_cannot_be_placed_is_refused(message, feed, words):
    assert words in reason(message, feed)
