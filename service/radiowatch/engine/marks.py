"""The marks on incidents, by the id and by the subjects that they name."""

from radiowatch.config.aliases import Aliases
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.model.records import Anchor, Mark


class Marks:
    """It only grows, so other threads may read it meanwhile."""

    def __init__(self, aliases: Aliases) -> None:
        self._aliases, self.count = aliases, 0
        self.by_id: dict[str, list[Mark]] = {}
        """In time order."""
        self.by_subject: dict[SubjectId, list[tuple[Anchor, str]]] = {}
        """Each with the id."""

    @staticmethod
    def order(mark: Mark) -> tuple[object, ...]:
        """The same on every worker."""
        return mark.time, mark.incident, mark.act, mark.text, mark.by or ""

    def add(self, mark: Mark) -> None:
        self.by_id[mark.incident] = sorted([*self.by_id.get(mark.incident, ()), mark], key=self.order)
        for anchor in mark.anchors:
            self.by_subject.setdefault(self.subject_of(anchor), []).append((anchor, mark.incident))
        self.count += 1

    def subject_of(self, anchor: Anchor) -> SubjectId:
        is_item = anchor.scope == "item"
        return SubjectId(anchor.scope, self._aliases.present(anchor.name) if is_item else anchor.name)
