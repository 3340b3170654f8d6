"""What the reader asks where a file can be read in more than one way."""

from collections.abc import Sequence
from typing import NamedTuple

from radiowatch.config.reading import ReadOptions
from radiowatch.model.errors import RadiowatchError


class Question(NamedTuple):
    text: str
    answers: dict[str, ReadOptions]
    """What may be the case, with the options that say so. The likeliest is first. There may be none."""

    @property
    def likeliest(self) -> ReadOptions:
        return next(iter(self.answers.values()), ReadOptions())


class StopError(RadiowatchError):
    """The file gives no figures until these are answered. Each takes the likeliest answer to those before."""

    def __init__(self, questions: Sequence[Question]) -> None:
        super().__init__("\n".join(question.text for question in questions))
        self.questions = list(questions)

    @property
    def suggested(self) -> ReadOptions:
        """The options to add, which give each question its likeliest answer."""
        return ReadOptions().under(*(question.likeliest for question in self.questions))
