"""Who may do what. It stands in front of every route."""

import base64
import hmac
import ipaddress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from radiowatch.daemon.service import Service
from radiowatch.present.templating import fill
from radiowatch.web.people import People, Person
from radiowatch.web.requests import Json

SIGN_IN = "/sign-in"
"""It asks for what a write needs, so that a browser which has the read token can be given the other."""

_OPEN_PATHS = ("/-/healthy", "/-/ready")
_SAFETY_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Access:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app, self._service, self._people = app, service, People()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SAFETY_HEADERS)
            await send(message)

        app = self._app
        if scope["path"] not in _OPEN_PATHS:
            try:
                person = await self._admit(request := Request(scope))
                scope.setdefault("state", {}).update(
                    person=person, may_write=self._may_write(request, person)
                )
            except HTTPException as refusal:
                app = _reply(Request(scope), refusal)
        await app(scope, receive, send_safely)

    async def _admit(self, request: Request) -> Person | None:
        """None for someone with a token, or where none is needed. Raises HTTPException."""
        http, credentials, headers = self._service.config.http, self._service.credentials, request.headers
        writing, address = (
            request.method not in ("GET", "HEAD") or request.scope["path"] == SIGN_IN,
            request.client.host if request.client else "",
        )
        if writing and _from_another_site(headers):
            raise HTTPException(403, "a page on another site cannot write here")
        person = self._people.vouched_for(http, address, headers)
        if person is not None or self._is_open(writing):
            if not self._known_host(headers.get("host", "")):
                raise HTTPException(403, "unknown host name; list it in http.allowed_hosts")
        else:
            offered = _token(authorization := headers.get("authorization", ""))
            accepted = [credentials.write] if writing else [credentials.read, credentials.write]
            if any(token and hmac.compare_digest(offered, token.encode()) for token in accepted):
                return None
            if http.users_file is not None:
                person = await self._people.signed_in(http.users_file, address, basic_login(authorization))
            if person is None:
                raise _challenge("write" if writing else "read", http.users_file is not None)
        if writing and person is not None and person.role != "write":
            raise HTTPException(403, f"{person.name} may read, but not change anything")
        return person

    def _may_write(self, request: Request, person: Person | None) -> bool:
        """Where reading is open to all, a browser asks for the write token when the first form is sent."""
        if person is not None:
            return person.role == "write"
        if (token := self._service.credentials.write) is None:
            return self._is_open(writing=True)
        offered = _token(request.headers.get("authorization", ""))
        return self._is_open(writing=False) or hmac.compare_digest(offered, token.encode())

    def _is_open(self, writing: bool) -> bool:
        http, credentials = self._service.config.http, self._service.credentials
        if http.users_file or (credentials.write if writing else credentials.read):
            return False
        return not writing or credentials.loopback or http.allow_anonymous_writes

    def _known_host(self, host: str) -> bool:
        """A site that points its own name at this address would otherwise pass as the same origin."""
        allowed = [name.lower() for name in self._service.config.http.allowed_hosts]
        if not allowed and not self._service.credentials.loopback:
            return True
        name = _address(f"//{host}").rpartition(":")[0].strip("[]")
        try:
            return name in ("", "localhost", *allowed) or bool(ipaddress.ip_address(name))
        except ValueError:
            return False


def _challenge(role: str, has_people: bool) -> HTTPException:
    """People have one realm, so that a browser asks for their password once."""
    realm, text = f"Radiowatch {role}", f"the {role} token, as a bearer token or a password"
    if has_people:
        realm, text = "Radiowatch", f"your name and password, or {text}"
    challenge = {"WWW-Authenticate": f'Basic realm="{realm}", charset="UTF-8"'}
    return HTTPException(401, f"this needs {text}", challenge)


def _reply(request: Request, refusal: HTTPException) -> Response:
    """A browser gets a page, which says nothing of the daemon's state."""
    if "text/html" in request.headers.get("accept", "") and not request.scope["path"].startswith(
        ("/api/", "/-/")
    ):
        return HTMLResponse(
            fill("pages/refused.html", None, reason=refusal.detail), refusal.status_code, refusal.headers
        )
    return Json({"error": refusal.detail}, refusal.status_code, refusal.headers)


def _from_another_site(headers: Headers) -> bool:
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] not in ("same-origin", "none")
    return "origin" in headers and _address(headers["origin"]) != _address(f"//{headers.get('host', '')}")


def _address(url: str) -> str:
    try:
        parts = urlsplit(url)
        return f"{parts.hostname or ''}:{parts.port or ''}"
    except ValueError:
        return "invalid:"


def _token(authorization: str) -> bytes:
    scheme, _, value = authorization.partition(" ")
    if scheme.lower() == "bearer":
        return value.strip().encode("latin-1")
    return basic_login(authorization)[1]


def basic_login(authorization: str) -> tuple[bytes, bytes]:
    """The user and the password. Both are empty if the header is of another kind, or is malformed."""
    scheme, _, value = authorization.partition(" ")
    try:
        user, colon, password = base64.b64decode(value if scheme.lower() == "basic" else "").partition(b":")
    except ValueError:
        return b"", b""
    return user if colon else b"", password
