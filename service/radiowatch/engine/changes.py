"""What has changed in a fleet since its caller last emptied this."""

from mypy_extensions import mypyc_attr

from radiowatch.engine.alarms.alarm import AlarmNews, Origin
from radiowatch.engine.alarms.book import AlarmBook


@mypyc_attr(serializable=True)
class Changes:
    def __init__(self) -> None:
        self.news: list[AlarmNews] = []
        self.subjects: set[Origin] = set()
        """Those that have a new status, or are gone."""

    def take_news(self, alarms: AlarmBook) -> None:
        if (news := alarms.take_news()) is not None:
            self.news.append(news)

    def forget(self, subject: Origin) -> None:
        self.news.append(AlarmNews(subject, [], afresh=True))
        self.subjects.add(subject)
