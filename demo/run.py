"""Starts a daemon on a fresh store, feeds it a simulated fleet, and says where to look."""

import json
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

HERE = Path(__file__).parent
CONFIG = HERE / "config.yaml"
RADIOWATCH = [sys.executable, "-m", "radiowatch"]
SIMULATE = [
    "simulate",
    "--equipment=field",
    "--items=154",
    "--duration=5y",
    "--seed=3",
    "--trouble-for=70d",
    "--factor=20",
    "--fault=ILS-ALDER-LOC=rate",
    "--fault=DME-ROWAN=rate",
    "--fault=VHF-BIRCH-MAIN=down",
    "--fault=VOR-MAPLE=maintenance",
]


def free_port(preferred: int) -> int:
    try:
        server = socket.create_server(("127.0.0.1", preferred))
    except OSError:
        server = socket.create_server(("127.0.0.1", 0))
    with server:
        return server.getsockname()[1]


def get(url: str) -> dict:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30) as reply:
        return json.load(reply)


def wait_until_ready(daemon: subprocess.Popen, url: str, log: Path) -> None:
    while daemon.poll() is None:
        try:
            get(f"{url}/-/ready")
            return
        except OSError:
            time.sleep(0.2)
    sys.exit(f"The daemon did not start:\n{log.read_text()}")


def main() -> None:
    address = f"127.0.0.1:{free_port(9780)}"
    url, folder = f"http://{address}", HERE.parent / ".demo" / address.rpartition(":")[2]
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    log = folder / "daemon.log"
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    serve = ["serve", "--config", CONFIG, "--listen", address, "--store", folder / "radiowatch.db"]
    with log.open("w") as file:
        daemon = subprocess.Popen([*RADIOWATCH, *serve], stderr=file)
    try:
        wait_until_ready(daemon, url, log)
        subprocess.run([*RADIOWATCH, *SIMULATE, "--url", url], check=True)
        print("\nActive alarms:")
        for alarm in get(f"{url}/api/v1/alarms?status=active")["alarms"]:
            subject = alarm.get("item") or alarm.get("group") or alarm["facility"]
            print(f"  {subject:<16} {alarm['kind']:<33} onset {alarm['onset'][:10]}")
        print(
            f"""
Radiowatch is running. Ten weeks ago ILS-ALDER-LOC and DME-ROWAN began to fail twenty times as often.

  Status pages   {url}/
  Metrics        {url}/metrics
  JSON           {url}/api/v1/items/ILS-ALDER-LOC
  Log            {log}

Press Ctrl-C to stop.""",
            flush=True,
        )
        sys.exit(daemon.wait())
    except KeyboardInterrupt:
        print("\nStopped.")
    finally:
        daemon.terminate()
        daemon.wait()


if __name__ == "__main__":
    main()
