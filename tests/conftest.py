import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.support.fixtures"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

NO_DATA = "the public outage logs are absent; set RADIOWATCH_TEST_DATA to their folder"


@pytest.fixture(scope="session")
def real_data(pytestconfig):
    """The folder of public outage logs, which is not part of the repository."""
    folder = Path(os.environ.get("RADIOWATCH_TEST_DATA", pytestconfig.rootpath.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(NO_DATA)
    return folder


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(name): left out unless this environment variable is set")


def pytest_collection_modifyitems(config, items):
    left_out = [
        one for one in items if not all(os.environ.get(mark.args[0]) for mark in one.iter_markers("needs"))
    ]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [one for one in items if one not in left_out]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))


def _forbid_skip(report):
    """With RADIOWATCH_TEST_NO_SKIPS set, a skip fails, unless it is for want of the public logs."""
    if report.skipped and os.environ.get("RADIOWATCH_TEST_NO_SKIPS") and NO_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skips are not allowed in this run: {report.longrepr}"
    return report
