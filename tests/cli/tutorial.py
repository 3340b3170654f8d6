"""Follows docs/tutorial.md: each `sh` block is run, and must print the `text` block that comes after it."""

import os
import re
import subprocess
from urllib.parse import urlsplit

import openpyxl

from tests.deploy.shipped import RULES
from tests.support.commands import ROOT
from tests.support.daemon import Daemon
from tests.support.monitoring import Prometheus
from tests.support.processes import eventually, program

BLOCKS = re.findall(r"```(sh|text)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.DOTALL)


def follow_tutorial(command, folder, run):
    """Only the daemon's port differs from the page."""
    program("curl", "curl")
    daemon, printed = Daemon(folder, program=[command]), ""
    environment = os.environ | {"PATH": f"{command.parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    for kind, text in BLOCKS:
        if kind == "text":
            for line in text.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
        elif text == "radiowatch serve\n":
            run(daemon)
            labels = {"pages_url": daemon.url}
            prometheus = run(Prometheus(folder / "prometheus", [daemon], [RULES], external_labels=labels))
        else:
            if "--kind flapping" in text:
                check_alert(prometheus, daemon)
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


def check_alert(prometheus, daemon):
    def firing():
        alerts = prometheus.http.get("/api/v1/alerts").json()["data"]["alerts"]
        return [one for one in alerts if one["labels"]["alertname"] == "RadiowatchItemFlapping"]

    [alert] = eventually(firing)
    page, runbook = (alert["annotations"][name] for name in ("page_url", "runbook_url"))
    assert (alert["state"], page) == ("firing", f"{daemon.url}/item?name=DME-WEST-1")
    assert "<title>DME-WEST-1" in daemon.http.get(page).text
    assert runbook.startswith(daemon.url)
    assert f'<h3 id="{urlsplit(runbook).fragment}">RadiowatchItemFlapping' in daemon.http.get(runbook).text
