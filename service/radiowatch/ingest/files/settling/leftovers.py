"""Checks the chosen reading against each column that it leaves unused, and asks where one could matter."""

import re
from collections import Counter

from radiowatch.config.reading import ReadOptions, Role
from radiowatch.ingest.files.cells.dates import is_date, is_month_or_year, split_period
from radiowatch.ingest.files.cells.durations import has_units
from radiowatch.ingest.files.cells.header_names import hints_at, roles_of, unit_of
from radiowatch.ingest.files.cells.kinds import obvious_meaning, status_of
from radiowatch.ingest.files.cells.moments import is_calendar_number
from radiowatch.ingest.files.cells.numbers import number
from radiowatch.ingest.files.notices import Notices, listed
from radiowatch.ingest.files.settling.layout import Layout
from radiowatch.ingest.files.settling.profile import Profile
from radiowatch.ingest.files.settling.shape import Shape
from radiowatch.ingest.files.table import is_blank, squashed
from radiowatch.model.errors import quoted

_LONGEST_NAME = 40


class Leftovers:
    """`check` raises StopError. A role that an option names is not asked about again."""

    def __init__(self, layout: Layout, shape: Shape, options: ReadOptions, notices: Notices) -> None:
        self._layout, self._shape, self._options, self._notices = layout, shape, options, notices
        self._columns = columns = layout.columns
        self._roles, self._profiles = columns.roles, columns.profiles

    def check(self, is_dated: bool) -> None:
        """`is_dated` is false where the times are amounts of operation."""
        columns = self._columns
        if is_dated:
            self._check_zone()
            for index in columns.unused_indexes():
                self._check_clock(index)
            if not self._shape.paired:
                self._check_length()
                for index in columns.unused_indexes():
                    self._check_second_time(index)
        self._check_status()
        for index in columns.unused_indexes():
            self._check_words(index)
            self._check_versions(index)
        if not (self._options.item_name or "item" in columns.named):
            self._check_items_apart() if "item" in self._roles else self._check_no_names()

    def _ask(self, index: int, text: str, answers: dict[str, ReadOptions], likely: bool = True) -> Exception:
        """One more answer is always open: that the column does not matter."""
        skip = {"it does not matter": ReadOptions(skip_columns=(self._columns.name(index),))}
        header = quoted(self._columns.headers[index])
        return self._notices.ask(
            f"{header} is not used, but {text}", answers | skip if likely else skip | answers
        )

    def _check_zone(self) -> None:
        header = self._columns.header(self._layout.moment)
        found = re.search(r"\b([CEW]E)S?T\b", header)
        if found and not (self._options.timezone or "zone" in self._roles):
            answer = {f"times are in {found[1]}T, with its summer time": ReadOptions(timezone=f"{found[1]}T")}
            raise self._notices.ask(f"{quoted(header)} names a zone, and there is no --timezone", answer)

    def _check_clock(self, index: int) -> None:
        columns, profile = self._columns, self._profiles[index]
        is_named = hints_at("clock", profile.header) and not unit_of(profile.header)
        if profile.content != "clock" and not (profile.values and profile.may_hold_clocks and is_named):
            return
        both: tuple[Role, ...] = (self._layout.moment, "end")
        for role in both:
            day = self._roles.get(role, ())
            if len(day) == 1 and self._profiles[day[0]].holds_days:
                answers = {f"it is the time of the {role}": columns.naming(role, *day, index)}
                if "duration" not in self._roles:
                    answers["it is the duration"] = columns.naming("duration", index)
                text = f"may hold times of day, and {quoted(columns.header(role))} has none"
                raise self._ask(index, text, answers, likely=not hints_at("clerical", profile.header))

    def _check_length(self) -> None:
        """With starts alone, whatever could be the end or the duration."""
        columns, moment = self._columns, self._layout.moment
        if {"end", "duration"} & (columns.named | self._roles.keys()):
            return
        start = self._profiles[self._roles[moment][-1]]
        ends = columns.likeliest_first("end")
        if start.values and all(map(split_period, start.values)):
            ends.insert(0, self._roles[moment][-1])
        lengths = []
        for index in columns.unused_indexes():
            profile = self._profiles[index]
            are_numbers = profile.content == "number"
            if profile.content in ("clock", "period"):
                ends.append(index)
            if are_numbers and start.content == "number" and all(map(_may_be_date, profile.values)):
                ends.append(index)
            elif (
                profile.content == "clock"
                or (are_numbers and unit_of(profile.header))
                or (profile.content == "text" and all(map(has_units, profile.values)))
            ):
                lengths.append(index)
        if not (ends or lengths):
            self._check_numbers()
            return
        answers = {f"{quoted(columns.headers[i])} is the end": self._as_end(i) for i in ends[:3]}
        for index in lengths[:3]:
            answers[f"{quoted(columns.headers[index])} is the duration"] = columns.naming("duration", index)
        raise self._notices.ask(
            f"no column is known as the end, but {quoted(columns.headers[(ends or lengths)[0]])}"
            " holds times; give --column end=NAME, or --column end= to read starts alone",
            answers | {"the log has starts alone": columns.naming("end")},
        )

    def _check_numbers(self) -> None:
        columns = self._columns
        for index in () if self._layout.moment in columns.named else columns.unused_indexes():
            profile = self._profiles[index]
            is_known = roles_of(profile.header) or hints_at("id", profile.header)
            if profile.content == "number" and not (is_known or hints_at("version", profile.header)):
                answers = {"it is the duration": columns.naming("duration", index)}
                raise self._ask(index, "holds numbers, and outages have no length", answers, likely=False)

    def _as_end(self, index: int) -> ReadOptions:
        """A column of periods gives the start as well; of times of day, with the start's own date."""
        columns, moment = self._columns, self._layout.moment
        if self._profiles[index].content != "period" and index not in self._roles[moment]:
            return columns.naming("end", index)
        is_dated = any(is_date(half[0]) for half in map(split_period, self._profiles[index].values) if half)
        start = (index,) if is_dated else (self._roles[moment][0], index)
        return columns.naming(moment, *start).under(columns.naming("end", index))

    def _check_second_time(self, index: int) -> None:
        columns, header = self._columns, self._columns.headers[index]
        if self._profiles[index].content not in ("date", "period") or hints_at("clerical", header):
            return
        role = self._layout.moment if hints_at("start", header) else "end"
        if role not in self._roles or role in columns.named:
            return
        used, start = self._roles[role][0], self._roles[self._layout.moment][0]
        is_same = all(cells[index][:10] == cells[used][:10] for cells in columns.sample)
        is_same &= self._profiles[index].holds_days or all(c[index] == c[used] for c in columns.sample)
        if not is_same and (role != "end" or columns.follows(index, start)):
            raise self._ask(
                index,
                f"may be the {role} in place of {quoted(columns.header(role))}",
                {f"it is the {role}": self._as_end(index) if role == "end" else columns.naming(role, index)},
                likely=hints_at("actual", header),
            )

    def _check_status(self) -> None:
        columns = self._columns
        if "status" not in self._roles.keys() - columns.named:
            return
        [index] = self._roles["status"]
        header, words = columns.headers[index], self._profiles[index].values
        unclear = {
            word: status
            for word in words
            if (status := status_of(word, header)) in (None, "doubtful") and not self._shape.is_void(word)
        }
        if unclear and len(words) > 1 and self._profiles[index].holds_words:
            keep = {"they count": columns.naming("status", index)}
            doubtful = [word for word, status in unclear.items() if status]
            drop = {
                f"{listed(doubtful or unclear)} do not count": self._ignoring(index, doubtful or [*unclear])
            }
            raise self._notices.ask(
                f"rows may not count whose {quoted(header)} is {listed(unclear)}",
                drop | keep if doubtful else keep | drop,
            )

    def _ignoring(self, index: int, words: list[str]) -> ReadOptions:
        patterns = [self._options.ignore, *(f"^{re.escape(word)}$" for word in words)]
        return self._columns.naming("status", index).under(
            ReadOptions(ignore="|".join(filter(None, patterns)))
        )

    def _check_words(self, index: int) -> None:
        """Words that call a row off, or make it planned work, among others that are unknown."""
        columns, profile = self._columns, self._profiles[index]
        words = profile.values if profile.content == "text" else ()
        void = [word for word in words if status_of(word, profile.header) == "void"]
        if void and "status" not in columns.named:
            answer = columns.naming("status", index)
            raise self._ask(index, f"says {listed(void)} of some rows", {"those rows do not count": answer})
        if profile.holds_words and not ({"kind", "event"} & columns.named or self._shape.has_maintenance):
            planned = [word for word in words if obvious_meaning(word) == "maintenance"]
            if planned and not self._shape.paired and not hints_at("person", profile.header):
                pattern = "|".join(f"^{re.escape(word)}$" for word in planned)
                answer = columns.naming("kind", index).under(ReadOptions(planned=pattern))
                raise self._ask(
                    index, f"says {listed(planned)} of some rows", {"those are maintenance": answer}
                )

    def _check_versions(self, index: int) -> None:
        """Several versions of one notice would each count as an outage."""
        columns, profile = self._columns, self._profiles[index]
        if not hints_at("version", profile.header) or {"id", "revision"} & columns.named:
            return
        if len(profile.values) > 1 and all(map(str.isdecimal, profile.values)):
            for other in (*self._roles.get("id", ()), *columns.unused_indexes()):
                ids = self._profiles[other]
                if other != index and hints_at("id", ids.header) and len(ids.values) < ids.values.total():
                    answer = columns.naming("id", other).under(columns.naming("revision", index))
                    text = f"may number the versions of each {quoted(ids.header)}"
                    raise self._ask(index, text, {"only the last version counts": answer})

    def _check_items_apart(self) -> None:
        columns = self._columns
        [item] = self._roles["item"]
        shared = self._places_of(item)
        rivals = [index for index in columns.unused_indexes() if "item" in roles_of(columns.headers[index])]
        apart = columns.naming("item", *sorted({item, *shared, *rivals}))
        advice = f"to keep them apart give --column {quoted('item=' + apart.columns['item'])}"
        if shared:
            problem = f"{next(iter(shared.values()))}, and would be one item; {advice}"
            if not columns.is_called("item") or columns.sheet in shared:
                raise self._notices.ask(
                    f"{problem}, or else --column {quoted('item=' + columns.name(item))}",
                    {"they are different equipment": apart, "it is the same": columns.naming("item", item)},
                )
            self._notices.say(problem)
        elif rivals:
            names = listed([columns.headers[index] for index in rivals])
            self._notices.say(f"rows that differ only in {names} are one item; {advice}")

    def _places_of(self, item: int) -> dict[int, str]:
        """Each column that may name a site and has two values beside one item, with an example.

        Under an unknown header, a site is a few words that stand to the left of the item.
        """
        columns = self._columns
        before = range(item if self._layout.is_ordered else 0)
        unknown = [i for i in self._nameless() if i in before and _may_be_sites(self._profiles[i])]
        places = [
            index
            for index, header in enumerate(columns.headers)
            if index not in (item, *columns.skipped)
            and (hints_at("place", header) or index == columns.sheet or index in unknown)
        ]
        first: dict[tuple[int, str], str] = {}
        shared: dict[int, str] = {}
        for row in self._layout.rows() if places else ():
            for index in places:
                if row.problem or index in shared or is_blank(row.cells[index]) or not row.cells[item]:
                    continue
                name, place = self._layout.spelling(row.cells[item]), row.cells[index]
                earlier = first.setdefault((index, name), place)
                if earlier != place and squashed(earlier) != squashed(place):
                    shared[index] = (
                        f"{quoted(name)} has both {quoted(earlier)} and {quoted(place)} "
                        f"under {quoted(columns.headers[index])} ({row.place})"
                    )
        return shared

    def _nameless(self) -> list[int]:
        """The unused columns of text whose header tells nothing."""
        return [
            index
            for index in self._columns.unused_indexes()
            if self._profiles[index].content == "text"
            and not roles_of(header := self._columns.headers[index])
            and not any(hints_at(hint, header) for hint in ("person", "remark", "id", "status"))
            and not all(map(obvious_meaning, self._profiles[index].values))
        ]

    def _check_no_names(self) -> None:
        """With no item column, any column of names. Those that look like tags come first."""
        columns = self._columns
        places = [i for i, header in enumerate(columns.headers) if hints_at("place", header)]
        merits: Counter[int] = Counter()
        for index in {*self._nameless(), *places} - columns.skipped:
            names = self._profiles[index].values
            if len(names) < 2 or max(map(len, names)) > _LONGEST_NAME:
                continue
            are_tags = 2 * sum(name.isupper() or bool(re.search(r"\d", name)) for name in names) > len(names)
            if 3 * len(names) <= 2 * names.total() or (are_tags and len(names) < 30):
                is_whole = not any(is_blank(cells[index]) for cells in columns.sample)
                merits[index] = 4000 * is_whole + 2000 * are_tags + len(names)
        if merits:
            best = [index for index, _ in merits.most_common(3)]
            answers = {
                f"it is {quoted(columns.headers[i])}": columns.naming(
                    "item", *sorted({i, *self._places_of(i)})
                )
                for i in best
            }
            raise self._notices.ask(
                f"no column is known as the item, but {quoted(columns.headers[best[0]])} holds "
                f"{listed(self._profiles[best[0]].values, 3)}; "
                "give --column item=NAME, or --item-name NAME if all rows are of one item",
                answers | {"all rows are of one item": ReadOptions(item_name=self._layout.item_name)},
            )


def _may_be_sites(profile: Profile) -> bool:
    """Not the names of months or days, nor a serial number for each row."""
    are_serial = len(profile.values) == profile.values.total() and re.search(r"\d", "".join(profile.values))
    return profile.holds_words and not are_serial and not all(map(is_month_or_year, profile.values))


def _may_be_date(cell: str) -> bool:
    amount = number(cell, "point")
    return amount is not None and is_calendar_number(amount, cell)
