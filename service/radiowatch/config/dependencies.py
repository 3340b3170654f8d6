"""How a dependency is written, and when dependencies form a circle."""

import re
from collections import deque
from collections.abc import Callable, Container, Iterable, Mapping

from radiowatch.config.aliases import Aliases
from radiowatch.config.facilities import Makeup, Member
from radiowatch.config.item_settings import ItemSettings
from radiowatch.config.sections import KeyedError, about
from radiowatch.model.errors import quoted
from radiowatch.model.validation import clean_name

DEPENDS_ON, MEMBER_OF = "depends_on", "member_of"
"""The labels through which an inventory gives an item's dependencies, and its facilities."""

_LABEL = re.compile(r"\{([^{}]+)\}")


def names_in(label: str) -> list[str]:
    return [name for part in label.split(";") if (name := part.strip())]


def filled(template: str, labels: Mapping[str, str]) -> str:
    """A label that the item lacks stays in its braces."""
    return _LABEL.sub(lambda found: labels.get(found[1], found[0]), template)


def named(name: str, facilities: Container[str], aliases: Aliases) -> Member:
    """A facility comes before an item of the same name, since it stands for that item and its spares."""
    return Member("facility", name) if name in facilities else Member("item", aliases.present(name))


def circle_through(
    start: Member, first: Member, rests_on: Callable[[Member], Iterable[Member]]
) -> str | None:
    """The shortest way from `start` by `first` back to `start`, in words."""
    came_from, queue = {first: start}, deque([first])
    while queue and start not in came_from:
        for further in rests_on(here := queue.popleft()):
            if further not in came_from:
                came_from[further] = here
                queue.append(further)
    if start not in came_from:
        return None
    way = [start, came_from[start]]
    while way[-1] != start:
        way.append(came_from[way[-1]])
    return " -> ".join(one.name for one in reversed(way))


def check_templates(settings: ItemSettings, key: str) -> None:
    """Raises KeyedError."""
    for index, template in enumerate(settings.depends_on or ()):
        with about(f"{key}.depends_on[{index}]"):
            if clean_name(template, "the name") != template:
                raise ValueError(f"{quoted(template)} has spaces or marks that no name keeps")
            if re.search("[{}]", _LABEL.sub("", template)):
                raise ValueError(f"in {quoted(template)}, write a label in braces, as in UPS-{{station}}")


def check_for_circles(
    by_item: Mapping[str, ItemSettings], makeups: Mapping[str, Makeup], aliases: Aliases
) -> None:
    """Raises KeyedError. A circle that rests on labels is found only once the items are known."""
    stated = [
        (f"by_item.{item}.depends_on[{index}]", Member("item", aliases.present(item)), needed)
        for item, settings in by_item.items()
        for index, needed in enumerate(named(one, makeups, aliases) for one in settings.depends_on or ())
    ]
    edges = {Member("facility", name): [term.member for term in one.terms] for name, one in makeups.items()}
    for _, item, needed in stated:
        edges.setdefault(item, []).append(needed)
    for key, item, needed in stated:
        if circle := circle_through(item, needed, lambda one: edges.get(one, ())):
            raise KeyedError(key, f"the dependencies form a circle: {circle}")
