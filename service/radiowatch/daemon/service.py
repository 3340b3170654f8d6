"""The daemon without its HTTP side: starts and stops the loops, takes writes, and reloads."""

import logging
import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from threading import Event, Lock, Thread

from radiowatch.config.credentials import Credentials
from radiowatch.config.schema import Config
from radiowatch.daemon.kafka_loop import KafkaLoop
from radiowatch.daemon.loop import Loop
from radiowatch.daemon.monitor import Monitor, NotReadyError
from radiowatch.daemon.presence import Presence
from radiowatch.ingest.intake import Headers, Intake
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Acknowledgement
from radiowatch.model.times import wall_clock
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Batch, Journal, Outcome
from radiowatch.store.opening import database_at, sqlite_path
from radiowatch.store.refusals import StoredRefusal
from radiowatch.store.schema import prepare
from radiowatch.store.sqlite import sole_use

log = logging.getLogger(__name__)


class Service:
    def __init__(self, load_config: Callable[[], Config]) -> None:
        """Raises RadiowatchError. `load_config` is called again at each reload."""
        self._load_config = load_config
        self.config = config = load_config()
        self.credentials = Credentials.of(config)
        self.reloaded_at, self.reload_failed = wall_clock(), False
        self.failure: Exception | None = None
        """What ended a loop. The daemon must stop."""
        self._waiting: str | None = "opening the store"
        self._reloading, self._stopping = Lock(), Event()
        self._journals = [Journal(database_at(config.store, config.store_password)) for _ in range(4)]
        self._journal, for_kafka, for_presence, for_monitor = self._journals
        worker = f"{socket.gethostname()}-{secrets.token_hex(4)}"
        self.intake = Intake(config)
        self.kafka = KafkaLoop(config.kafka, for_kafka, self.intake, worker) if config.kafka.brokers else None
        self.presence = Presence(for_presence, worker, next(iter(config.kafka.feed_by_topic)), self.kafka)
        self.monitor = Monitor(config, for_monitor, self.presence)
        self._loops: list[Loop] = [loop for loop in (self.kafka, self.monitor, self.presence) if loop]

    @contextmanager
    def running(self) -> Iterator[None]:
        """Raises RadiowatchError if the store can never be used. One that is merely away is waited for."""
        with ExitStack() as stack:
            if (path := sqlite_path(self.config.store)) is not None:
                stack.enter_context(sole_use(path))
            for journal in self._journals:
                stack.callback(journal.database.close)
            for loop in reversed(self._loops):
                stack.callback(loop.stop)
            stack.callback(self._stopping.set)
            if not self._try_start():
                Thread(target=self._keep_trying, daemon=True).start()
            yield

    @property
    def healthy(self) -> bool:
        return self.failure is None and (self._waiting is not None or all(loop.alive for loop in self._loops))

    @property
    def store_up(self) -> bool:
        return not (self._waiting or self.presence.trouble)

    def obstacles(self) -> list[str]:
        """Why the daemon is not ready; empty if it is."""
        troubles = [self._waiting] if self._waiting else [loop.trouble for loop in self._loops]
        return list(dict.fromkeys(filter(None, troubles)))

    def receive(self, feed: str | None, body: bytes, headers: Headers, sender: str) -> Outcome:
        """Returns once the records are durable. Raises NotReadyError."""
        with self._using_store():
            return self.intake.from_http(self._journal, feed, body, headers, sender)

    def acknowledge(self, acknowledgement: Acknowledgement) -> None:
        """Returns once it is durable. Raises NotReadyError."""
        with self._using_store():
            self.intake.store(self._journal, "http", Batch([acknowledgement], lambda _: "an acknowledgement"))

    def refusals(self, limit: int, offset: int) -> tuple[list[StoredRefusal], int]:
        """A page, newest first, and the count of all. Raises NotReadyError."""
        with self._using_store():
            total = self._journal.refusals.count()
            return self._journal.refusals.between(total - offset - limit, total - offset), total

    def reload(self) -> None:
        """Raises RadiowatchError, and keeps the old configuration, if the new one cannot be used."""
        with self._reloading:
            try:
                config = self._load_config()
                _refuse_restart_changes(self.config, config)
                credentials = Credentials.of(config)
                self.monitor.configure(config)
            except RadiowatchError as error:
                self.reload_failed = True
                log.error("reload failed; the old configuration stays", extra={"reason": str(error)})
                raise
            self.intake.configure(config)
            self.config, self.credentials = config, credentials
            self.reloaded_at, self.reload_failed = wall_clock(), False
            log.info("reloaded the configuration")

    @contextmanager
    def _using_store(self) -> Iterator[None]:
        if self._waiting:
            raise NotReadyError(self._waiting)
        try:
            yield
        except StoreUnavailableError as error:
            self.presence.doubt_writes(str(error))
            raise NotReadyError(f"{error}; send the request again") from None
        except RadiowatchError as error:
            self._fail(error)
            raise NotReadyError(str(error)) from None

    def _try_start(self) -> bool:
        try:
            prepare(self._journal.database, create=True)
        except StoreUnavailableError as error:
            if self._waiting != str(error):
                log.warning(str(error))
            self._waiting = str(error)
            return False
        for loop in self._loops:
            loop.start(self._fail)
        self._waiting = None
        return True

    def _keep_trying(self) -> None:
        try:
            while not self._stopping.wait(1) and not self._try_start():
                pass
        except RadiowatchError as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        log.critical(str(error), exc_info=None if isinstance(error, RadiowatchError) else error)
        self.failure = self.failure or error


def _refuse_restart_changes(old: Config, new: Config) -> None:
    for key, before, after in (
        ("listen", old.listen, new.listen),
        ("store", (old.store, old.store_password), (new.store, new.store_password)),
        ("kafka", old.kafka, new.kafka),
        ("http.tls", old.http.tls, new.http.tls),
    ):
        if before != after:
            raise RadiowatchError(f"`{key}` has changed, which takes a restart, not a reload")
