"""What has changed in a fleet since its caller last emptied this."""

from mypy_extensions import mypyc_attr

from radiowatch.engine.alarms.alarm import AlarmNews, Origin
from radiowatch.engine.alarms.book import AlarmBook


@mypyc_attr(serializable=True)
class Changes:
    def __init__(self) -> None:
        self.news: list[AlarmNews] = []
        self._subjects: dict[Origin, None] = {}  # in order, which is also the items' order in memory

    def note(self, subject: Origin) -> None:
        """It has a new status, or is gone."""
        self._subjects[subject] = None

    def take_subjects(self, but: set[Origin]) -> list[Origin]:
        taken = [subject for subject in self._subjects if subject not in but]
        self._subjects = {subject: None for subject in but if subject in self._subjects}
        return taken

    def take_news(self, alarms: AlarmBook) -> None:
        if (news := alarms.take_news()) is not None:
            self.news.append(news)

    def forget(self, subject: Origin) -> None:
        self.news.append(AlarmNews(subject, [], afresh=True))
        self.note(subject)
