"""Databases that are set up wrongly, fall silent or run out of room."""

import re
import resource
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Event
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import database_at, open_journal
from tests.support.commands import ROOT
from tests.support.relay import Relay

STEPS = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/guides/install.md").read_text(), re.DOTALL)


def fill(journal, count=1):
    events = [Event("A", "failure", n, cause="mains \N{EN DASH} fuse " * 50) for n in range(count)]
    with closing(journal.database):
        return journal.append(Batch(events, str), Admission(count, 0, 9)).accepted


def test_threads_that_wait_for_a_silent_server_all_fail_at_the_first_deadline(postgres, run):
    link = run(Relay(postgres.port))
    url = postgres.new_database().replace(f":{postgres.port}/", f":{link.port}/")
    database = run(closing(database_at(url, patience=0.5)))
    assert database.query("SELECT 1") == [(1,)]
    link.cut()
    with ThreadPoolExecutor(5) as pool:
        errors = [one.exception() for one in [pool.submit(database.query, "SELECT 1") for _ in range(5)]]
    assert {(type(one), str(one).rpartition(": ")[2]) for one in errors} == {
        (StoreUnavailableError, "it has not answered for 0.5 s")
    }
    link.mend()
    assert database.query("SELECT 2") == [(2,)]


def test_database_that_cannot_hold_all_text_is_refused_at_once(postgres):
    url = postgres.new_database("ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    with pytest.raises(RadiowatchError, match=r"encoding LATIN1.*UTF8"):
        open_journal(url, create=True)


def test_both_ways_in_the_manual_give_an_ordinary_role_a_store(postgres):
    def follow(steps, url):
        with psycopg.connect(url, autocommit=True) as connection:
            for statement in steps.replace("radiowatch", "ordinary").splitlines():
                connection.execute(statement)

    own_database, own_schema = STEPS
    follow(own_database, postgres.url("postgres"))
    assert fill(open_journal(postgres.url("ordinary").replace("radiowatch@", "ordinary@"), create=True)) == 1
    others = postgres.new_database()
    with pytest.raises(RadiowatchError, match=r"permission denied.*must own"):
        open_journal(others.replace("radiowatch@", "ordinary@"), create=True)
    follow(own_schema, others)
    assert fill(open_journal(others.replace("radiowatch@", "ordinary@"), create=True)) == 1


def test_backup_that_runs_out_of_room_leaves_no_file(tmp_path):
    fill(open_journal(str(tmp_path / "store.db"), create=True), 1000)
    (backups := tmp_path / "backups").mkdir()
    result = subprocess.run(
        [sys.executable, "-m", "radiowatch", "copy-store", tmp_path / "store.db", backups / "today.db"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (result.returncode, "today.db" in result.stderr, list(backups.iterdir())) == (2, True, [])
