"""What each facility is made of: the members in the configuration, and the items that name it in a label."""

from collections.abc import Iterable, Iterator, Mapping

from radiowatch.config.dependencies import MEMBER_OF, names_in
from radiowatch.config.facilities import FacilitySettings, Makeup, Member, Term
from radiowatch.engine.accounting.states import LONG_AGO, NEVER


class Makeups(Mapping[str, Makeup]):
    def __init__(self, configured: dict[str, Makeup]) -> None:
        self._configured = configured
        self._listed: dict[str, set[str]] = {}  # by facility
        self._listings: dict[str, list[str]] = {}  # by item
        self._around: dict[Member, list[str]] = {}  # the configured facilities that it is in, at any depth
        for name in configured:
            for member in {term.member for inner in self.nested_in(name) for term in inner.terms}:
                self._around.setdefault(member, []).append(name)

    def __getitem__(self, name: str) -> Makeup:
        if name not in self:
            raise KeyError(name)
        makeup = self._configured.get(name) or Makeup(name, FacilitySettings(), ())
        dated = {term.member for term in makeup.terms}
        listed = (Member("item", item) for item in sorted(self._listed.get(name, ())))
        further = (Term(member, LONG_AGO, NEVER) for member in listed if member not in dated)
        return makeup._replace(terms=(*makeup.terms, *further))

    def __contains__(self, name: object) -> bool:
        return name in self._configured or name in self._listed

    def __iter__(self) -> Iterator[str]:
        return iter(self._configured | self._listed)

    def __len__(self) -> int:
        return len(self._configured | self._listed)

    def take(self, item: str, labels: Mapping[str, str]) -> list[str]:
        """Returns the facilities whose makeup this changes, at any depth."""
        old, new = self._listings.pop(item, []), names_in(labels[MEMBER_OF]) if MEMBER_OF in labels else []
        if new:
            self._listings[item] = new
        if old == new:
            return []
        changed = sorted(set(old) ^ set(new))
        for name in changed:
            self._listed.setdefault(name, set()).symmetric_difference_update([item])
            if not self._listed[name]:
                del self._listed[name]
        return self._with_those_around(changed)

    def facilities_of(self, item: str) -> list[str]:
        """At any depth and any time."""
        configured = self._around.get(Member("item", item), [])
        if item not in self._listings:
            return configured
        return list(dict.fromkeys(configured + self._with_those_around(self._listings[item])))

    def nested_in(self, name: str) -> list[Makeup]:
        """The facility and all within it, each after those within itself."""
        found: dict[str, Makeup] = {}
        path = [name]
        while path:
            members = (term.member for term in self[path[-1]].terms)
            if inner := [one.name for one in members if one.scope == "facility" and one.name not in found]:
                path += inner
            else:
                found.setdefault(done := path.pop(), self[done])
        return list(found.values())

    def _with_those_around(self, names: Iterable[str]) -> list[str]:
        return [one for name in names for one in (name, *self._around.get(Member("facility", name), ()))]
