"""Holds a daemon's answers against `analyze` for the same events and the same moment."""

from tests.support.commands import radiowatch


def assert_agrees_with_analyze(daemon, *arguments):
    """Returns the analysis. Alarms that late events withdrew are on the daemon's record only."""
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
