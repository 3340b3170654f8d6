"""Which upgrades keep the snapshot."""

import os
import shutil
import subprocess
import sys

from radiowatch.state.snapshots import DERIVING_PACKAGES
from tests.support.commands import ROOT

KEY = """
from radiowatch.config.schema import Config
from radiowatch.state.snapshots import derivation_key
print(derivation_key(Config()).hex())
"""
IMPORTED = """
import sys, radiowatch.state.follower
print(*(name for name in sys.modules if name.startswith(("radiowatch.", "radiowatch_stats."))))
"""


def output(script, folder):
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)


def test_only_an_edit_to_the_code_that_derives_the_state_changes_the_key(tmp_path):
    for package in ("service/radiowatch", "detectors/radiowatch_stats"):
        shutil.copytree(ROOT / package, tmp_path / package.partition("/")[2])

    def key_after_editing(*names):
        for name in names:
            (tmp_path / name).write_text((tmp_path / name).read_text() + "\nEDITED = True\n")
        return output(KEY, tmp_path)

    before = key_after_editing()
    others = "cli/main", "web/access", "metrics/exposition", "ingest/intake", "daemon/monitor"
    assert key_after_editing(*(f"radiowatch/{name}.py" for name in others)) == before
    engine = key_after_editing("radiowatch/engine/accounting/rules.py")
    assert len({before, engine, key_after_editing("radiowatch_stats/changepoint/cusum.py")}) == 3


def test_deriving_the_state_uses_no_other_package_but_the_store(tmp_path):
    """The store gives back the records that it was given, and has a format version of its own."""
    imported = output(IMPORTED, tmp_path).split()
    assert "radiowatch.engine.fleet" in imported
    assert [name for name in imported if not name.startswith((*DERIVING_PACKAGES, "radiowatch.store"))] == []
