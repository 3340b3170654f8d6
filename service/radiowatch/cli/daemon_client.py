"""Talks to a running daemon."""

import json
import ssl
import time
import urllib.request
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

from radiowatch.model.errors import RadiowatchError

_ATTEMPTS_WHILE_BUSY = 15


class NoRouteError(RadiowatchError):
    """The daemon answered 404."""


class DaemonClient:
    """It follows no redirect and uses no proxy, so the token goes only to the address given."""

    def __init__(self, url: str, authorization: str | None, ca_file: Path | None) -> None:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or "@" in parts.netloc:
            raise RadiowatchError("--url must look like http://HOST:PORT; a token goes in --token-file")
        self.url = f"{parts.scheme}://{parts.netloc}" + parts.path.rstrip("/").removesuffix("/api/v1/events")
        self._headers = {"Content-Type": "application/json"}
        if authorization:
            self._headers["Authorization"] = authorization
        try:
            context = ssl.create_default_context(cafile=ca_file)
        except OSError as error:
            raise RadiowatchError(f"cannot read the certificates in {ca_file}: {error}") from None
        self._opener = urllib.request.OpenerDirector()
        self._opener.add_handler(urllib.request.HTTPHandler())
        self._opener.add_handler(urllib.request.HTTPSHandler(context=context))

    def call(self, path: str, body: bytes | None = None) -> dict[str, Any]:
        """GET, or POST if there is a body. Waits while the daemon is busy. Raises RadiowatchError."""
        for _ in range(_ATTEMPTS_WHILE_BUSY):
            status, reply = self._request(path, body)
            if status not in (429, 503):
                break
            time.sleep(2)
        if status >= 300 and "rejected" not in reply:
            kind = NoRouteError if status == 404 else RadiowatchError
            raise kind(f"{self.url} answered {status}: {reply.get('error', 'no reason given')}")
        return reply

    def listed(self, path: str, name: str, **filters: str) -> list[dict[str, Any]]:
        """Every page of a list."""
        rows, path = [], f"{path}?{urlencode({'limit': 10000, **filters})}"
        while path:
            reply = self.call(path)
            rows += reply[name]
            path = reply["next"]
        return rows

    def _request(self, path: str, body: bytes | None) -> tuple[int, dict[str, Any]]:
        try:
            request = urllib.request.Request(self.url + path, body, self._headers)
            with self._opener.open(request, timeout=300) as response:
                status, text = response.status, response.read()
        except (OSError, HTTPException) as error:
            raise RadiowatchError(f"cannot reach {self.url}: {getattr(error, 'reason', error)}") from None
        try:
            return status, dict(json.loads(text))
        except ValueError, TypeError:
            raise RadiowatchError(
                f"{self.url} answered {status}, but not as a Radiowatch daemon does"
            ) from None
