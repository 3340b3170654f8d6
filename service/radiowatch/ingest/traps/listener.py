"""The socket that traps arrive at, and what becomes of each datagram short of storing it."""

import select
import socket
import time
from collections.abc import Callable, Iterator
from ipaddress import ip_address
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import msgspec

from radiowatch.config.connections import split_address
from radiowatch.config.traps import Traps
from radiowatch.ingest.source import SourceError
from radiowatch.ingest.traps.rules import Trap, event_of
from radiowatch.model.errors import RadiowatchError, RecordError
from radiowatch.model.records import Event, Refusal, content_digest
from radiowatch.model.times import SECOND, wall_clock

if TYPE_CHECKING:
    from radiowatch.ingest.traps.receiver import Notification, Receiver

Verdict = Literal["matched", "ignored", "unmatched", "unauthenticated", "damaged"]

_MOMENT_SECONDS = 0.25
_BUFFER_BYTES = 4 * 1024 * 1024
_RETRIES_WITHIN = 600 * SECOND
_INFORMS_REMEMBERED = 10_000
_RENEWED_AFTER = 20_000
"""Datagrams. pysnmp never frees what it noted of some that it refused, or that got no answer."""


class Arrival(NamedTuple):
    verdict: Verdict
    where: str
    event: Event | None = None
    refusal: Refusal | None = None
    confirm: Callable[[], None] | None = None
    """Answers an inform."""


def receiver_for(settings: Traps, send: Callable[[bytes, Any], object] = lambda *_: None) -> Receiver:
    """Raises RadiowatchError if a secret cannot be used, or pysnmp is not installed."""
    try:
        from radiowatch.ingest.traps.receiver import Receiver
    except ImportError:
        raise RadiowatchError("`traps` needs the extra `snmp`: pip install 'radiowatch[snmp]'") from None
    return Receiver(settings, send)


class Listener:
    """Methods raise SourceError."""

    def __init__(self, settings: Traps) -> None:
        host, port = split_address(settings.listen)
        self._socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        self._informs: dict[str, int] = {}
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            self._socket.setblocking(False)
            self._socket.bind((host, port))
            self.since = wall_clock()
            self.configure(settings)
        except (OSError, SourceError) as error:
            self.close()
            raise SourceError(f"cannot listen for traps on {settings.listen}: {error}") from None

    def close(self) -> None:
        self._socket.close()

    def configure(self, settings: Traps) -> None:
        try:
            self._receiver = receiver_for(settings, self._socket.sendto)
        except RadiowatchError as error:
            raise SourceError(str(error)) from None
        self.settings, self._datagrams = settings, 0

    def wait(self) -> None:
        """For a datagram, but only for a moment."""
        select.select([self._socket], [], [], _MOMENT_SECONDS)

    def arrivals(self) -> Iterator[Arrival]:
        """Those that are there. Under a flood, it too returns after a moment."""
        if self._datagrams > _RENEWED_AFTER:
            self.configure(self.settings)
        deadline = time.monotonic() + _MOMENT_SECONDS
        while time.monotonic() < deadline:
            try:
                datagram, address = self._socket.recvfrom(65535)
            except BlockingIOError, ConnectionError:  # Windows reports an answer that went astray here
                return
            self._datagrams += 1
            if arrival := self._read(datagram, address):
                yield arrival

    def _read(self, datagram: bytes, address: Any) -> Arrival | None:
        from radiowatch.ingest.traps.receiver import DamagedError, UnauthenticatedError

        now, ip = wall_clock(), ip_address(address[0])
        sender = str(getattr(ip, "ipv4_mapped", None) or ip)
        where = f"trap from {sender}"
        try:
            notification = self._receiver.read(datagram, address)
        except DamagedError:
            return Arrival("damaged", where, refusal=Refusal(where, "this is no SNMP trap or inform"))
        except UnauthenticatedError as error:
            return Arrival("unauthenticated", where, refusal=Refusal(where, str(error)))
        if notification is None:
            return None
        trap = Trap(self._first_heard(notification, sender, now), sender, *notification[:2])
        try:
            event = event_of(trap, self.settings)
        except RecordError as error:
            variables = {oid: self._hidden(value) for oid, value in trap.variables.items()}
            text = msgspec.json.encode(
                {"sender": sender, "oid": self._hidden(trap.oid), "variables": variables}
            )
            refusal = Refusal(where, self._hidden(str(error)), text.decode())
            return Arrival("unmatched", where, None, refusal, notification.confirm)
        return Arrival("matched" if event else "ignored", where, event, None, notification.confirm)

    def _first_heard(self, notification: Notification, sender: str, now: int) -> int:
        """An inform that is sent again keeps its time, or a late "set" would undo the "clear" that followed.

        A retry may have a new request id. It is known by the sender's uptime, where the sender gives one.
        """
        if notification.confirm is None or notification.uptime == "0":
            return now
        informs = self._informs
        while informs and (
            len(informs) > _INFORMS_REMEMBERED or now - next(iter(informs.values())) > _RETRIES_WITHIN
        ):
            del informs[next(iter(informs))]
        return informs.setdefault(content_digest(msgspec.json.encode((sender, notification[:3]))), now)

    def _hidden(self, text: str) -> str:
        """Some devices quote a community in a trap, as when they report a failed login."""
        for secret in sorted(self._receiver.secrets, key=len, reverse=True):
            text = text.replace(secret, "***").replace(secret.encode().hex(), "***")
        return text
