"""Items that have been renamed."""

from collections.abc import Mapping

from radiowatch.config.sections import KeyedError, about
from radiowatch.model.validation import clean_name


class Aliases:
    """Raises KeyedError for a name that no item can have, or that leads back to itself."""

    def __init__(self, given: Mapping[str, str]) -> None:
        renamed, chains = {}, []
        for old, new in given.items():
            with about(f"aliases.{old}"):
                renamed[clean_name(old, "the old name")] = clean_name(new, "the present name")
        for old in renamed:
            chain = [old]
            while chain[-1] in renamed:
                chain.append(renamed[chain[-1]])
                if chain[-1] in chain[:-1]:
                    raise KeyedError(f"aliases.{old}", f"the names form a circle: {' -> '.join(chain)}")
            chains.append(chain)
        self._present = {chain[0]: chain[-1] for chain in chains}
        self._former: dict[str, list[str]] = {}
        for chain in sorted(chains, key=lambda chain: (-len(chain), chain)):
            self._former.setdefault(chain[-1], []).append(chain[0])

    def present(self, name: str) -> str:
        return self._present.get(name, name)

    def names_of(self, item: str) -> list[str]:
        """Of the item with this present name: the oldest first, and the present one last."""
        return [*self._former.get(item, ()), item]


NO_ALIASES = Aliases({})
