"""Which tests are left out or skipped, when a skip is a failure, and what a run says of them at its end."""

import os
from collections import Counter

import pytest

from tests.support.programs import NO_PROGRAM, missing_packages

NO_DATA = "for want of the public outage logs: set RADIOWATCH_TEST_DATA to their folder"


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


def pytest_terminal_summary(terminalreporter):
    """A line for each remedy."""
    reasons = Counter(_reason(report) for report in terminalreporter.stats.get("skipped", ()))
    for reason, count in reasons.most_common():
        terminalreporter.write_line(f"{count} skipped, {reason}", yellow=True)


def _reason(report):
    reason = report.longrepr[2].removeprefix("Skipped: ")
    if reason.startswith(NO_PROGRAM):
        return f"for want of programs. On Debian: apt-get install {' '.join(missing_packages())}"
    return reason
