"""The names of the items that have records, which are limited in number."""

from collections.abc import Iterable, Sequence
from typing import Final

from radiowatch.model.records import Event, Opening, Record, Removal
from radiowatch.store.database import Database
from radiowatch.store.rows import HIDDEN

NAMING_ITEMS: Final = (Event, Opening)
_REMOVAL_START: Final = f'["{Removal.__struct_config__.tag}",'


def enrol(
    database: Database, records: Sequence[Record], reasons: dict[int, str], max_items: int, known: set[str]
) -> set[str]:
    """Register new items while there is room, and give a reason for each record of the rest.

    Records that have a reason already are passed over. Returns the registered names that were not `known`.
    """
    named = {i: r.item for i, r in enumerate(records) if isinstance(r, NAMING_ITEMS) and i not in reasons}
    unknown = [name for name in dict.fromkeys(named.values()) if name not in known]
    stored: set[str] = set()
    for table, parameters in database.tables_of([(name,) for name in unknown]):
        sql = f"WITH asked (body) AS ({table}) SELECT {{lines}} FROM asked JOIN items ON name = body"
        stored.update((database.query(sql, *parameters)[0][0] or "").split("\n"))
    new = [name for name in unknown if name not in stored]
    room = max(max_items - database.query("SELECT count(*) FROM items")[0][0], 0)
    for table, parameters in database.tables_of([(name,) for name in new[:room]]):
        database.change(f"INSERT INTO items {table}", *parameters)
    excess = set(new[room:])
    reason = f"a new item past the limit of {max_items} items; raise `max_items` if the fleet is that large"
    reasons.update({index: reason for index, name in named.items() if name in excess})
    return set(unknown) - excess


def strike_off_empty(database: Database, names: Iterable[str]) -> None:
    """Those of these items that have only paperwork left."""
    for table, parameters in database.tables_of([(name,) for name in names]):
        sql = f"""DELETE FROM items WHERE name IN ({table}) AND NOT EXISTS (SELECT 1 FROM records
            WHERE subject = name AND substr(key, 1, 1) <> '{HIDDEN}' AND substr(body, 1, 5) <> ?)"""
        database.change(sql, *parameters, _REMOVAL_START)
