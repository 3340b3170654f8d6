"""The derived state as bytes. Items go a few at a time, since pickle holds a copy of all that it has seen."""

import io
import pickle
import zlib
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, cast

from radiowatch.config.item_settings import ItemSettings
from radiowatch.engine.alarms.kinds import kind_named
from radiowatch.engine.scheduler import Scheduler

_ITEMS_IN_A_PIECE = 50
_OWN_MODULES = ("radiowatch.engine.", "radiowatch.config.", "radiowatch.model.records", "radiowatch_stats.")
_OTHER_NAMES = {
    (maker.__module__, maker.__name__)
    for maker in (
        array,
        kind_named,
        *(cast(Any, one.__reduce_ex__(5)[0]) for one in (array("d"), Path(), ItemSettings())),
    )
}


def pack(scheduler: Scheduler, extras: object) -> Iterator[bytes]:
    """The first piece holds `extras` and all that the items share; the others hold the items."""
    policies = scheduler.fleet.policies
    accountings = [policy.accounting for policy in policies.known]
    shared = [policies, *policies.known, *accountings, *(one.windows for one in accountings)]
    places = {id(one): place for place, one in enumerate(shared)}
    references = dict.fromkeys(map(type, shared), lambda one: (_shared, (places[id(one)],)))
    yield _dumps((scheduler.without_items(), shared, extras), {})
    items = iter(scheduler.tiers[0].values())
    while some := list(islice(items, _ITEMS_IN_A_PIECE)):
        yield _dumps(some, references)


def unpack(pieces: Iterator[bytes]) -> tuple[Scheduler, Any]:
    """Damaged pieces can raise any exception."""
    scheduler, shared, extras = _StateUnpickler(next(pieces), ()).load()
    for piece in pieces:
        scheduler.tiers[0].update((entry.id, entry) for entry in _StateUnpickler(piece, shared).load())
    return scheduler, extras


def _shared(place: int) -> None:
    """Only its name is stored; on reading, it stands for the shared object at `place`."""


def _dumps(value: object, references: dict[Any, Any]) -> bytes:
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer, protocol=5)
    pickler.dispatch_table = references
    pickler.dump(value)
    return zlib.compress(buffer.getbuffer(), 1)


class _StateUnpickler(pickle.Unpickler):
    """Builds only the classes of derived state, so that write access to the store cannot run code here."""

    def __init__(self, piece: bytes, shared: Sequence[object]) -> None:
        super().__init__(io.BytesIO(zlib.decompress(piece)))
        self._shared = shared

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _shared.__name__):
            return self._shared.__getitem__
        if (module, name) in _OTHER_NAMES:
            return super().find_class(module, name)
        if module.startswith(_OWN_MODULES) and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"it names {module}.{name}, which is no part of the state")
