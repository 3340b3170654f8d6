"""Uploading a second time, or the wrong thing, in a browser. Each test checks the figures."""

import re
import socket
import time

import pytest

from radiowatch.web.uploads.wording import in_page_words
from tests.support.commands import ROOT, radiowatch
from tests.support.daemon import Daemon
from tests.web.pages.browser import PHONE

pytestmark = pytest.mark.xdist_group("upload again")


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("uploads")) as daemon:
        yield daemon


class Staff:
    def __init__(self, browser, daemon, folder):
        self.browser, self.daemon, self.folder = browser, daemon, folder

    def write(self, name, rows, header="item,start,end"):
        (self.folder / name).write_text("\n".join([header, *rows]).replace("@", "2025-04-"))
        return self.folder / name

    def has_imported(self, path, *flags):
        result = radiowatch("import", *flags, path, "--url", self.daemon.url)
        assert result.status == 0, result.err

    def read(self, path, holds="log"):
        self.browser.get(f"{self.daemon.url}/upload")
        self.browser.one("input[type=file]").send_keys(str(path))
        self.browser.one(f"[name=holds][value={holds}]").click()
        self.browser.press("Read the file")

    def press(self, button, **choices):
        self.browser.unfold()
        self.browser.fill("main form", **choices)
        assert "--" not in self.browser.one("main").text
        self.browser.press(button)

    def figures(self, *items):
        """Of each, the failures and the minutes of repair."""
        found = self.daemon.items()
        return [one in found and (found[one]["failures"], found[one]["repair_seconds"] / 60) for one in items]


@pytest.fixture
def staff(browser, daemon, tmp_path):
    return Staff(browser, daemon, tmp_path)


def test_a_wrong_file_with_a_refused_row_is_listed_and_undone(staff, browser, daemon):
    browser.resize(PHONE)
    staff.read(
        staff.write("wrong.csv", ["W,@02 06:00,@02 07:00", "W,@03 06:00,@03 07:00", "W,@04 06:00,@04 05:00"])
    )
    staff.press("Import", by="Day shift")
    assert staff.figures("W") == [(2, 120)]
    assert [one["where"] for one in daemon.get("/api/v1/rejected")["rejected"]] == ["wrong.csv line 4"]
    report = radiowatch("report", "--store", daemon.store, "--period=2025-04", "--format=json").json()
    assert report["refused_records"] == 1

    browser.follow(browser.one("main a[href='/imports']"))
    assert re.search(r"wrong.csv.*Day shift\s+2\s+1", browser.texts("#imports tbody tr")[0], re.DOTALL)
    browser.press("Undo")
    assert ("took out 2 records" in browser.one("#done").text, staff.figures("W")) == (True, [False])
    assert re.search("Undone .* by Day shift", browser.texts("#imports tbody tr")[0])
    staff.has_imported(staff.folder / "wrong.csv")
    assert staff.figures("W") == [(2, 120)]


def test_an_edited_log_replaces_only_its_own_rows_wherever_they_stood(staff, browser, daemon):
    rows = [
        "A,@01 06:00,@01 06:10",
        "Only,@03 06:00,@03 06:20",
        "A,@05 06:00,@05 06:30",
        "A,@07 06:00,@07 06:40",
        "A,@20 06:00,@20 06:50",
        "A,@28 06:00,@28 07:00",
    ]
    staff.has_imported(staff.write("edited.csv", rows))
    staff.has_imported(staff.write("other.csv", ["A,@10 06:00,@10 06:01"]))
    typed = {"form": "record", "item": "A", "kind": "failure", "token": "t", "by": "x"}
    daemon.http.post("/logbook", data=typed | {"start": "2025-04-12T06:00", "end": "2025-04-12T06:02"})
    assert staff.figures("A", "Only") == [(7, 193), (1, 20)]

    staff.read(
        staff.write("edited.csv", [rows[0], rows[2].replace("A", "B"), rows[3].replace("07", "17"), rows[4]])
    )
    assert [line.split()[0] for line in browser.texts("#changes li")] == [
        "changed:",
        "changed:",
        "vanished:",
        "not",
    ]
    assert "Only failure" in browser.texts("#changes li")[2]
    assert "A failure 2025-04-28" in browser.texts("#changes li")[3]
    staff.press("Import", edits="The file", all_dates=True)
    assert staff.figures("A", "B", "Only") == [(5, 103), (1, 30), False]


@pytest.mark.long
def test_the_right_order_of_dates_replaces_the_wrong_one(staff, browser):
    path = staff.write(
        "dates.csv", ["D,03/04/2025 10:00,03/04/2025 11:00", "D,05/06/2025 10:00,05/06/2025 12:00"]
    )
    staff.has_imported(path, "--date-order", "mdy")
    staff.read(path)
    staff.press("Read again", date_order="Day")
    assert "takes the place" in browser.one("#reread").text
    staff.press("Import")
    starts = [one["start"][:10] for one in staff.daemon.get("/api/v1/outages", item="D")["outages"]]
    assert (starts, staff.figures("D")) == (["2025-04-03", "2025-06-05"], [(2, 180)])


@pytest.mark.long
def test_a_log_older_than_the_inventory_counts_and_a_corrected_inventory_is_applied(staff, browser, daemon):
    header = "item,model,station"
    staff.has_imported(
        staff.write("list.csv", ["I,M1,North"], header), "--since", "2025-05-01", "--inventory"
    )
    staff.read(staff.write("older.csv", ["I,@02 06:00,@02 07:00,M1"], "item,start,end,model"))
    assert "I: 1 outage before 2025-05-01" in browser.one("#early").text
    staff.press("Import")
    assert (staff.figures("I"), daemon.get("/api/v1/doubts", item="I")["doubts"]) == ([(1, 60)], [])

    staff.read(staff.write("list.csv", ["I,M2,South"], header), "inventory")
    staff.press("Import")
    assert (daemon.item("I")["labels"], staff.figures("I")) == (
        {"model": "M2", "station": "South"},
        [(1, 60)],
    )


@pytest.mark.long
def test_words_and_the_zone_are_chosen_and_remembered_and_similar_names_are_listed(staff, browser, daemon):
    header, rows = "item,start,end,type", ["East TX,@02 06:00,@02 07:00,Xa", "East TX,@03 06:00,@03 06:30,Xb"]
    staff.read(staff.write("words.csv", rows, header))
    assert (browser.one("#zone").text, browser.texts("#words label bdi")) == ("UTC", ["Xa", "Xb"])
    staff.press(
        "Read again", timezone="Europe/Kyiv", **{"meaning-0": "A failure", "meaning-1": "Maintenance"}
    )
    staff.press("Import")
    assert (staff.figures("East TX"), daemon.item("East TX")["maintenance_seconds"]) == ([(1, 60)], 1800)

    staff.read(
        staff.write(
            "next month.csv",
            ["TX,2025-05-02 06:00,2025-05-02 06:10,Xb", "east-tx,2025-05-03 06:00,2025-05-03 06:10,Xa"],
            header,
        )
    )
    assert (browser.one("#zone").text, "words.csv" in browser.one("#remembered").text) == (
        "Europe/Kyiv",
        True,
    )
    assert sum("is like East TX" in line for line in browser.texts("#new-items p")) == 2
    staff.press("Import")
    [outage] = daemon.get("/api/v1/outages", item="TX")["outages"]
    assert (outage["kind"], outage["start"]) == ("maintenance", "2025-05-02T03:00:00Z")


def test_every_flag_that_the_file_reader_names_is_a_control_on_the_page():
    source = ROOT / "service/radiowatch/ingest"
    lines = [
        line
        for path in [*source.glob("files/**/*.py"), source / "enrolment.py"]
        for line in path.read_text().splitlines()
    ]
    flags = {flag for line in lines for flag in re.findall(r"--[a-z][a-z-]+(?: (?:\w+=\w*|NAME))?", line)}
    # A column's role, where it is filled in as the message is made.
    texts = [re.sub(r"column$", "column end=NAME", flag) for flag in flags]
    assert (len(flags) > 20, [text for text in texts if "--" in in_page_words(text)]) == (True, [])
    assert in_page_words(
        "give --column end=NAME, or --column end= to read starts alone; or --date-order dmy"
    ) == (
        "give the menu “End”, or “No column” in the menu “End” to read starts alone; "
        "or “Day, month, year” in “Order of dates”"
    )


@pytest.mark.long
@pytest.mark.parametrize(("stalls", "status"), [(False, b"200"), (True, b"408")])
def test_a_slow_upload_is_cut_off_only_when_it_stalls(daemon, stalls, status):
    rows = "".join(
        f"Slow,2025-04-01 {n // 60:02}:{n % 60:02},2025-04-01 {n // 60:02}:{n % 60:02}\n" for n in range(1200)
    )
    disposition = 'Content-Disposition: form-data; name="file"; filename="slow.csv"'
    part = f"--b\r\n{disposition}\r\n\r\nitem,start,end\n{rows}\r\n--b--\r\n"
    headers = f"Content-Type: multipart/form-data; boundary=b\r\nContent-Length: {len(part)}"
    head = f"POST /upload HTTP/1.1\r\nHost: localhost\r\n{headers}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", daemon.port), 120) as link:
        link.sendall(head.encode())
        for start in range(0, len(part) // 2 if stalls else len(part), step := len(part) // 20):
            link.sendall(part[start : start + step].encode())
            time.sleep(0 if stalls else 2)
        assert link.recv(12)[9:] == status
