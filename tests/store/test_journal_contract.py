"""One contract, for SQLite and PostgreSQL alike."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from radiowatch.config.schema import Config
from radiowatch.engine.scheduler import Scheduler
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Acknowledgement, Announcement, Closing, Gap, Opening, Refusal
from radiowatch.state import snapshots
from radiowatch.store import partitions, workers
from radiowatch.store.database import CursorMovedError
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import database_at, open_journal
from radiowatch.store.workers import Fitness, Report
from tests.support.commands import radiowatch
from tests.support.histories import at, config_of, event

NOW = at(1000)
ODD = '\'); DROP TABLE records; -- "%s" ? {lines} \\ Ж😀'
EVERY_KIND = [
    event(
        "failure",
        -5.5,
        2,
        ODD,
        ref="r",
        id="1",
        labels={"a": "b"},
        cause="two\nlines",
        cost=0.1,
        labour_hours=2.0,
    ),
    event("retract", 0, id="1"),
    Acknowledgement("group", "model=M", "failure_rate_increase", 5, ODD, True),
    Announcement("item", "A", "repair_overdue", 6, "threshold", 2),
    Gap("events/0", 7, None, "lost"),
    Opening("zabbix:1", 8, "A"),
    Closing("zabbix:2", 9),
]


@pytest.fixture
def journal(connect):
    return connect()


def append(journal, *records, max_items=100, refusals=(), positions=()):
    batch = Batch(records, lambda i: f"line {i + 1}", refusals, lambda db: partitions.advance(db, positions))
    return journal.append(batch, Admission(NOW, at(1), max_items))


def everything(journal):
    return [record for _, page in journal.read(0, journal.head()) for record in page]


def test_every_kind_of_record_comes_back_whole_and_in_order(journal, connect):
    assert append(journal, *EVERY_KIND) == (len(EVERY_KIND), 0, [])
    assert everything(connect()) == EVERY_KIND
    assert journal.history(ODD, journal.head()) == EVERY_KIND[:1]
    assert journal.history(ODD, 0) == []


def test_repeats_change_nothing_within_a_batch_or_across_batches(journal):
    assert append(journal, *EVERY_KIND, *EVERY_KIND) == (len(EVERY_KIND), len(EVERY_KIND), [])
    assert append(journal, *EVERY_KIND, event("retract", 3, id="1")) == (0, len(EVERY_KIND) + 1, [])
    assert everything(journal) == EVERY_KIND


def test_same_id_and_revision_with_other_content_is_a_stored_conflict(journal):
    first, other = event("failure", 1, id="x"), event("failure", 2, id="x")
    outcome = append(
        journal,
        first,
        other,
        first,
        event("failure", 2, id="x", revision=1),
        event("failure", 2, item="B", id="x"),
    )
    assert (outcome.accepted, outcome.duplicates) == (3, 1)
    [stored] = journal.refusals.newest(9)
    assert (stored.where, json.loads(stored.text)["time"]) == ("line 2", "1970-01-01T02:00:00Z")
    assert "conflict" in stored.reason


def test_time_in_the_future_is_refused_and_the_rest_go_on(journal):
    outcome = append(
        journal, event("failure", 1001.1), event("failure", 1001), event("maintenance_start", 999, 1200)
    )
    assert (outcome.accepted, [refusal.where for refusal in outcome.refusals]) == (2, ["line 1"])


def test_items_past_the_limit_are_refused_but_known_ones_are_not(journal, connect):
    append(journal, event("failure", 1, item="A"), event("failure", 1, item="B"))
    outcome = append(connect(), *(event("failure", 2, item=item) for item in "CDAC"), max_items=3)
    assert [refusal.where for refusal in outcome.refusals] == ["line 2"]
    assert "max_items" in outcome.refusals[0].reason


def test_refusals_keep_any_text(journal):
    append(journal, refusals=[Refusal("a", "b", "nul \x00"), Refusal("c", "d", "half \ud800")])
    assert [stored.text for stored in journal.refusals.newest(2)] == ["half \\ud800", "nul \x00"]


@pytest.mark.parametrize("order", [list, reversed])
def test_closing_repairs_each_item_in_either_order_and_never_before_it_failed(connect, order):
    for batch in order([[Opening("p", at(1), "A"), Opening("p", at(6), "B")], [Closing("p", at(5))]]):
        append(connect(), *batch)
    journal = connect()
    assert [journal.history(item, journal.head()) for item in "AB"] == [
        [event("repair", hours, item=item, ref="p")] for item, hours in (("A", 5), ("B", 6))
    ]


def test_batch_larger_than_one_statement_is_stored_and_paged(journal):
    records = [event("failure", n / 100, item=f"I{n % 50}", id=str(n)) for n in range(10_500)]
    append(journal, *records[::2])
    assert append(journal, *records) == (5250, 5250, [])
    assert everything(journal) == records[::2] + records[1::2]


def test_offsets_commit_with_their_records_and_a_former_owner_cannot_write(journal, connect):
    old = partitions.claim(journal.database, "one", "events", 0)
    append(journal, event("failure", 1), positions=[old._replace(next_offset=7, fingerprint="f")])
    new = partitions.claim(connect().database, "two", "events", 0)
    assert (new.next_offset, new.fingerprint) == (7, "f")
    with pytest.raises(CursorMovedError):
        append(
            journal,
            event("failure", 2, item="B"),
            refusals=[Refusal("x", "y")],
            positions=[old._replace(next_offset=9)],
        )
    assert (everything(journal), journal.refusals.count()) == ([event("failure", 1)], 0)
    assert partitions.claim(journal.database, "one", "events", 0).next_offset == 7


def test_offsets_cannot_move_on_from_a_state_that_a_restore_took_away(journal):
    position = partitions.claim(journal.database, "one", "events", 0)
    append(journal, positions=[position._replace(next_offset=7)])
    journal.database.change("UPDATE partitions SET epoch = ?, next_offset = NULL", position.epoch)
    with pytest.raises(CursorMovedError):
        append(journal, positions=[position._replace(epoch=position.epoch + 1, next_offset=9)])


@pytest.mark.parametrize("password", ["Xy7/kQ9zT", "12/kQ9zT", "Xy7@kQ9zT", "kQ9zT%zz"])
def test_password_that_breaks_the_url_appears_in_no_message(password):
    with pytest.raises(RadiowatchError, match="not valid") as raised:
        database_at(f"postgresql://user:{password}@127.0.0.1/name")
    assert "kQ9zT" not in str(raised.value)


def test_reader_that_follows_concurrent_writers_misses_nothing(journal, connect):
    def write(writer, item):
        for hour in range(40):
            append(writer, event("failure", hour, item=item), event("failure", hour, item="shared"))

    seen, after = [], 0
    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(write, connect(), item) for item in "ABC"]
        finished = False
        while not finished:
            finished = all(writer.done() for writer in writers)
            for reached, page in journal.read(after, journal.head()):
                seen, after = seen + page, reached
    assert [writer.result() for writer in writers] == [None] * 3
    assert len(seen) == len(set(seen)) == 160


def test_partition_without_a_living_owner_is_exported_by_the_first_worker(journal):
    database = journal.database
    for number, owner in enumerate(["b", "gone", "a"]):
        partitions.claim(database, owner, "events", number)
    reports = {"b": Report(Fitness.CURRENT, 5), "a": Report(Fitness.CURRENT, 2, unheard=True)}
    for worker, report in reports.items():
        workers.heartbeat(database, worker, report)
    assert workers.roster(database, "events") == (("b", "a", "a"), reports)
    assert workers.partitions_in_hand(database) == {("events", 0), ("events", 2)}
    workers.resign(database, "a")
    assert workers.roster(database, "events").exporters == ("b", "b", "b")


@pytest.mark.parametrize(
    ("a", "b", "exporters"),
    [
        (Fitness.RESTORING, Fitness.CURRENT, "bb"),
        (Fitness.BEHIND, Fitness.CURRENT, "bb"),
        (Fitness.RESTORING, Fitness.BEHIND, "bb"),
        (Fitness.BEHIND, Fitness.BEHIND, "ab"),
    ],
)
def test_only_the_fittest_workers_export_whoever_reads_the_partition(journal, a, b, exporters):
    for number, (worker, fitness) in enumerate({"a": a, "b": b}.items()):
        partitions.claim(journal.database, worker, "events", number)
        workers.heartbeat(journal.database, worker, Report(fitness))
    assert workers.roster(journal.database, "events").exporters == tuple(exporters)


def test_repeated_refusal_is_counted_and_takes_its_latest_place(journal):
    append(journal, refusals=[Refusal(f"line {n}", "bad", "x") for n in range(500)])
    append(journal, refusals=[Refusal("a", "bad", "y"), Refusal("again", "bad", "x")])
    kept, total = journal.refusals.page(9, 0)
    assert [(one.where, one.count) for one in kept] == [("again", 501), ("a", 1)]
    assert (total, journal.refusals.count()) == (2, 502)


def test_oldest_refusals_are_pruned_by_number_and_by_size(journal):
    for first in (0, 6000):
        append(journal, refusals=[Refusal("a", "bad", str(first + n)) for n in range(6000)])
    [oldest], kept = journal.refusals.page(1, 9999)
    assert (kept, oldest.text, journal.refusals.count()) == (10_000, "2000", 12_000)
    append(journal, refusals=[Refusal("a", "bad", f"{n:060000}") for n in range(200)])
    assert journal.refusals.page(1, 0)[1] == 8 * 2**20 // 60_030


def test_snapshot_is_used_only_whole_and_with_the_same_settings(journal):
    key = snapshots.derivation_key(Config())
    snapshots.save(
        journal.database, key, snapshots.Snapshot(Scheduler(Config()), snapshots.Progress(3, "key", 4), "")
    )
    assert snapshots.load(
        journal.database, snapshots.derivation_key(config_of(listen="127.0.0.1:1"))
    ).progress == (3, "key", 4)
    assert snapshots.load(journal.database, snapshots.derivation_key(config_of(merge_gap="1m"))) is None
    journal.database.change("UPDATE snapshot SET data = substr(data, 2) WHERE part = 1")
    with pytest.raises(snapshots.DamagedSnapshotError):
        snapshots.load(journal.database, key)


def test_snapshot_that_names_anything_but_state_is_not_loaded(journal):
    snapshots.save(
        journal.database,
        b"k" * 32,
        snapshots.Snapshot(Scheduler(Config()), snapshots.Progress(1, None, 1), print),
    )
    with pytest.raises(snapshots.DamagedSnapshotError, match=r"builtins\.print"):
        snapshots.load(journal.database, b"k" * 32)


def test_store_from_a_newer_version_is_refused(journal, connect):
    journal.database.change("UPDATE radiowatch_format SET version = 99")
    with pytest.raises(RadiowatchError, match=r"format 99.*upgrade"):
        connect()


def test_database_of_another_program_is_left_alone(journal, connect):
    journal.database.change("DROP TABLE radiowatch_format")
    with pytest.raises(RadiowatchError, match="not a Radiowatch store"):
        connect()


def test_copy_from_sqlite_carries_records_refusals_and_offsets(store, connect, tmp_path):
    source = open_journal(str(tmp_path / "source.db"), create=True)
    position = partitions.claim(source.database, "one", "events", 0)._replace(next_offset=7)
    append(source, *EVERY_KIND, refusals=[Refusal("a", "b", "c")], positions=[position])
    assert radiowatch("copy-store", tmp_path / "source.db", store).status == 0
    copy = connect()
    assert (everything(copy), copy.refusals.newest(9)) == (EVERY_KIND, source.refusals.newest(9))
    assert partitions.claim(copy.database, "two", "events", 0).next_offset == 7
    again = radiowatch("copy-store", tmp_path / "source.db", store)
    assert (again.status, "not empty" in again.err) == (2, True)
