import contextlib
import itertools
import logging
import os
from pathlib import Path

import pytest

from radiowatch.store.opening import open_journal
from tests.support.brokers import Noida, external_cluster
from tests.support.commands import radiowatch
from tests.support.daemon import Daemon
from tests.support.postgres import Postgres
from tests.support.skips import NO_DATA

CONFIG = Path(__file__).with_name("simulated.yaml")
FAULTS = ["ILS-NORTH-LOC=rate", "VOR-EAST=wear", "VHF-SOUTH-MAIN=down", "VOR-NORTH=maintenance"]
FAULTS += ["ILS-EAST-GP=drift"]


@pytest.fixture(scope="session")
def real_data(pytestconfig):
    """The folder of public outage logs, which is not part of the repository."""
    folder = Path(os.environ.get("RADIOWATCH_TEST_DATA", pytestconfig.rootpath.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(NO_DATA)
    return folder


@pytest.fixture
def run():
    """Starts any server, and ends it with the test: `run(Alertmanager(tmp_path / "am", config))`."""
    with contextlib.ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture(autouse=True)
def logs(request, caplog):
    """The engine catches its own exceptions, so a test could pass over one unless it looks in the logs."""
    yield (texts := [])
    texts += map(logging.Formatter().format, caplog.get_records("call"))
    if not request.node.get_closest_marker("sets_aside"):
        assert [line for text in texts for line in text.splitlines() if "' is set aside" in line] == []


@pytest.fixture
def start_daemon(tmp_path, logs):
    """`start_daemon(config, *flags)` gives a ready Daemon in a folder of its own."""
    numbers, started = itertools.count(), []

    def start(config=None, *flags, wait=True, **options):
        started.append(Daemon(tmp_path / f"daemon-{next(numbers)}", config, *flags, **options))
        return started[-1].start(wait)

    yield start
    for daemon in started:
        daemon.kill()
        logs.append(daemon.log)


@contextlib.contextmanager
def demo_daemon(folder):
    """A daemon with the default fleet of `simulate`, with faults planted and every feature in use."""
    with Daemon(folder, CONFIG, "--store", folder / "radiowatch.db") as daemon:
        assert (
            radiowatch(
                "simulate", "--seed=6", *(f"--fault={one}" for one in FAULTS), "--url", daemon.url
            ).status
            == 0
        )
        assert len(daemon.items()) == 21  # the API waits for what a scrape would not
        yield daemon


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Shared by many tests, so only for reading."""
    with demo_daemon(tmp_path_factory.mktemp("demo")) as daemon:
        yield daemon


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """Shared, so never stopped by a test. RADIOWATCH_TEST_KAFKA=HOST:PORT names a real cluster instead."""
    if cluster := external_cluster():
        yield cluster
    else:
        with Noida(tmp_path_factory.mktemp("broker")) as noida:
            yield noida


@pytest.fixture(scope="session")
def postgres():
    """Shared, so never stopped by a test."""
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    """The address of an empty one."""
    if request.param == "sqlite":
        return str(tmp_path / "store.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def connect(store):
    opened = []

    def connect():
        opened.append(open_journal(store, create=True))
        return opened[-1]

    yield connect
    for journal in opened:
        journal.database.close()
