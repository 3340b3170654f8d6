"""Reads a page's form: its text, its local times, and its author's name."""

import re
from contextlib import suppress
from datetime import datetime
from urllib.parse import parse_qsl, quote, unquote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.times import clock_change, instant_of
from radiowatch.model.validation import clean_name, clean_text
from radiowatch.present.clock import Clock
from radiowatch.web.access import basic_login
from radiowatch.web.requests import body_of, signed_in

_AUTHOR_COOKIE = "radiowatch_by"
_SAID_COOKIE = "radiowatch_said"
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_LOCAL_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?", re.ASCII)


class Form(dict[str, str]):
    """A field that was not sent is empty. The methods raise RecordError, in words for staff."""

    def __missing__(self, name: str) -> str:
        return ""

    def text(self, name: str, title: str) -> str | None:
        return clean_text(self[name], title) or None

    def name(self, name: str, title: str) -> str | None:
        return clean_name(self[name], title) if self[name].strip() else None

    def amount(self, name: str, title: str, lowest: float = -1e15) -> float | None:
        if not (text := self[name].strip()):
            return None
        if not (_NUMBER.fullmatch(text) and lowest <= float(text) <= 1e15):
            raise RecordError(f"{title} must be a number such as 12.5{'' if lowest else ', and not below 0'}")
        return float(text)

    def instant(self, name: str, clock: Clock) -> int | None:
        if not (text := self[name].strip()):
            return None
        try:
            local = datetime.fromisoformat(text if _LOCAL_TIME.fullmatch(text) else "")
        except ValueError:
            raise RecordError(f"{quoted(text)} is not a time: write it as 2026-03-01 14:30") from None
        if not 1900 <= local.year <= 8999:
            raise RecordError(f"the year of {text.replace('T', ' ')} cannot be right")
        change = clock_change(local, clock.zone)
        if change == "skipped":
            raise RecordError(f"there was no {text} in {clock.zone}, since the clocks went forward")
        if change == "repeated" and self[f"{name}_pass"] not in ("first", "second"):
            self[f"{name}_pass"] = "ask"
            raise RecordError(f"{text} came twice in {clock.zone}, since the clocks went back: say which")
        aware = local.replace(tzinfo=clock.zone, fold=int(self[f"{name}_pass"] == "second"))
        return instant_of(aware, None)


async def form_of(request: Request) -> Form:
    body = await body_of(request, input_limits.RECORD_BYTES)
    try:
        return Form(parse_qsl(body.decode(), errors="strict"))
    except ValueError:
        raise HTTPException(400, "the form is not in UTF-8") from None


def known_author(request: Request) -> str:
    """The name that signed in, or was last given in this browser, or else the one given with a token."""
    if name := signed_in(request) or unquote(request.cookies.get(_AUTHOR_COOKIE, "")):
        return name
    with suppress(UnicodeDecodeError):
        return basic_login(request.headers.get("authorization", ""))[0].decode()
    return ""


def done(address: str, form: Form, words: str = "") -> RedirectResponse:
    """`address` is built by the caller, so that no form can send a browser to another site.

    The page there says the `words`, once.
    """
    reply = RedirectResponse(address, 303)
    remember_author(reply, form["by"])
    if words:
        reply.set_cookie(_SAID_COOKIE, quote(words[:400]), max_age=30, httponly=True, samesite="strict")
    return reply


def remember_author(reply: Response, name: str) -> None:
    if name := name.strip()[: input_limits.NAME_LENGTH]:
        reply.set_cookie(_AUTHOR_COOKIE, quote(name), max_age=12 * 3600, httponly=True, samesite="strict")


def words_for(request: Request) -> str:
    """What the form that led here has done."""
    return unquote(request.cookies.get(_SAID_COOKIE, ""))


def mark_as_said(reply: Response) -> None:
    reply.delete_cookie(_SAID_COOKIE, httponly=True, samesite="strict")
