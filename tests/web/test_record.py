"""Deliveries, imports and outages in the API, and on their way through an export and a copy."""

import json
import zlib
from datetime import UTC, datetime

import pytest

from tests.support.commands import radiowatch

CONFIG = {
    "feeds": {
        "monitor": {
            "json": {
                "item": "item",
                "time": "time",
                "status": "state",
                "statuses": {"up": "up", "down": "down"},
            }
        }
    },
    "aliases": {"former": "A"},
}


def log_in(folder, *rows, name="log.csv"):
    (folder / name).write_text("\n".join(["item,start,end,Work order", *rows]).replace("@", "2025-04-"))
    return folder / name


def send(daemon, *arguments):
    result = radiowatch("import", *arguments, "--url", daemon.url)
    assert result.status == 0, result.err
    return result


def record_of(daemon):
    figures = {name: (one["failures"], one["repair_seconds"]) for name, one in daemon.items().items()}
    return figures, daemon.get("/api/v1/changes")["changes"], daemon.get("/api/v1/imports")["imports"]


def test_deliveries_and_imports_outlast_an_export_and_a_copy_and_can_still_be_undone(
    start_daemon, store, tmp_path
):
    daemon, began = start_daemon(CONFIG, "--store", store), datetime.now(UTC).isoformat()
    daemon.post(
        {
            "item": "former",
            "event": "failure",
            "time": "2025-04-01T06:00:00Z",
            "end": "2025-04-01T06:01:00Z",
            "by": "x",
        }
    )
    for minute in (0, 1, 2, 20, 40):  # the last two are too far apart to be joined
        daemon.http.post(
            "/api/v1/feeds/monitor",
            json={"item": "B", "state": "up", "time": f"2025-04-01T07:{minute:02}:00Z"},
        )
    send(daemon, log_in(tmp_path, "A,@02 06:00,@02 07:00,W1", "A,@02 07:02,@02 07:10,W2"))
    send(daemon, log_in(tmp_path, "A,@02 06:00,@02 06:30,W1", "A,@02 07:02,@02 07:10,W2"), "--replace")
    figures, changes, imports = record_of(daemon)
    assert figures == {"A": (3, 60 + 1800 + 480), "B": (0, 0)}
    assert [(one["source"], one["by"], one["record"]["event"]) for one in changes] == [
        ("import", None, "failure"),
        ("import", None, "removal"),
        ("import", None, "failure"),
        ("feed:monitor", None, "repair"),
        ("http", "x", "failure"),
    ]
    assert all(datetime.fromisoformat(one["stored_at"]) > datetime.fromisoformat(began) for one in changes)
    assert daemon.get("/api/v1/changes", since=imports[0]["stored_at"])["changes"] == changes[:2]
    assert daemon.get("/api/v1/changes", since=began, item="former", limit=2, offset=2)["changes"] == [
        changes[2],
        changes[4],
    ]

    export = tmp_path / "export.jsonl"
    assert radiowatch("export", "--store", store, "-o", export).status == 0
    assert radiowatch("copy-store", store, tmp_path / "copy.db").status == 0
    restored = start_daemon(CONFIG)
    send(restored, export)
    assert radiowatch("export", "--store", restored.store).out == export.read_text()
    assert radiowatch("export", "--store", tmp_path / "copy.db").out == export.read_text()
    assert record_of(restored) == (figures, changes, imports)
    assert radiowatch("analyze", export, "--format=json").json()["rejected"] == []

    assert imports[0]["id"] in radiowatch("imports", "--url", restored.url).out
    for _ in range(2):
        assert radiowatch("imports", "--url", restored.url, "--undo", imports[0]["id"]).status == 0
    assert " 0 accepted" in send(restored, export).out
    [_, outage] = restored.get("/api/v1/outages", item="former")["outages"]
    assert {name: outage[name] for name in ("kind", "end", "seconds", "ticket")} == {
        "kind": "failure",
        "end": "2025-04-02T07:10:00Z",
        "seconds": 3600 + 480,
        "ticket": "W1; W2",
    }
    assert restored.get("/api/v1/outages", since="2025-04-02T07:05:00Z", until="2025-04-03")["outages"] == [
        outage
    ]

    assert radiowatch("export", "--store", restored.store, "-o", export).status == 0
    send(daemon, export)
    assert record_of(daemon)[::2] == record_of(restored)[::2]


def test_a_correction_in_the_logbook_outranks_the_file_and_goes_with_its_import(start_daemon, tmp_path):
    daemon = start_daemon()
    send(daemon, log_in(tmp_path, "A,@02 06:00,@02 07:00,", "A,@09 06:00,@09 06:10,"))
    form = {
        "form": "correct",
        "item": "A",
        "id": daemon.get("/api/v1/outages")["outages"][0]["id"],
        "by": "x",
    }
    assert (
        daemon.http.post(
            "/logbook", data=form | {"end": "2025-04-02T08:00", "was_end": "=2025-04-02T07:00"}
        ).status_code
        == 303
    )
    said = send(daemon, log_in(tmp_path, "A,@02 06:00,@02 06:30,", "A,@09 06:00,@09 06:10,"), "--replace").err
    assert ("kept: log.csv line 2" in said, daemon.item("A")["repair_seconds"]) == (True, 7800)
    for one, seconds in zip(daemon.get("/api/v1/imports")["imports"], (7800, None), strict=True):
        assert (
            daemon.http.post(f"/api/v1/imports/{one['id']}/undo", json={"by": "y"}).json()["undone"] is True
        )
        assert daemon.items().get("A", {}).get("repair_seconds") == seconds
    assert daemon.get("/api/v1/records") == {"items": []}

    daemon.post({"item": "A", "event": "commission", "time": "2025-05-01T00:00:00Z"})
    assert "2 earlier outages are in no figure" in send(daemon, tmp_path / "log.csv").err
    assert [one["kind"] for one in daemon.get("/api/v1/doubts")["doubts"]] == ["before_observation"]
    send(daemon, tmp_path / "log.csv", "--move-start")
    assert (daemon.item("A")["repair_seconds"], daemon.get("/api/v1/doubts")["doubts"]) == (2400, [])


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("GET", "/api/v1/changes?since=yesterday", None, 400),
        ("GET", "/api/v1/changes?since=2025-04-01T00:00:00+03:00", None, 200),
        ("GET", "/api/v1/changes?item=%00", None, 400),
        ("GET", "/logbook/search?item=%00", None, 400),
        ("GET", "/api/v1/outages?item=absent", None, 404),
        ("GET", "/api/v1/outages?group=model=M", None, 400),
        ("GET", "/handover?since=2999-01-01", None, 400),
        ("POST", "/api/v1/imports/absent/undo", b"", 404),
        ("POST", "/-/import", b"plain", 400),
        ("POST", "/-/import", zlib.compress(b"[" * 100_000), 400),
        ("POST", "/-/restore", json.dumps([{"event": "import", "time": 1}]).encode(), 400),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_used_gets_a_reason(demo, method, path, body, status):
    assert demo.http.request(method, path, content=body).status_code == status
