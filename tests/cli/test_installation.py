"""The product as a user gets it: installed outside the checkout, and through the demo."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv

import httpx
import pytest

from tests.cli.tutorial import follow_tutorial
from tests.support.commands import ROOT
from tests.support.histories import deteriorated, write_events
from tests.support.processes import Process
from tests.support.programs import program
from tests.support.sizes import size

LIMITS = "defaults: {design: {mtbf: 500h, mttr: 30m}, thresholds: {availability: {warning: 0.997}}}"


def rounded(text):
    """As lines. A compiler may round the last digit another way, but must leave whole numbers whole."""
    return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.9e}", text).splitlines()


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def is_compiled(python):
    """Asks a module of the statistics and one of the service where they were loaded from."""
    imports = "import radiowatch.model.wire as a, radiowatch_stats.changepoint.cusum as b"
    paths = call(python, "-c", f"{imports}; print(a.__file__); print(b.__file__)").splitlines()
    [answer] = {not path.endswith(".py") for path in paths}
    return answer


def wheel(source, folder):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder / "dist", source)
    return next((folder / "dist").glob("*.whl"))


def git_url(source, folder):
    git = program("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for step in (("init",), ("add", "."), ("commit", "-m", "test")):
        call(*git, *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, pytest.param(git_url, marks=pytest.mark.long)])
def test_copy_installed_with_no_compiler_serves_and_analyzes(
    package, tmp_path, start_daemon, run, monkeypatch
):
    """Under `make test COMPILED=1`, as in CI, this also compares compiled results with plain ones."""
    history, limits = tmp_path / "history.jsonl", tmp_path / "limits.yaml"
    limits.write_text(LIMITS)
    here = sys.executable, "-m", "radiowatch"
    call(*here, "simulate", f"--items={size(quick=20, full=40)}", "--output", history)
    analyze = "analyze", history, "--config", limits, "--format=json"
    backfill = "backfill", history, "--config", limits, "--step=5d"
    assert is_compiled(sys.executable) == bool(os.environ.get("RADIOWATCH_TEST_COMPILED"))
    expected, series = rounded(call(*here, *analyze)), rounded(call(*here, *backfill))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv(
        *(("CC", str(tmp_path / "no-compiler")) if package is wheel else ("RADIOWATCH_COMPILE", "0"))
    )
    source, home = tmp_path / "source", tmp_path / "venv"
    for part in ("service", "detectors"):
        shutil.copytree(
            ROOT / part, source / part, symlinks=True, ignore=shutil.ignore_patterns("__pycache__")
        )
    (source / "docs").mkdir()
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "docs/runbook.md"):
        shutil.copy(ROOT / name, source / name)
    venv.create(home)
    # The dependencies come from this environment, but not its link to the checkout.
    next(home.glob("lib/*/site-packages")).joinpath("dependencies.pth").write_text(
        sysconfig.get_path("platlib")
    )
    install = "install", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"
    call(home / "bin" / "python", "-m", "pip", *install, package(source, tmp_path))
    shutil.rmtree(source)
    assert str(home) in call(
        home / "bin" / "python", "-c", "import radiowatch; print(radiowatch)", cwd=tmp_path
    )
    assert not is_compiled(home / "bin" / "python")

    command, log = home / "bin" / "radiowatch", write_events(tmp_path / "log.jsonl", deteriorated())
    assert "failure_rate_increase" in call(command, "analyze", log, cwd=tmp_path)
    assert (rounded(call(command, *analyze)), rounded(call(command, *backfill))) == (expected, series)
    assert any('"raised_at"' in line for line in expected)
    assert any("radiowatch_alarm_onset" in line for line in series)
    assert "<svg" in call(command, "analyze", log, "--format=html", cwd=tmp_path)
    if package is wheel:
        daemon = follow_tutorial(command, tmp_path / "tutorial", run)
    else:
        daemon = start_daemon(program=[command])
    assert "RadiowatchItemDown" in daemon.http.get("/runbook").text
    assert "is not compiled" in daemon.log
    daemon.post(*deteriorated())
    assert "Failing more often" in daemon.http.get("/").text


def test_demo_starts_a_daemon_says_where_to_look_and_stops_it(tmp_path):
    demo = Process(tmp_path, [sys.executable, ROOT / "demo" / "run.py"]).start(wait=False)
    try:
        demo.wait_until(lambda: "Ctrl-C" in demo.log)
        url = re.search(r"Metrics +(\S+)", demo.log)[1]
        assert "ILS-ALDER-LOC: failing more than its peers" in demo.log
        assert "UPS-CEDAR is down, and 7 items failed with it. Out of service: ILS Cedar, VHF" in demo.log
        assert "radiowatch_items 155" in httpx.get(url, trust_env=False).text
    finally:
        demo.stop()
    with pytest.raises(httpx.ConnectError):
        httpx.get(url, trust_env=False)
