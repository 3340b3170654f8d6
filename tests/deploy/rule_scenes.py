"""Writes series and expectations as `promtool test rules` wants them. One step is a minute, from 1970."""

import json
from urllib.parse import quote_plus

from radiowatch.metrics.exposition import pair
from tests.deploy.shipped import RULES
from tests.support.monitoring import promtool

MINUTES = 40
PAGES = "http://127.0.0.1:9780/"


def series(metric, value, instance="a", **labels):
    """`value` is a constant, or promtool's notation for a sequence."""
    name = metric if metric == "up" else f"radiowatch_{metric}"
    pairs = ",".join(pair(*label) for label in {"job": "radiowatch", "instance": instance, **labels}.items())
    values = value if isinstance(value, str) else during(0, MINUTES, value)
    return {"series": f"{name}{{{pairs}}}", "values": values}


def during(first, last, value=1):
    """A series that is exported from the minute `first` to the minute `last`, and then no more."""
    return " ".join(["_"] * first + [str(value)] * (last - first + 1) + ["stale"])


def firing(minute, alert, *expected):
    """`expected` is every alert of this name, each as its labels and summary."""
    runbook = {
        "runbook": f"docs/runbook.md#{alert.lower()}",
        "runbook_url": f"{PAGES}runbook#{alert.lower()}",
    }
    alerts = [
        {"exp_labels": labels, "exp_annotations": {"summary": summary, "page_url": _page(labels), **runbook}}
        for labels, summary in expected
    ]
    return {"eval_time": f"{minute}m", "alertname": alert, "exp_alerts": alerts}


def _page(labels):
    for label, path in (("item", "item"), ("facility", "facilities"), ("group", "groups")):
        if label in labels:
            return f"{PAGES}{path}?name={quote_plus(labels[label])}"
    return f"{PAGES}incidents?id={labels['incident']}" if "incident" in labels else PAGES


def firing_names(minute, *alerts):
    """These alerts fire, each once, and no other."""
    samples = [{"labels": f'{{alertname="{alert}"}}', "value": 1} for alert in alerts]
    query = 'count by (alertname) (ALERTS{alertstate="firing"})'
    return {"eval_time": f"{minute}m", "expr": query, "exp_samples": samples}


def scene(inputs, *expectations):
    return {
        "interval": "1m",
        "input_series": inputs,
        "alert_rule_test": [expected for expected in expectations if "alertname" in expected],
        "promql_expr_test": [expected for expected in expectations if "expr" in expected],
    }


def check_scenes(folder, scenes):
    path = folder / "scenes.yml"
    path.write_text(json.dumps({"rule_files": [str(RULES)], "evaluation_interval": "1m", "tests": scenes}))
    result = promtool("test", "rules", path)
    assert result.returncode == 0, result.stdout + result.stderr


def check(folder, inputs, *expectations):
    check_scenes(folder, [scene(inputs, *expectations)])
