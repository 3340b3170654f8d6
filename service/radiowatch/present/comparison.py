"""A comparison in words and as JSON. The fields are public, and docs/guides/make-a-report.md lists them."""

from collections.abc import Iterator

from radiowatch.model.times import rfc3339
from radiowatch.present.coverage import some_of
from radiowatch.present.json_output import Json, totals_json
from radiowatch.present.wording import exact_percent
from radiowatch.reports.comparison import Comparison, Side

_VERDICTS = {
    "better": "Better: failures have become rarer.",
    "worse": "Worse: failures have become more frequent.",
    "not_shown": "No change is shown. That does not show that there is none.",
}


def finding(comparison: Comparison) -> str:
    return _VERDICTS[comparison.change.verdict]


def explanations(comparison: Comparison) -> Iterator[str]:
    change, confidence = comparison.change, exact_percent(comparison.view.config.confidence)
    if change.estimate is None or change.upper is None:
        yield "There was no failure before, so the ratio of the rates has no estimate."
    else:
        yield (
            f"The failure rate after is {change.estimate:.3f} times that before. "
            f"The {confidence} interval is {change.lower:.3f} to {change.upper:.3f}."
        )
    if change.dispersion > 1:
        yield "The interval is widened, because the failures cluster or are too few to show that they do not."
    yield "Items chosen for their bad record tend to look better afterwards, even if nothing is done."
    if comparison.left_out:
        yield f"Left out, since they did not operate on both sides: {some_of(comparison.left_out)}."


def comparison_json(comparison: Comparison) -> Json:
    change = comparison.change
    return {
        "at": rfc3339(comparison.after.start),
        "items": comparison.items,
        "left_out": comparison.left_out,
        "before": _side(comparison.before),
        "after": _side(comparison.after),
        "confidence": comparison.view.config.confidence,
        "rate_ratio": {"estimate": change.estimate, "lower": change.lower, "upper": change.upper},
        "dispersion": change.dispersion,
        "verdict": change.verdict,
    }


def _side(side: Side) -> Json:
    figures = totals_json(side.totals)
    del figures["mttr_seconds"]  # a repair that runs across the instant is not counted on both sides
    return {
        "start": rfc3339(side.start),
        "end": rfc3339(side.end),
        **figures,
        "own_failures": side.own_failures,
    }
