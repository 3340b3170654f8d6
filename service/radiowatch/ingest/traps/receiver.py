"""Checks and decodes SNMP datagrams with pysnmp. It opens no socket, and answers an inform only when told."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from hashlib import blake2b
from typing import Any, NamedTuple

from pyasn1.type import univ
from pysnmp.carrier.base import AbstractTransportDispatcher
from pysnmp.entity import config as usm
from pysnmp.entity.engine import SnmpEngine
from pysnmp.error import PySnmpError
from pysnmp.proto import errind
from pysnmp.proto.api import v1, v2c
from pysnmp.proto.proxy.rfc2576 import v1_to_v2

from radiowatch.config.traps import Traps, TrapUser, engine_id_of
from radiowatch.model.errors import RadiowatchError

_UDP = (1, 3, 6, 1, 6, 1, 1)
_UPTIME, _TRAP_OID, _COMMUNITY = "1.3.6.1.2.1.1.3.0", "1.3.6.1.6.3.1.1.4.1.0", "1.3.6.1.6.3.18.1.4.0"
_V1, _V3, _USER_BASED = 0, 3, 3
_AUTHENTICATED, _ENCRYPTED = 2, 3
_BOOTS_FROM = 1_700_000_000
_AUTH = {
    "MD5": usm.USM_AUTH_HMAC96_MD5,
    "SHA": usm.USM_AUTH_HMAC96_SHA,
    "SHA-224": usm.USM_AUTH_HMAC128_SHA224,
    "SHA-256": usm.USM_AUTH_HMAC192_SHA256,
    "SHA-384": usm.USM_AUTH_HMAC256_SHA384,
    "SHA-512": usm.USM_AUTH_HMAC384_SHA512,
}
_PRIV = {
    "DES": usm.USM_PRIV_CBC56_DES,
    "AES": usm.USM_PRIV_CFB128_AES,
    "AES-192": usm.USM_PRIV_CFB192_AES_BLUMENTHAL,
    "AES-256": usm.USM_PRIV_CFB256_AES_BLUMENTHAL,
}


class DamagedError(Exception):
    """The datagram is no trap or inform."""


class UnauthenticatedError(Exception):
    """The text gives the reason, and holds no secret."""


class Notification(NamedTuple):
    oid: str
    variables: dict[str, str]
    uptime: str
    confirm: Callable[[], None] | None
    """Answers an inform."""


class _Request(NamedTuple):
    """What pysnmp hands to an application, in its order. An answer passes the same back."""

    version: int
    security_model: int
    security_name: Any
    security_level: int
    context_engine_id: Any
    context_name: Any
    pdu_version: int
    pdu: Any
    largest_response: int
    state: int


class _Outlet(AbstractTransportDispatcher):  # type: ignore[misc]
    def __init__(self, send: Callable[[bytes, Any], object]) -> None:
        super().__init__()
        self._send = send
        self.set_timer_resolution(1)

    def send_message(self, message: bytes, domain: object, address: Any) -> None:
        with suppress(OSError):  # the sender asks again
            self._send(message, address)


class Receiver:
    def __init__(self, settings: Traps, send: Callable[[bytes, Any], object]) -> None:
        """Reads the secrets. Raises RadiowatchError."""
        self.secrets: list[str] = []
        self._levels: dict[bytes, int] = {}
        self._request: _Request | None = None
        self._failure: Any = None
        self._engine = engine = _engine_with_id(_own_engine_id(settings))
        engine.register_transport_dispatcher(_Outlet(send))
        for number, secret in enumerate(settings.communities):
            self.secrets.append(secret.reveal())
            usm.add_v1_system(engine, f"community-{number}", self.secrets[-1].encode())
        for name, user in settings.users.items():
            self._add_user(name, user)
        kinds = (v1.TrapPDU.tagSet, v2c.SNMPv2TrapPDU.tagSet, v2c.InformRequestPDU.tagSet)
        engine.message_dispatcher.register_context_engine_id(b"", kinds, self._note_request)
        engine.observer.register_observer(
            self._note_failure,
            "rfc2576.prepareDataElements:sm-failure",
            "rfc3412.prepareDataElements:sm-failure",
        )

    def read(self, datagram: bytes, address: Any) -> Notification | None:
        """None for the handshake before a v3 inform. Raises DamagedError and UnauthenticatedError."""
        self._engine.transport_dispatcher.handle_timer_tick(time.monotonic())
        try:
            request, failure = self._dispatch(datagram, address)
            if request is not None:
                self._check_level(request)
                return self._notification(request)
        except UnauthenticatedError:
            raise
        except Exception:  # the decoder can fail in any way, and its text may quote the community
            raise DamagedError from None
        if failure is None:
            raise DamagedError
        reason = failure["errorIndication"]
        if "oid" in failure and reason in (errind.unknownEngineID, errind.notInTimeWindow):
            return None
        if reason == errind.unknownSecurityName:
            raise UnauthenticatedError(
                "an unknown user, or an engine id that is not in the user's `engine_ids`"
            )
        raise UnauthenticatedError(str(reason))

    def _dispatch(self, datagram: bytes, address: Any) -> tuple[_Request | None, Any]:
        self._request = self._failure = None
        self._engine.message_dispatcher.receive_message(self._engine, _UDP, address, datagram)
        return self._request, self._failure

    def _note_request(self, _: object, *request: Any) -> None:
        self._request = _Request(*request)

    def _note_failure(self, _: object, __: str, variables: dict[str, Any], ___: object) -> None:
        self._failure = variables["statusInformation"]

    def _add_user(self, name: str, user: TrapUser) -> None:
        auth, priv = user.auth_password.reveal(), user.priv_password and user.priv_password.reveal()
        passwords = [auth, priv] if priv else [auth]
        if any(len(password.encode()) < 8 for password in passwords):
            raise RadiowatchError(f"traps.users.{name}: SNMPv3 needs passwords of 8 or more characters")
        self.secrets += passwords
        self._levels[name.encode()] = _ENCRYPTED if priv else _AUTHENTICATED
        privacy = (_PRIV[user.priv_protocol], priv.encode()) if priv else (usm.USM_PRIV_NONE, None)
        for sender in (None, *(v2c.OctetString(engine_id_of(text)) for text in user.engine_ids)):
            usm.add_v3_user(
                self._engine, name.encode(), _AUTH[user.auth_protocol], auth.encode(), *privacy, sender
            )

    def _check_level(self, request: _Request) -> None:
        """pysnmp passes a v3 trap at whatever level its sender chose, and one with no user's name."""
        if request.version == _V3:
            level = self._levels.get(bytes(request.security_name))
            if request.security_model != _USER_BASED or level is None or request.security_level < level:
                raise UnauthenticatedError("it lacks the authentication or the encryption that its user has")

    def _notification(self, request: _Request) -> Notification:
        pdu = v1_to_v2(request.pdu) if request.version == _V1 else request.pdu
        variables = {str(oid): _text_of(value) for oid, value in v2c.apiPDU.get_varbinds(pdu)}
        variables.pop(_COMMUNITY, None)
        oid, uptime = variables.pop(_TRAP_OID), variables.pop(_UPTIME, "0")
        is_inform = pdu.tagSet == v2c.InformRequestPDU.tagSet
        return Notification(oid, variables, uptime, partial(self._confirm, request) if is_inform else None)

    def _confirm(self, request: _Request) -> None:
        response = v2c.apiPDU.get_response(request.pdu)
        v2c.apiPDU.set_varbinds(response, v2c.apiPDU.get_varbinds(request.pdu))
        with suppress(PySnmpError):  # after a long wait for the store, pysnmp has forgotten the request
            self._engine.message_dispatcher.return_response_pdu(
                self._engine, *request._replace(pdu=response), {}
            )


def _own_engine_id(settings: Traps) -> bytes:
    """It outlasts a restart, since the senders of informs remember it."""
    if settings.engine_id:
        return engine_id_of(settings.engine_id)
    place = f"{socket.gethostname()} {settings.listen}".encode()
    return bytes.fromhex("80004fb805") + blake2b(place, digest_size=8).digest()  # pysnmp's own prefix


def _engine_with_id(engine_id: bytes) -> Any:
    """The count of boots must only rise. pysnmp would keep it in a temporary folder, so the time serves."""
    engine = SnmpEngine()
    identity, boots = engine.get_mib_builder().import_symbols(
        "__SNMP-FRAMEWORK-MIB", "snmpEngineID", "snmpEngineBoots"
    )
    engine.snmpEngineID = identity.syntax = identity.syntax.clone(engine_id)
    boots.syntax = boots.syntax.clone(max(int(time.time()) - _BOOTS_FROM, 1))
    return engine


def _text_of(value: Any) -> str:
    """Bytes that are not UTF-8 text are given in hexadecimal."""
    if isinstance(value, univ.Integer):
        return str(int(value))
    if not isinstance(value, univ.OctetString) or value.tagSet == v2c.IpAddress.tagSet:
        return str(value.prettyPrint())
    octets = bytes(value)
    with suppress(UnicodeDecodeError):
        text = " ".join(octets.rstrip(b"\0").decode().split())  # some agents send C's closing zero
        if text.isprintable() and (text or not octets):
            return text
    return "0x" + octets.hex()
