"""Follows docs/tutorial.md: each `sh` block is run, and must print the `text` block that comes after it."""

import os
import re
import subprocess

import openpyxl

from tests.support.commands import ROOT
from tests.support.daemon import Daemon
from tests.support.programs import program

BLOCKS = re.findall(r"```(sh|text)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.DOTALL)


def follow_tutorial(command, folder, run):
    """Only the daemon's port differs from the page."""
    program("curl")
    daemon, printed = Daemon(folder, program=[command]), ""
    environment = os.environ | {"PATH": f"{command.parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    for kind, text in BLOCKS:
        if kind == "text":
            for line in text.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
        elif text == "radiowatch serve\n":
            run(daemon)
        else:
            script = text.replace("http://127.0.0.1:9780", daemon.url)
            done = subprocess.run(
                ["sh", "-ec", script],
                cwd=folder,
                env=environment,
                capture_output=True,
                text=True,
                check=False,
            )
            assert done.returncode == 0, done.stderr
            printed = done.stdout

    assert "November 2025" in (folder / "november.html").read_text("utf-8")
    header, *rows = openpyxl.load_workbook(folder / "november.xlsx")["Figures"].values
    [worst] = [dict(zip(header, row, strict=True)) for row in rows if row[1] == "DME-EAST-1"]
    assert (worst["failures"], worst["repair_seconds"]) == (2, (192 + 103) * 60)
    return daemon
