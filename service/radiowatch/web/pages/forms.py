"""Reads a page's form: its text, its local times, and its author's name."""

import re
from contextlib import suppress
from datetime import datetime
from urllib.parse import parse_qsl, quote, unquote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse

from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.times import clock_change, instant_of
from radiowatch.model.validation import check_instant, clean_name
from radiowatch.present.clock import Clock
from radiowatch.web.access import basic_login
from radiowatch.web.requests import body_of

_AUTHOR_COOKIE = "radiowatch_by"
_LOCAL_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?", re.ASCII)


class Form(dict[str, str]):
    """A field that was not sent is empty. The methods raise RecordError, in words for staff."""

    def __missing__(self, name: str) -> str:
        return ""

    @property
    def author(self) -> str:
        return clean_name(self["by"], "your name")

    def instant(self, name: str, clock: Clock, was: int | None = None) -> int | None:
        """A time that was left as it was shown keeps its seconds, and its pass of the clock."""
        if not (text := self[name].strip()):
            return None
        try:
            local = datetime.fromisoformat(text if _LOCAL_TIME.fullmatch(text) else "")
        except ValueError:
            raise RecordError(f"{quoted(text)} is not a time: write it as 2026-03-01 14:30") from None
        if was is not None and local == datetime.fromisoformat(clock.for_input(was)):
            return was
        change = clock_change(local, clock.zone)
        if change == "skipped":
            raise RecordError(f"there was no {text} in {clock.zone}, since the clocks went forward")
        if change == "repeated" and self[f"{name}_pass"] not in ("first", "second"):
            self[f"{name}_pass"] = "ask"
            raise RecordError(f"{text} came twice in {clock.zone}, since the clocks went back: say which")
        aware = local.replace(tzinfo=clock.zone, fold=int(self[f"{name}_pass"] == "second"))
        return check_instant(instant_of(aware, None), "the time")


async def form_of(request: Request) -> Form:
    body = await body_of(request, input_limits.RECORD_BYTES)
    try:
        return Form(parse_qsl(body.decode(), errors="strict"))
    except ValueError:
        raise HTTPException(400, "the form is not in UTF-8") from None


def known_author(request: Request) -> str:
    """The name that was last given in this browser, or else the one given with the password."""
    if name := unquote(request.cookies.get(_AUTHOR_COOKIE, "")):
        return name
    with suppress(UnicodeDecodeError):
        return basic_login(request.headers.get("authorization", ""))[0].decode()
    return ""


def done(address: str, form: Form) -> RedirectResponse:
    """`address` is built by the caller, so that no form can send a browser to another site."""
    reply = RedirectResponse(address, 303)
    if name := form["by"].strip():
        reply.set_cookie(_AUTHOR_COOKIE, quote(name), max_age=12 * 3600, httponly=True, samesite="strict")
    return reply
