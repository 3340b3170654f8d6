"""Who is asking: someone who signs in with a password, or whom a sign-on proxy vouches for."""

import asyncio
import hashlib
import ipaddress
import logging
import math
import secrets
import time
from pathlib import Path
from typing import NamedTuple

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from radiowatch.config.connections import Http
from radiowatch.config.users import User, UserRole, read_users, user_name
from radiowatch.model.errors import RadiowatchError, RecordError
from radiowatch.model.validation import clean_name

log = logging.getLogger(__name__)


_FREE_TRIES = 5
_LONGEST_WAIT_SECONDS = 300
_FORGOTTEN_AFTER_SECONDS = 3600
_MOST_WAITING = 20
_MOST_REMEMBERED = 10_000


class Person(NamedTuple):
    name: str
    role: UserRole


class People:
    """For the server's one event loop."""

    def __init__(self) -> None:
        self._users: dict[str, User] = {}
        self._read_as: object = None
        self._salt = secrets.token_bytes(16)
        self._verified: dict[bytes, User] = {}
        """A browser sends the password with every request, and hashing it is slow."""
        self._wrong: dict[tuple[str, str], tuple[int, float]] = {}
        """By address and name: how many wrong passwords in a row, and when the last came."""
        self._verifying, self._waiting = asyncio.Lock(), 0

    def vouched_for(self, http: Http, address: str, headers: Headers) -> Person | None:
        """Someone who is not in the users' file may write: the proxy has decided who gets this far."""
        names = headers.getlist(http.user_header) if http.user_header else []
        if not (any(names) and _is_among(address, http.trusted_proxies)):
            return None
        try:
            if len(names) > 1:  # the proxy has passed on one that the client made up
                raise RecordError("there is more than one")
            name = clean_name(_text(names[0].encode("latin-1")), "the name")
        except RecordError as error:
            raise HTTPException(400, f"the header {http.user_header}: {error}") from None
        user = self._listed(http.users_file).get(name)
        return Person(name, user.role if user else "write")

    async def signed_in(self, file: Path, address: str, login: tuple[bytes, bytes]) -> Person | None:
        """None for a wrong name or password. Raises HTTPException while that address must wait."""
        try:
            name = user_name(_text(login[0]))
        except RecordError:
            return None
        self._refuse_if_hasty(address, name)
        users, mark = self._listed(file), hashlib.blake2b(b":".join(login), key=self._salt).digest()
        if (user := users.get(name)) is None or self._verified.get(mark) != user:
            if not await self._verify(address, name, user, _text(login[1])) or user is None:
                return None
            _keep(self._verified, mark, user)
        self._wrong.pop((address, name), None)
        return Person(name, user.role)

    async def _verify(self, address: str, name: str, user: User | None, password: str) -> bool:
        """One at a time, so that guesses sent together are counted, and cannot take all the memory."""
        if self._waiting >= _MOST_WAITING:
            raise HTTPException(429, "too many are signing in at once; try again", {"Retry-After": "1"})
        self._waiting += 1
        try:
            async with self._verifying:
                self._refuse_if_hasty(address, name)
                # A name that is not listed takes as long, so the time does not tell which are.
                anyone = user or next(iter(self._users.values()), None)
                is_right = anyone is not None and await run_in_threadpool(anyone.has_password, password)
                if is_right and user is not None:
                    return True
                count, at = self._wrong.pop((address, name), (0, 0.0))
                count = count + 1 if time.monotonic() - at < _FORGOTTEN_AFTER_SECONDS else 1
                _keep(self._wrong, (address, name), (count, time.monotonic()))
                log.warning("a wrong password", extra={"by": name if user else None, "from": address})
                return False
        finally:
            self._waiting -= 1

    def _refuse_if_hasty(self, address: str, name: str) -> None:
        count, at = self._wrong.get((address, name), (0, 0.0))
        pause = min(2 ** min(count - _FREE_TRIES + 1, 20), _LONGEST_WAIT_SECONDS)
        if count >= _FREE_TRIES and (left := math.ceil(at + pause - time.monotonic())) > 0:
            text = f"too many wrong passwords for this name; try again in {left} s"
            raise HTTPException(429, text, {"Retry-After": str(left)})

    def _listed(self, file: Path | None) -> dict[str, User]:
        """The file is read again whenever it changes. While it is unusable, the last good one holds."""
        if file is None:
            return {}
        try:
            found = file.stat()
            state: object = (file, found.st_ino, found.st_mtime_ns, found.st_ctime_ns, found.st_size)
        except OSError:
            state = file
        if state != self._read_as:
            self._read_as = state
            try:
                self._users = read_users(file)
            except RadiowatchError as error:
                log.error("the users' file is unusable; the last one holds", extra={"reason": str(error)})
        return self._users


def _keep[K, V](remembered: dict[K, V], key: K, value: V) -> None:
    remembered[key] = value
    if len(remembered) > _MOST_REMEMBERED:
        del remembered[next(iter(remembered))]


def _text(sent: bytes) -> str:
    try:
        return sent.decode()
    except UnicodeDecodeError:
        return sent.decode("latin-1")


def _is_among(address: str, networks: tuple[str, ...]) -> bool:
    try:
        peer = ipaddress.ip_address(address)
    except ValueError:
        return False
    peer = getattr(peer, "ipv4_mapped", None) or peer
    return any(peer in ipaddress.ip_network(one, strict=False) for one in networks)
