"""What the words in a column of kinds or events mean."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Literal

from radiowatch.config.reading import Meaning, NamedMeaning, ReadOptions
from radiowatch.ingest.files.table import is_blank, squashed
from radiowatch.model.errors import quoted
from radiowatch.model.patterns.search import is_found

_ADJECTIVE = "(?:ый|ое|ая|ые|ий|е|а|і)"
_UNPLANNED = (
    "(?:un|non|not)(?:planned|scheduled)|corrective|emergency|forced|breakdown|reactive"
    "|correctiv[oa]|corretiv[oa]|fortuite?|ungeplant"
    f"|(?:(?:вне|поза|не)планов|аварийн|аварійн){_ADJECTIVE}"
)
_PLANNED = (
    "planned|scheduled|preventive|preventative|routine|periodic"
    "|preventiv[oa]|programad[oa]|planifi[ée]e?|pr[ée]ventif|geplant"
    f"|(?:планов|регламентн|профилактическ|профілактичн){_ADJECTIVE}"
)
_SERVICING = (
    "maint(?:enance)?|inspection|calibration|overhaul|flight(?:check|inspection)|то|wartung|mantenimiento"
    "|(?:тех|техническое)?обслуживание|(?:тех|технічне)?обслуговування"
)
# A closed list: with any word allowed, "planned work ended" would start an outage.
_WORK = (
    f"(?:{_SERVICING}|outage|repair|downtime|work|shutdown|stop(?:page)?|servic(?:e|ing)|replacement"
    "|ремонт|работы|роботи|простой|простій|отключение|відключення|вимкнення|остановка|зупинка)s?"
)
_UP = "up|ok|online|onair|(?:back)?inservice|serviceable|operational"
_DOWN = "down|offline|offair|outofservice|us|unserviceable|problem"


def _work_that_is(qualifier: str) -> str:
    return f"(?:{qualifier})(?:{_WORK}){{0,2}}|{_WORK}(?:{qualifier})"


_WORDS: dict[Meaning, str] = {
    "failure": f"{_work_that_is(_UNPLANNED)}|{_DOWN}|fail(?:ure|ed)?|fault|cm|outage|trip(?:ped)?|firing"
    "|(?:fault|failure|outage)(?:start|begin)(?:ed)?|отказ|авария|неисправность|відмова|аварія|несправність"
    "|st[öo]rung|ausfall|panne|aver[ií]a",
    "maintenance": f"{_work_that_is(_PLANNED)}|{_SERVICING}|pp?m|ппр|профилактика|профілактика|регламент",
    "repair": f"{_UP}|repair(?:ed)?|restor(?:ed?|ation)|recover(?:ed|y)|resolved|fixed|clear(?:ed)?"
    "|(?:fault|failure|outage)(?:end(?:ed)?|cleared)|ремонт|восстановление|відновлення",
    "maintenance_start": "maint(?:enance)?(?:start(?:ed)?|begin)",
    "maintenance_end": "maint(?:enance)?(?:end(?:ed)?|finished|completed?)",
    "commission": "commission(?:ed)?|installed",
    "decommission": "decommission(?:ed)?|retired",
    "retract": "retract",
}
_BOUNDS = {"start": "start", "begin": "start", "end": "end", "stop": "end", "censored": "end"}
_BOUND_MEANINGS: dict[str, dict[str, Meaning]] = {
    "outage": {"start": "failure", "end": "repair"},
    "observation": {"start": "commission", "end": "decommission"},
}
_REPAIR_JOBS = ("repair", "repaired", "ремонт")
_STATES: dict[NamedMeaning, Meaning] = {"up": "repair", "down": "failure"}
_YES = frozenset(["yes", "y", "true", "1", "да", "так"])
_NO = frozenset(["no", "n", "false", "0", "нет", "ні"])

Status = Literal["void", "doubtful", "open", "counts"]
"""What a row's status says: that it never took place, may not have, is not over, or nothing against it."""

_STATUSES: dict[Status, str] = {
    "void": r"cancel(?:l?ed|ad[oa])?|withdrawn|void(?:ed)?|deleted|duplicate|dismissed|superseded|annul[ée]e?"
    r"|anulad[oa]|storniert|abgesagt|(?:отмен[её]н|скасован|аннулирован|анульован)\w{0,2}",
    "doubtful": "inactive|postponed|deferred|rescheduled|rejected|draft|tentative|proposed|test|falsealarm"
    "|invalid|obsolete|not(?:done|started)|scheduled|planned|(?:cancel|withdrawn|duplicate).+",
    "open": "open|stillopen|ongoing|active|inprogress|pending|present|problem|firing|tbd|ufn|perm(?:anent)?"
    "|untilfurthernotice",
    "counts": r"closed|completed?|done|finished|ended|approved|confirmed|final|new|updated|resolving|expired"
    r"|acknowledged|termin\w+|cerrad[oa]|erledigt|(?:закр[ыи]т|выполнен|виконан|завершен|усунен|устранен)\w{0,2}",
}

Bounds = Literal["outage", "observation"]
"""What the bare words Start and End are the start and end of."""


def are_only_bounds(words: Collection[str]) -> bool:
    return all(squashed(word) in _BOUNDS for word in words)


def is_planned_flag(word: str, header: str) -> bool:
    """Whether the word is yes or no under a header such as `Planned`."""
    return squashed(word) in _YES | _NO and obvious_meaning(header) == "maintenance"


def is_repair_job(word: str) -> bool:
    """Whether the word may be a kind of outage as well as the end of one."""
    return squashed(word) in _REPAIR_JOBS


@lru_cache(maxsize=4096)
def status_of(word: str, header: str = "") -> Status | None:
    """None for an unknown word. Under a header such as `Cancelled`, the word is yes or no."""
    name = squashed(word)
    if name in _YES | _NO | {"x"} and header and status_of(header) == "void":
        return "counts" if name in _NO else "void"
    known = (status for status, words in _STATUSES.items() if re.fullmatch(words, name))
    return next(known, "counts" if obvious_meaning(word) else None)


@lru_cache(maxsize=4096)
def obvious_meaning(word: str) -> Meaning | None:
    name = squashed(word)
    return next((meaning for meaning, words in _WORDS.items() if re.fullmatch(words, name)), None)


class Vocabulary:
    """Meanings by `--ignore`, then `--event-name`, then the other patterns, then the obvious words."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._named = {_key(word): meaning for word, meaning in options.events.items()}

    def is_state(self, word: str) -> bool:
        """Whether the word tells a state, which a log may repeat, and not a change."""
        return self._named.get(_key(word)) in _STATES or bool(re.fullmatch(f"{_UP}|{_DOWN}", squashed(word)))

    def is_void(self, word: str, header: str) -> bool:
        """Whether a row with this status is left out."""
        return bool(word) and (self._given(word) == "ignore" or status_of(word, header) == "void")

    def unmatched(self, words: Collection[str]) -> list[str]:
        """The options that apply to none of these words."""
        options, keys = self._options, set(map(_key, words))
        patterns = {"ignore": options.ignore, "planned": options.planned, "unplanned": options.unplanned}
        return [
            f"--{name} {quoted(pattern)}"
            for name, pattern in patterns.items()
            if pattern and not any(_found(pattern, word) for word in words)
        ] + [f"--event-name {quoted(word)}" for word in options.events if _key(word) not in keys]

    def event(self, word: str, bounds: Bounds | None) -> Meaning | None:
        """None for an unknown word."""
        return self._given(word) or obvious_meaning(word) or _bound(word, bounds)

    def kind(self, word: str, header: str, bounds: Bounds | None) -> Meaning | None:
        """The meaning in a row that is a whole outage. None for an unknown word."""
        if given := self._given(word):
            return given
        options = self._options
        # Failures go first, since a search for "planned" also finds "unplanned".
        if _found(options.unplanned, word):
            return "failure"
        if _found(options.planned, word):
            return "maintenance"
        if marker := _bound(word, bounds):
            return marker
        if bool(options.planned) != bool(options.unplanned):
            return "failure" if options.planned else "maintenance"
        if is_blank(word) or is_repair_job(word):
            return "failure"
        if is_planned_flag(word, header):
            return "maintenance" if squashed(word) in _YES else "failure"
        return obvious_meaning(word)

    def _given(self, word: str) -> Meaning | None:
        named = "ignore" if _found(self._options.ignore, word) else self._named.get(_key(word))
        return _STATES[named] if named == "up" or named == "down" else named


def _key(word: str) -> str:
    """Signs are kept beside digits and alone, so that the codes 1 and -1, or + and -, stay apart."""
    name = squashed(word)
    return name if name and not name.isdigit() else word.strip()


def _bound(word: str, bounds: Bounds | None) -> Meaning | None:
    return _BOUND_MEANINGS[bounds].get(_BOUNDS.get(squashed(word), "")) if bounds else None


def _found(pattern: str | None, word: str) -> bool:
    return bool(pattern and is_found(pattern, word))
