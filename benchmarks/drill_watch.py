"""Watches the workers through the drill as Prometheus would, for alarms that go missing and stale series."""

import itertools
import json
import re
import threading
import time
from contextlib import suppress
from typing import NamedTuple

import httpx

CANARIES = [f"canary-{number}" for number in range(18)]
"""Items whose repair is overdue throughout. Their names fall in every partition."""

_ALARM = re.compile(r'^radiowatch_alarm_active\{item="(canary-\d+)",kind="repair_overdue"\} 1', re.M)
_TICK = re.compile(r'^radiowatch_item_info\{item="canary-\d+".*tick="(\d+)"', re.M)
_SCRAPE_SECONDS, _TICK_SECONDS = 0.5, 2


class Scrape(NamedTuple):
    at: float
    ready: bool
    alarms: frozenset


class Watch:
    """Every few seconds the canaries get a higher `tick` label, so a scrape shows how old its state is."""

    def __init__(self, workers):
        self.sent, self.longest_missing, self.longest_stale = [], 0.0, 0.0
        self._urls = [worker.url for worker in workers]
        self._latest, self._stored_at = {}, {}
        self._stopping = threading.Event()
        self._http = httpx.Client(timeout=3, trust_env=False)
        jobs = [(self._tick,), (self._count_missing,), *((self._scrape, url) for url in self._urls)]
        self._threads = [threading.Thread(target=job, args=rest, daemon=True) for job, *rest in jobs]

    def __enter__(self):
        self.post([{"item": name, "event": "failure", "time": time.time() - 10 * 86400} for name in CANARIES])
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *failure):
        self._stopping.set()
        for thread in self._threads:
            thread.join(0 if failure[0] else 120)

    def post(self, events):
        """To one worker after another, until one says that they are stored."""
        for url in itertools.islice(itertools.cycle(self._urls), 1000):
            with suppress(httpx.TransportError):
                if self._http.post(f"{url}/api/v1/events", json=events).status_code == 200:
                    self.sent += [json.dumps(event).encode() for event in events]
                    return
            time.sleep(0.2)
        raise AssertionError("no worker takes events")

    def _tick(self):
        for tick in itertools.count():
            event = {"event": "failure", "time": time.time(), "labels": {"tick": str(tick)}}
            self.post([{"item": name, **event} for name in CANARIES])
            self._stored_at[tick] = time.monotonic()
            if self._stopping.wait(_TICK_SECONDS):
                return

    def _scrape(self, url):
        while not self._stopping.wait(_SCRAPE_SECONDS):
            with suppress(httpx.TransportError):
                text, now = self._http.get(f"{url}/metrics").text, time.monotonic()
                self._latest[url] = Scrape(
                    now, "\nradiowatch_ready 1" in text, frozenset(_ALARM.findall(text))
                )
                for tick in set(_TICK.findall(text)):
                    self.longest_stale = max(
                        self.longest_stale, now - self._stored_at.get(int(tick) + 1, now)
                    )

    def _count_missing(self):
        """An alarm's absence adds up over all the moments at which some worker is ready."""
        missing, before = dict.fromkeys(CANARIES, 0.0), time.monotonic()
        while not self._stopping.wait(0.1):
            now = time.monotonic()
            fresh = [
                scrape for scrape in list(self._latest.values()) if now - scrape.at < 3 * _SCRAPE_SECONDS
            ]
            step = (now - before) * any(scrape.ready for scrape in fresh)
            for name in CANARIES:
                missing[name] = 0 if any(name in scrape.alarms for scrape in fresh) else missing[name] + step
            self.longest_missing, before = max(self.longest_missing, *missing.values()), now
