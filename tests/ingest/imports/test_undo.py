"""After an undo, a store is held against one that never saw the import."""

import random

import pytest
from msgspec.structs import replace

from radiowatch.config.schema import Config
from radiowatch.ingest.imports.importer import Importer
from radiowatch.ingest.imports.offers import Choices, Offer
from radiowatch.model.deliveries import LOGBOOK, Sender
from radiowatch.model.records import OPEN_ROW_REF, Acknowledgement, Closing, Opening, stored_form
from radiowatch.model.times import wall_clock
from radiowatch.present.json_output import item_json
from radiowatch.state.follower import Follower
from radiowatch.state.past import run_until
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import scratch_journal
from tests.support.histories import at, event
from tests.support.sizes import size

CONFIG, END = Config(), at(5000)


def table(file, rows, digest="", **choices):
    return Offer(
        file,
        "table",
        [(f"line {n}", row) for n, row in enumerate(rows)],
        [],
        [],
        Choices(**choices),
        "",
        digest,
    )


def own_records(*records):
    return Offer("records.jsonl", "records", [("a line", one) for one in records])


def send(journal, records, source="kafka"):
    journal.append(Batch(records, str, sender=Sender(source)), Admission.by(CONFIG, wall_clock()))


def figures(view):
    return list(map(item_json, view.item_figures([view.items[name] for name in sorted(view.items)])))


def figures_in(journal):
    return figures(run_until(journal, CONFIG, END)[1])


class Station:
    """Draws what a station might do. Logs are edited, roll on, are misread, and share rows with all else."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.logs, self.rows = {name: [] for name in ("a.csv", "b.csv", "c.csv")}, [self.new_row()]

    def new_row(self):
        draw = self.random
        start, kind = draw.randrange(400) * 10, draw.choice(["failure", "failure", "maintenance_start"])
        row = event(
            kind, start, start + draw.choice([1, 2, 15]), draw.choice("ABC"), cost=draw.choice([None, 5.0])
        )
        if draw.random() < 0.1:
            return replace(row, end=None, ref=OPEN_ROW_REF)
        return replace(row, id=str(draw.randrange(6))) if draw.random() < 0.25 else row

    def edited(self, row):
        draw = self.random
        end = (row.end or row.time) + at(draw.choice([1, 3]))
        return draw.choice(
            [
                replace(row, end=end, ref=None),
                replace(row, time=row.time - at(1)),
                replace(row, item=draw.choice("ABCD")),
                replace(row, cause=draw.choice(["fuse", "mains"])),
                replace(row, ticket=draw.choice(["W1", "W2"])),
                replace(row, labels={"model": draw.choice("MN")}),
            ]
        )

    def next_step(self):
        draw, kind = self.random, self.random.random()
        shared = draw.sample(self.rows, min(draw.randrange(3), len(self.rows)))
        if kind < 0.15:
            return "kafka", [*shared, self.new_row()]
        if kind < 0.25:
            return LOGBOOK, [replace(self.new_row(), id=f"typed-{draw.random()}", by="staff")]
        if kind < 0.32:
            return "import", own_records(*shared, self.new_row())
        name = draw.choice(list(self.logs))
        rows = [
            self.edited(row) if draw.random() < 0.2 else row
            for row in self.logs[name]
            if draw.random() < 0.85
        ]
        rows += [*shared, *(self.new_row() for _ in range(draw.randrange(1, 4)))]
        self.logs[name] = rows = sorted(rows, key=lambda row: row.time)
        self.rows += rows
        return "import", table(
            draw.choice([name, name, name, f"copy of {name}"]),
            rows,
            digest=draw.choice(["", "", "", name]),
            edits=draw.choice(["hold", "replace", "replace", "add"]),
            reach=draw.choice(["dates", "dates", "all"]),
        )


def take(journal, source, what):
    """Returns the id of an import."""
    return (
        Importer(journal, CONFIG).store([what], None)[0].id
        if source == "import"
        else send(journal, what, source)
    )


def never_having_seen(steps):
    journal = scratch_journal()
    for step in steps:
        take(journal, *step)
    return journal


def play(journal, seed):
    station, steps, undone = Station(seed), {}, 0
    follower = Follower(CONFIG, journal)
    for number in range(16):
        step = station.next_step()
        steps[take(journal, *step) or number] = step
        follower.follow(journal.head())
        while (imports := [key for key in steps if isinstance(key, str)]) and station.random.random() < 0.25:
            del steps[chosen := station.random.choice(imports)]
            Importer(journal, CONFIG).undo(chosen, None)
            other, undone = never_having_seen(steps.values()), undone + 1
            assert figures_in(journal) == figures_in(other), f"seed {seed}, step {number}"
            assert {one["item"] for one in figures_in(journal)} <= {*journal.item_names()}
    follower.follow(journal.head())
    live = follower.settle()
    assert figures(live) == figures(run_until(journal, CONFIG, live.now)[1]), f"seed {seed}"
    return undone


def test_after_an_undo_every_figure_is_that_of_a_store_that_never_saw_the_import():
    seeds = size(quick=8, full=400)
    assert sum(play(scratch_journal(), seed) for seed in range(seeds)) >= seeds


def test_the_same_holds_on_each_database(connect):
    assert play(connect(), seed=1000)


def test_an_undo_takes_out_more_than_events_and_the_running_state_is_derived_again(connect):
    journal = connect()
    send(journal, [event("failure", 1, ref="r")])
    before, records = figures_in(journal), journal.history("A", journal.head())
    seen = Acknowledgement("item", "A", "repair_overdue", at(2))
    import_id = take(journal, "import", own_records(seen, Opening("r", at(1), "A"), Closing("r", at(3))))
    assert figures_in(journal)[0]["state"] == "up"
    (follower := Follower(CONFIG, journal)).follow(journal.head())
    follower.save()
    Importer(journal, CONFIG).undo(import_id, None)
    assert (figures_in(journal), journal.acknowledgements(), follower.is_void()) == (before, [], True)
    assert Follower(CONFIG, journal).seq == 0
    assert stored_form(records[0]) in map(stored_form, journal.history("A", journal.head()))


def test_an_undone_item_gives_its_place_back_and_is_known_again_when_it_returns(connect):
    feed, journal, config = connect(), connect(), replace(CONFIG, max_items=1)
    [report] = Importer(journal, config).store([table("a.csv", [event("failure", 1, 2)])], None)
    send(feed, [event("failure", 1, 2, cause="other")])
    Importer(journal, config).undo(report.id, None)
    assert journal.item_names() == ["A"]
    [report] = Importer(journal, CONFIG).store([table("b.csv", [event("failure", 1, 2, "B")])], None)
    Importer(journal, CONFIG).undo(report.id, None)
    assert journal.item_names() == ["A"]
    send(feed, [event("failure", 5, 6, "B")])
    assert journal.item_names() == ["A", "B"]


@pytest.mark.parametrize("is_undo", [False, True])
def test_an_import_that_another_worker_overtakes_is_planned_again(connect, monkeypatch, is_undo):
    first, second, row = (
        Importer(connect(), CONFIG),
        Importer(journal := connect(), CONFIG),
        event("failure", 1, 2),
    )
    [report] = first.store([table("log.csv", [row])], None)
    waiting, logs = [table("log.csv", [replace(row, end=at(3))], edits="replace")], first.logs

    def overtaken():
        planned_on = logs()
        second.store([waiting.pop()], None) if waiting else None
        return planned_on

    monkeypatch.setattr(first, "logs", overtaken)
    if is_undo:
        first.undo(report.id, None)
    else:
        first.store([table("log.csv", [replace(row, end=at(5))], edits="replace")], None)
    [item] = figures_in(journal)
    assert (item["failures"], item["repair_seconds"]) == (1, 7200 if is_undo else 14400)


def test_a_row_that_comes_back_takes_its_id_from_the_feed_that_came_second():
    journal, row, other = scratch_journal(), event("failure", 1, 2, id="1"), event("failure", 50, 51)
    first = ("import", table("log.csv", [row, other]))
    feed = ("kafka", [replace(row, end=at(9))])
    take(journal, *first)
    take(journal, *feed)
    without = take(journal, "import", table("log.csv", [other], edits="replace", reach="all"))
    assert figures_in(journal)[0]["repair_seconds"] == 9 * 3600
    Importer(journal, CONFIG).undo(without, None)
    assert figures_in(journal) == figures_in(never_having_seen([first, feed]))
