"""Prometheus's text format. prometheus-client's own writer is several times too slow for a large fleet."""

import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import msgspec

from radiowatch.metrics.catalogue import Metric

Sample = tuple[Metric, str, int | float | None]
"""A metric, further labels as made by `labels`, and a value. None, NaN and infinity are left out."""

_RESERVED = {
    "alertname",
    "bound",
    "facility",
    "group",
    "instance",
    "item",
    "job",
    "kind",
    "le",
    "quantile",
    "severity",
    "source",
    "state",
    "window",
}


class Exposition:
    def __init__(self) -> None:
        self._families: defaultdict[Metric, list[Any]] = defaultdict(list)  # labels, more labels, value

    def add(self, subject: str, samples: Iterable[Sample], limit: int = -1) -> bool:
        """`subject` is the labels that the samples share. A metric has them in all its samples, or in none.

        Returns False if `limit` left any out.
        """
        families = self._families
        for metric, more, value in samples:
            if value is not None and value - value == 0:
                if not limit:
                    return False
                limit -= 1
                families[metric] += subject, more, value
        return True

    def series(self) -> Iterator[tuple[str, str]]:
        """Each series as it is written, with its value."""
        for metric, family in self._families.items():
            for subject, more, value in zip(family[::3], family[1::3], _values(family), strict=True):
                yield f"{metric.name}{{{subject}{more}}}" if subject else metric.name, value

    def chunks(self) -> Iterator[bytes]:
        """The text, a family at a time, so that a large fleet's is never in memory whole."""
        for metric, family in self._families.items():
            name = metric.name
            opening, closing = (name + "{", "} ") if family[0] else (name, " ")
            words = [opening, "subject", "more", closing, "value", "\n"] * (len(family) // 3)
            words[1::6], words[2::6], words[4::6] = family[::3], family[1::3], _values(family)
            yield f"# HELP {name} {metric.help}\n# TYPE {name} {metric.type}\n".encode()
            yield "".join(words).encode()


def _values(family: list[Any]) -> list[str]:
    # As JSON, numbers are written several times faster than by `repr`, and as exactly.
    return msgspec.json.encode(family[2::3], enc_hook=float).decode()[1:-1].split(",")


def pair(name: str, value: str) -> str:
    escaped = value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'{name}="{escaped}"'


@lru_cache(maxsize=4096)
def labels(**values: str) -> str:
    return "".join(f",{pair(name, value)}" for name, value in values.items())


def attributes(given: Mapping[str, str]) -> str:
    """Users' labels, under names that are legal, distinct, and clear of the ones that alerts rely on."""
    named: dict[str, str] = {}
    for name, value in given.items():
        legal = _legal_name(name)
        named[_distinct(legal, name) if legal in named or (legal != name and legal in given) else legal] = (
            value
        )
    return "".join(f",{pair(name, value)}" for name, value in named.items())


@lru_cache(maxsize=4096)
def _legal_name(name: str) -> str:
    legal = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")
    if not legal:
        return _distinct("label", name)
    return f"label_{legal}" if legal in _RESERVED or legal[0].isdigit() else legal


def _distinct(legal: str, name: str) -> str:
    return f"{legal}_{zlib.crc32(name.encode()):08x}"
