"""What each item depends on, from its settings and its labels."""

from collections.abc import Container, Mapping
from functools import cache
from typing import NamedTuple

from radiowatch.config.aliases import Aliases
from radiowatch.config.dependencies import DEPENDS_ON, circle_through, filled, named, names_in
from radiowatch.config.facilities import Makeup, Member
from radiowatch.engine.doubts import Doubt, dependency_circle, unknown_dependency
from radiowatch.engine.policy import Policy


class Need(NamedTuple):
    name: str
    place: str
    """Where it is written."""


def needs_of(policy: Policy, labels: Mapping[str, str]) -> list[Need]:
    needs = [
        Need(filled(template, labels), f"{policy.depends_on_key}[{index}] in the configuration")
        for index, template in enumerate(policy.settings.depends_on or ())
    ]
    if DEPENDS_ON in labels:
        needs += [
            Need(filled(name, labels), f"the inventory's {DEPENDS_ON}")
            for name in names_in(labels[DEPENDS_ON])
        ]
    return needs


class Dependencies(NamedTuple):
    of: dict[str, list[Member]]
    dependents: dict[Member, list[str]]
    doubts: list[Doubt]

    @classmethod
    def resolved(
        cls,
        needs: Mapping[str, list[Need]],
        known: Container[Member],
        makeups: Mapping[str, Makeup],
        aliases: Aliases,
    ) -> Dependencies:
        """A need that matches nothing, or is part of a circle, is a doubt and has no effect."""

        @cache
        def rests_on(one: Member) -> list[Member]:
            if one.scope == "item":
                return [named(need.name, makeups, aliases) for need in needs.get(one.name, ())]
            return [m for m, _, _ in makeups[one.name].terms if m.scope == "facility" or m.name in needs]

        found = cls({}, {}, [])
        unknown: dict[Need, list[str]] = {}
        for name in sorted(needs):
            item = Member("item", name)
            for need, needed in zip(needs[name], rests_on(item), strict=True):
                if needed == item:
                    continue  # a rule for all of a station's items also reaches the one that it names
                if needed.scope == "item" and needed not in known:
                    unknown.setdefault(need, []).append(name)
                elif circle := circle_through(item, needed, rests_on):
                    found.doubts.append(dependency_circle(name, need.place, circle))
                else:
                    found.of.setdefault(name, []).append(needed)
                    found.dependents.setdefault(needed, []).append(name)
        found.doubts.extend(unknown_dependency(items, *need) for need, items in unknown.items())
        return found
