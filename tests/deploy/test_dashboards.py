"""The dashboards' structure, and their queries on a real Prometheus. No Grafana is run."""

import itertools
import json
import re
import time

import pytest

from deploy.grafana.generate import FOLDER, dashboard_files
from tests.deploy.shipped import DEPLOY, RULES, load
from tests.support.daemon import Daemon
from tests.support.fixtures import CONFIG
from tests.support.monitoring import Prometheus
from tests.support.processes import eventually

BOARDS = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}
each_board = pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
on_prometheus = pytest.mark.xdist_group("dashboards")

ODD_NAME = '<b>"LOC"</b> 27/L\\1'
MEASURED = "ILS-EAST-GP"
CHOSEN = {
    "item": "ILS-NORTH-LOC",
    "station": ".*",
    "instance": ".*",
    "window": "30d",
    "__rate_interval": "1m",
}


@pytest.fixture(scope="module")
def prometheus(demo, broker, tmp_path_factory):
    """Scrapes the demo and, for the Kafka panels, a daemon with the demo's settings on a broker."""
    folder = tmp_path_factory.mktemp("dashboards")
    # Only the repair model is left out, since its path is relative to the demo's file.
    settings = load(CONFIG) | {"kafka": broker.settings(broker.create_topic())}
    for section in settings["by_label"]:
        section.pop("repair", None)
    with (
        Daemon(folder / "kafka", settings) as consumer,
        Prometheus(folder / "prometheus", [demo, consumer], [RULES]) as server,
    ):
        consumer.post({"item": ODD_NAME, "event": "commission", "time": time.time() - 60})
        eventually(lambda: len(server.query("count_over_time(radiowatch_items[1m]) > 2")) == 2)
        yield server


def panels_of(board):
    return [panel for panel in board["panels"] if panel["type"] != "row"]


def filled(query, **chosen):
    return re.sub(r"\$\{?(\w+)(?::raw\})?", lambda found: (CHOSEN | chosen)[found[1]], query)


def test_committed_dashboards_are_what_the_generator_gives():
    assert {path: path.read_text() for path in FOLDER.iterdir()} == dashboard_files()
    assert len(BOARDS) == 3


@each_board
def test_panels_are_numbered_have_units_and_do_not_overlap(board):
    cells = [
        cell
        for place in (panel["gridPos"] for panel in board["panels"])
        for cell in itertools.product(
            range(place["x"], place["x"] + place["w"]), range(place["y"], place["y"] + place["h"])
        )
    ]
    assert len(set(cells)) == len(cells)
    assert max(x for x, _ in cells) == 23
    assert len({panel["id"] for panel in board["panels"]}) == len(board["panels"])
    for panel in panels_of(board):
        assert re.search('"unit"|"mappings"', json.dumps(panel["fieldConfig"])), panel["title"]
        assert panel["datasource"]["uid"] == "${datasource}"


@each_board
def test_every_variable_is_declared_and_used(board):
    declared = {variable["name"] for variable in board["templating"]["list"]}
    assert set(re.findall(r"\$\{?(?!__)(\w+)", json.dumps(board))) == declared


def test_compose_mounts_the_dashboards_where_grafana_is_told_to_look():
    [provider] = load(DEPLOY / "grafana/provisioning/dashboards/radiowatch.yml")["providers"]
    mounts = load(DEPLOY / "compose.yaml")["services"]["grafana"]["volumes"]
    assert f"./grafana/dashboards:{provider['options']['path']}:ro" in mounts


@on_prometheus
@each_board
def test_every_panel_and_annotation_query_returns_data(board, prometheus):
    targets = [target for panel in panels_of(board) for target in panel["targets"]]
    queries = [source["expr"] for source in (*targets, *board["annotations"]["list"])]
    assert len(queries) > 15
    empty = [query for query in queries if not prometheus.query(filled(query))]
    assert [query for query in empty if not prometheus.query(filled(query, item=MEASURED))] == []


@on_prometheus
@each_board
def test_every_variable_offers_the_value_that_the_queries_were_tried_with(board, prometheus):
    for variable in board["templating"]["list"][1:]:
        selector, label = re.fullmatch(r"label_values\((.+), (\w+)\)", variable["query"]).groups()
        offered = prometheus.http.get(f"/api/v1/label/{label}/values", params={"match[]": selector}).json()[
            "data"
        ]
        assert any(re.fullmatch(CHOSEN[variable["name"]], value) for value in offered)


@on_prometheus
def test_counts_are_the_demos_and_follow_the_station(prometheus):
    queries = {panel["title"]: panel["targets"][0]["expr"] for panel in panels_of(BOARDS["radiowatch-fleet"])}

    def shown(title, station):
        [sample] = prometheus.query(filled(queries[title], station=station))
        return sample["value"][1]

    assert [shown("Down", station) for station in (".*", "south", "north")] == ["1", "1", "0"]
    assert (shown("In maintenance", "north"), shown("Items in service", "north")) == ("1", "7")


@on_prometheus
def test_item_with_quotes_and_a_backslash_in_its_name_can_be_chosen(prometheus):
    query = panels_of(BOARDS["radiowatch-item"])[0]["targets"][0]["expr"]
    [sample] = eventually(lambda: prometheus.query(filled(query, item=ODD_NAME)))
    assert sample["metric"] == {"item": ODD_NAME}


@on_prometheus
def test_rules_raise_an_alert_for_each_of_the_demos_alarms(demo, prometheus):
    def identity(labels):
        return labels["kind"], labels.get("item") or labels.get("group") or labels["facility"]

    alerts = prometheus.http.get("/api/v1/alerts").json()["data"]["alerts"]
    raised = {identity(alert["labels"]): alert for alert in alerts if "kind" in alert["labels"]}
    active = demo.alarms(status="active")
    repeats = {identity(alarm) for alarm in active if alarm["repeats"]}
    assert repeats
    assert set(map(identity, active)) - set(raised) == repeats
    assert raised["down", "VHF-SOUTH-MAIN"]["labels"]["alertname"] == "RadiowatchMemberDown"
    assert ("down", "VOR-NORTH") not in raised
    for alert in raised.values():
        assert re.search(r"\d(\.| h|%| UTC| needed)", alert["annotations"]["summary"])
        assert "error expanding template" not in alert["annotations"]["summary"]


def test_links_and_annotation_switches_are_not_hidden_in_a_menu():
    assert [path.name for path, text in dashboard_files().items() if "inControlsMenu" in text] == []
