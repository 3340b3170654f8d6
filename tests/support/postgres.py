"""A real PostgreSQL server in a folder of its own."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg

from tests.support.processes import Process, free_port
from tests.support.programs import program


class Postgres(Process):
    def __init__(self):
        binaries = Path(program("initdb")).resolve().parent
        # PostgreSQL will not run as root, and its own user cannot enter pytest's folders.
        folder, user = Path(tempfile.mkdtemp(prefix="radiowatch-pg-")), {}
        if os.geteuid() == 0:
            user = {"user": "postgres"}
            shutil.chown(folder, "postgres")
        initdb = [
            binaries / "initdb",
            "-D",
            "data",
            "-U",
            "radiowatch",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-sync",
        ]
        subprocess.run(initdb, check=True, capture_output=True, cwd=folder, **user)
        self.port = free_port()
        command = [binaries / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        super().__init__(folder, command, **user)

    def __exit__(self, *_):
        self.kill()
        shutil.rmtree(self.folder)

    def url(self, database):
        return f"postgresql://radiowatch@127.0.0.1:{self.port}/{database}"

    def is_up(self):
        try:
            psycopg.connect(self.url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True

    def new_database(self, options=""):
        """Returns its URL."""
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    @contextlib.contextmanager
    def frozen(self):
        """Its sockets stay open, and the system still acknowledges what is sent to them."""
        self._for_each_process(lambda pid: os.kill(pid, signal.SIGSTOP))
        try:
            yield
        finally:
            self._for_each_process(lambda pid: os.kill(pid, signal.SIGCONT))

    @contextlib.contextmanager
    def unable_to_write(self):
        """Every write to a file fails, as on a full disk. The server stops once it cannot write its WAL."""
        owner = {key: "postgres" for key in ("user", "group") if "user" in self.options}
        self._for_each_process(
            lambda pid: subprocess.run(
                [program("prlimit"), f"--pid={pid}", "--fsize=0"], check=False, capture_output=True, **owner
            )
        )
        try:
            yield
        finally:
            self.kill()
            self.start()

    def _for_each_process(self, act):
        act(pid := self.process.pid)
        with contextlib.suppress(FileNotFoundError):
            for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
                with contextlib.suppress(ProcessLookupError):
                    act(int(child))

    def kill(self):
        """An immediate shutdown, which takes crash recovery to come back from."""
        if self.process is not None:
            self.stop(signal.SIGQUIT)
