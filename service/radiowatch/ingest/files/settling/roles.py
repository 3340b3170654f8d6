"""Gives roles to the columns that no option names: by header where the content agrees, then by content."""

import re

from radiowatch.config.reading import ReadOptions, Role
from radiowatch.ingest.files.cells.dates import is_date, split_period
from radiowatch.ingest.files.cells.header_names import (
    hints_at,
    is_bare_unit,
    label_of,
    may_be_switch_on,
    roles_of,
    unit_of,
    words_in,
)
from radiowatch.ingest.files.cells.kinds import is_planned_flag, obvious_meaning, status_of
from radiowatch.ingest.files.cells.numbers import number
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.settling.columns import Columns
from radiowatch.ingest.files.table import squashed
from radiowatch.model.errors import quoted

_MOMENTS: tuple[Role, ...] = ("start", "end", "time")
_OTHERS: tuple[Role, ...] = ("item", "kind", "event", "duration", "interval", "id", "revision", "ref", "zone")
_FACTS: tuple[Role, ...] = ("cause", "cost", "labour_hours")
_ZONE_NAME = re.compile(
    r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/.+|(?:UTC|GMT).{0,6}"
    r"|[CEW]ES?T"
)


def choose_roles(columns: Columns, options: ReadOptions, notices: Notices) -> Role:
    """Adds to `columns`, and returns the role that places a row in time. Raises RadiowatchError."""
    _Claims(columns, notices).settle()
    _use_period(columns)
    moment = _choose_moment(columns, notices)
    _join_dates_and_clocks(columns, moment)
    _choose_words(columns, moment, options, notices)
    for index in columns.unused_indexes():
        values = columns.profiles[index].values
        if values and all(map(_ZONE_NAME.fullmatch, values)):
            columns.offer("zone", index)
        elif index == columns.sheet:
            columns.offer("item", index)
    if options.item_name:
        columns.drop_guess("item")
    taken = {*columns.skipped, *columns.roles.get("item", ())}.union(*columns.labels.values())
    for index, header in enumerate(columns.headers):
        if index not in taken and (label := label_of(header)):
            columns.labels.setdefault(label, (index,))
    return moment


class _Claims:
    """A header claims roles, each with a rank. A claim stands only if the column's content suits it."""

    def __init__(self, columns: Columns, notices: Notices) -> None:
        self._columns, self._roles, self._notices = columns, columns.roles, notices
        self._profiles = columns.profiles

    def settle(self) -> None:
        settled = set(self._columns.named)
        if settled & {"start", "time", "interval"} & set(self._roles):
            settled |= {"start", "time", "interval"}
        if "duration" in self._roles:
            settled.add("end")
        for role in _MOMENTS:
            if role not in settled and not (role == "time" and "start" in self._roles):
                self._take_moment(role)
        for role in (*_OTHERS, *_FACTS):
            if role not in settled:
                self._take(role, self._claims(role))

    def _take_moment(self, role: Role) -> None:
        claims, headers = self._claims(role), self._columns.headers
        has_day = any(hints_at("day", headers[i]) for _, i in claims + self._claims("time"))
        clocks = [claim for claim in claims if self._is_time_of_day(*claim, has_day)]
        dates = [claim for claim in claims if claim not in clocks]
        if clocks and not dates and role == "start":
            dates = [claim for claim in self._claims("time") if self._profiles[claim[1]].content != "clock"]
        self._take(role, dates or clocks)
        if dates and clocks:
            day = self._profiles[self._roles[role][0]]
            if day.holds_days or day.content != "date":
                self._roles[role] += (min(clocks)[1],)

    def _is_time_of_day(self, rank: int, index: int, has_day: bool) -> bool:
        profile = self._profiles[index]
        is_named = not hints_at("day", profile.header) and (rank == 0 or hints_at("clock", profile.header))
        return profile.content == "clock" or (profile.may_hold_clocks and has_day and is_named)

    def _claims(self, role: Role) -> list[tuple[int, int]]:
        """Ranks and indexes of the free columns. A column of kinds may be the cause as well."""
        shared = ("ticket", "kind", "ref") if role == "cause" else ("ticket",)
        taken = self._columns.skipped.union(*(own for r, own in self._roles.items() if r not in shared))
        return [
            (ranks[role], index)
            for index, ranks in enumerate(map(roles_of, self._columns.headers))
            if role in ranks and index not in taken and self._suits(role, ranks, index)
        ]

    def _suits(self, role: Role, ranks: dict[Role, int], index: int) -> bool:
        header = self._columns.headers[index]
        if role == "duration" and is_bare_unit(header):
            return "start" in self._roles or any(self._profiles[i].content == "date" for i in self._times())
        if role not in _MOMENTS:
            return True
        content = self._profiles[index].content
        if content == "period" or ranks[role] == 0:
            return content != "period"
        if role == "end" and may_be_switch_on(header):
            start = self._roles.get("start", ())
            alike = ("date", "clock", "empty", *(self._profiles[i].content for i in start))
            return bool(start) and index > start[0] and content in alike
        if role != "time" and "duration" in ranks:
            return content == "date" or (content == "clock" and self._has_partner(role, header))
        if "interval" in ranks:
            return content in ("date", "clock")
        if role == "start" and content in ("number", "empty") and not hints_at("clock", header):
            # Beside a `Date`, a `Fault` that holds numbers is a code.
            return all(self._profiles[other].content != "date" for _, other in self._claims("time"))
        words = self._profiles[index].values
        return content != "text" or (role == "end" and all(status_of(word) == "open" for word in words))

    def _times(self) -> tuple[int, ...]:
        """A lone `Hours` beside a `Date` may be a meter's reading. With `Minutes` it is a duration."""
        return self._roles.get("time", ()) if sum(map(is_bare_unit, self._columns.headers)) > 1 else ()

    def _has_partner(self, role: Role, header: str) -> bool:
        """`Down time` and `Repair time` are durations, unless `Up time` or their date is there too."""
        names = set(map(squashed, self._columns.headers)) - {squashed(header)}
        has_date = squashed(header).replace("time", "date") in names
        if role == "start":
            return has_date or "uptime" in names
        return has_date and len(self._roles.get("start", ())) == 2

    def _take(self, role: Role, claims: list[tuple[int, int]]) -> None:
        best = [index for rank, index in claims if rank == min(claims)[0]]
        headers = self._columns.headers
        if len(best) > 1:
            # The plainest name wins: `item` before `item name`, and `Asset ID` before `Asset name`.
            own = [index for index in best if squashed(headers[index]) == role]
            coded = [i for i in best if role == "item" and not squashed(headers[i]).endswith("name")]
            best = own or coded or best
        if len(best) == 1 or (role == "duration" and self._are_parts(best)):
            self._roles[role] = tuple(best)
        elif best and role not in ("ref", *_FACTS):
            best.sort(key=lambda index: not hints_at("actual", headers[index]))
            rivals = {f"{quoted(headers[index])} (column {index + 1})": index for index in best[:5]}
            raise self._notices.ask(
                f"the {role} may be {' or '.join(rivals)}; choose with --column {role}=NAME or number",
                {f"it is {name}": self._columns.naming(role, index) for name, index in rivals.items()},
            )

    def _are_parts(self, indexes: list[int]) -> bool:
        """`Hours` and `Minutes` add up, unless they are one length in two units."""
        units = [unit_of(self._columns.headers[index]) for index in indexes]
        if units not in ([3600, 60], [86400, 3600], [86400, 3600, 60], [3600, 60, 1]):
            return False
        larger = (number(cell, "point") or 0 for cell in self._profiles[indexes[0]].values)
        smaller = (number(cell, "point") or 0 for cell in self._profiles[indexes[1]].values)
        return all(amount == int(amount) for amount in larger) and all(amount < 60 for amount in smaller)


def _use_period(columns: Columns) -> None:
    """A cell such as `10:00-11:30` is both the start and the end."""
    roles = columns.roles
    own = roles.get("start") or roles.get("time", ())
    periods = [i for i in (*own, *columns.unused_indexes()) if columns.profiles[i].content == "period"]
    if len(periods) != 1 or "end" in roles.keys() | columns.named:
        return
    [index] = periods
    halves = filter(None, map(split_period, columns.profiles[index].values))
    is_dated, header = is_date(next(halves)[0]), columns.headers[index]
    if index in own:
        start = own
    elif is_dated and not own:
        start = (index,)
    elif len(own) == 1 and not is_dated and hints_at("clock", header) and columns.profiles[own[0]].holds_days:
        start = (*own, index)
    else:
        return
    roles.pop("time", None)
    roles["start"], roles["end"] = start, (index,)


def _choose_moment(columns: Columns, notices: Notices) -> Role:
    order: tuple[Role, ...] = ("start", "time", "interval")
    moments = [role for role in order if role in columns.roles]
    if not moments:
        dates = columns.likeliest_first("start")
        role: Role = "start" if len(dates) > 1 or "end" in columns.roles else "time"
        answers = {}
        for index in dates[:3]:
            is_timed = any(profile.content == "clock" for profile in columns.profiles)
            is_day = columns.profiles[index].holds_days and not is_timed
            answers[f"it is {quoted(columns.headers[index])}"] = columns.naming(role, index).under(
                ReadOptions(same_day="each" if is_day else None)
            )
        raise notices.ask(
            f"no column gives the time of a row. The columns are {columns.found()}. "
            "Name one with --column start=NAME for outages, --column time=NAME for events, "
            "or --column interval=NAME for times between failures",
            answers,
        )
    columns.drop_guess(*moments[1:])
    if len(rivals := [role for role in moments if role in columns.roles]) > 1:
        raise notices.error(f"give only one of --column {rivals[0]} and --column {rivals[1]}")
    if moments[0] == "interval":
        columns.roles.pop("end", None)
    return moments[0]


def _join_dates_and_clocks(columns: Columns, moment: Role) -> None:
    """A date takes the time of day that plainly belongs to it, and a time of day the date before it."""
    roles, profiles = columns.roles, columns.profiles
    both: tuple[Role, ...] = ("end", moment)
    alone = {role: roles[role][0] for role in both if len(roles.get(role, ())) == 1}
    clocks = [index for index in columns.unused_indexes() if profiles[index].content == "clock"]
    each_has_one = len(alone) == 2 and all(index + 1 in clocks for index in alone.values())
    for role, index in alone.items():
        free = columns.unused_indexes()
        if profiles[index].content == "clock" and index - 1 in free and profiles[index - 1].holds_days:
            if role != "end" or not hints_at("clerical", columns.headers[index - 1]):
                roles[role] = (index - 1, index)
        elif profiles[index].holds_days:
            first_word = words_in(columns.headers[index])[:1]
            for other in sorted(free, key=lambda other: other != index + 1):
                header = columns.headers[other]
                is_akin = hints_at("clock", header) or words_in(header)[:1] == first_word
                is_akin &= not hints_at("clerical", header)
                is_claimed = role in roles_of(header) or (role != "end" and "time" in roles_of(header))
                is_beside = other == index + 1 and (each_has_one or (is_akin and not unit_of(header)))
                if profiles[other].may_hold_clocks and (is_beside or (is_claimed and other in clocks)):
                    roles[role] = (index, other)
                    break


def _choose_words(columns: Columns, moment: Role, options: ReadOptions, notices: Notices) -> None:
    """Which columns tell the event, the kind, and whether the row counts at all."""
    roles, profiles = columns.roles, columns.profiles
    is_own_form = columns.is_called("time", "event") and "duration" not in roles
    are_outages = (moment == "start" or bool({"end", "duration"} & set(roles))) and not is_own_form
    if "event" in roles.keys() - columns.named:
        words = profiles[roles["event"][0]].values
        if are_outages and "event" in squashed(columns.header("event")):
            columns.offer("kind", *roles["event"])
        if are_outages or (any(map(status_of, words)) and not any(map(obvious_meaning, words))):
            del roles["event"]
    for index in columns.unused_indexes():
        header, words = columns.headers[index], profiles[index].values
        statuses = {status_of(word, header) for word in words} if profiles[index].holds_words else set()
        if "void" in statuses and None not in statuses:
            columns.offer("status", index)
    for index in columns.unused_indexes():
        if hints_at("status", columns.headers[index]) and not _tells_kinds(columns, index, False):
            columns.offer("status", index)
    known = any(obvious_meaning(word) for index in roles.get("kind", ()) for word in profiles[index].values)
    has_patterns = options.planned or options.unplanned or options.ignore
    if not (known or "event" in roles or {"kind", "event"} & columns.named):
        free = [*columns.unused_indexes(), *roles.get("cause", ())]
        found = [index for index in free if _tells_kinds(columns, index, not are_outages)]
        if found and not ("kind" in roles and (has_patterns or options.events)):
            roles["kind"] = (found[0],)
    needs_kinds = options.planned or options.unplanned or (options.ignore and "status" not in roles)
    if needs_kinds and not {"kind", "event"} & set(roles):
        if "cause" not in roles:
            raise notices.error(
                "--ignore, --planned and --unplanned need a column of kinds; name it with "
                f"--column kind=NAME. The columns are {columns.found()}"
            )
        roles["kind"] = roles["cause"]


def _tells_kinds(columns: Columns, index: int, may_be_events: bool) -> bool:
    """Whether it holds nothing but obvious kinds, and not failures alone."""
    meanings = set()
    for word in columns.profiles[index].values:
        meanings.add(
            "maintenance" if is_planned_flag(word, columns.headers[index]) else obvious_meaning(word)
        )
        if None in meanings:
            return False
    return "maintenance" in meanings or (may_be_events and {"failure", "repair"} <= meanings)
