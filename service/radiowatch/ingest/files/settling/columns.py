"""Which column has which role, and the columns that the options name."""

import re
from dataclasses import dataclass

from radiowatch.config.reading import ReadOptions, Role
from radiowatch.ingest.files.notices import Notices, listed
from radiowatch.ingest.files.table import Table, squashed
from radiowatch.model.errors import quoted

Indexes = tuple[int, ...]
"""One column, or several whose cells are joined."""


@dataclass
class Columns:
    """`named` holds the roles that an option set or switched off."""

    headers: list[str]
    roles: dict[Role, Indexes]
    labels: dict[str, Indexes]
    named: frozenset[Role]

    def header(self, role: Role) -> str:
        return "+".join(self.headers[index] for index in self.roles.get(role, ()))

    def is_called(self, *roles: Role) -> bool:
        """Whether these columns bear Radiowatch's own names."""
        return all(squashed(self.header(role)) == role for role in roles)

    def drop_guess(self, *roles: Role) -> None:
        for role in set(roles) - self.named:
            self.roles.pop(role, None)

    def found(self) -> str:
        return _found(self.headers)

    def unused(self) -> list[str]:
        return [self.headers[index] for index in self.unused_indexes()]

    def unused_indexes(self) -> list[int]:
        used = {index for indexes in (*self.roles.values(), *self.labels.values()) for index in indexes}
        return [index for index, header in enumerate(self.headers) if header and index not in used]


def named_columns(table: Table, options: ReadOptions, notices: Notices) -> Columns:
    """Raises RadiowatchError if a named column is absent, or is there twice."""
    roles = {
        role: _required(table.headers, names, f"--column {role}=NAME", notices)
        for role, names in options.columns.items()
        if names
    }
    labels = {
        label: _required(table.headers, names, f"--label-column {label}=NAME", notices)
        for label, names in options.labels.items()
    }
    return Columns(table.headers, roles, labels, frozenset(options.columns))


def locate(headers: list[str], names: str) -> list[list[int]]:
    """For each part of `A+B`, the columns of that name, in any case or spacing, or of that number."""
    whole = [index for index, header in enumerate(headers) if header == names]
    return [whole] if whole else [_called(headers, name.strip()) for name in names.split("+")]


def _called(headers: list[str], name: str) -> list[int]:
    for form in (str, squashed, lambda header: squashed(re.sub(r"[(\[].*", "", header))):
        if form(name) and (found := [i for i, header in enumerate(headers) if form(header) == form(name)]):
            return found
    return [int(name) - 1] if re.fullmatch(r"[1-9]\d{0,3}", name) and int(name) <= len(headers) else []


def _required(headers: list[str], names: str, option: str, notices: Notices) -> Indexes:
    parts = locate(headers, names)
    if not all(parts):
        raise notices.error(
            f"there is no column {quoted(names)} for {option}; the columns are {_found(headers)}"
        )
    if any(len(part) > 1 for part in parts):
        raise notices.error(f"several columns are called {quoted(names)}; give the number of one in {option}")
    return tuple(part[0] for part in parts)


def _found(headers: list[str]) -> str:
    return listed([header for header in headers if header]) or "none"
