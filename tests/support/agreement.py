"""Holds a daemon's answers against `analyze` for the same events and the same moment."""

from tests.support.commands import radiowatch


def assert_agrees_with_analyze(daemon, *arguments):
    """Returns the analysis. A log has no announcements, so it cannot give the withdrawn alarms."""
    daemon.wait_until(daemon.ready)  # groups wait while any worker has a backlog
    before = daemon.alarms()
    reply = daemon.get("/api/v1/items", limit=10_000)
    after = daemon.alarms()
    analysis = radiowatch("analyze", *arguments, "--until", reply["as_of"], "--format", "json").json()
    assert len(reply["items"]) == len(analysis["items"])
    for served, analyzed in zip(reply["items"], analysis["items"], strict=True):
        assert served == analyzed, f"{served}\n!=\n{analyzed}"
    # An alarm may fall due between two requests.
    served = [[alarm for alarm in alarms if alarm["status"] != "withdrawn"] for alarms in (before, after)]
    assert analysis["alarms"] in served, [alarm for alarm in served[1] if alarm not in analysis["alarms"]]
    return analysis


def assert_agrees_with_its_export(daemon, store=None):
    """Returns the alarms, the withdrawn ones included."""
    path, config = (
        daemon.folder / "export.jsonl",
        ["--config", daemon.config_path] * daemon.config_path.exists(),
    )

    def agreed():
        """The daemon announces an alarm a moment after it has shown it."""
        served, as_of = daemon.alarms(), daemon.get("/api/v1/items", limit=1)["as_of"]
        assert radiowatch("export", "--store", store or daemon.store, "-o", path).status == 0
        analyzed = radiowatch("analyze", path, *config, "--until", as_of, "--format", "json").json()["alarms"]
        return [served] if served == analyzed else None

    return daemon.wait_until(agreed)[0]
