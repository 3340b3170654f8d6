import os
import ssl

import httpx

from tests.support.commands import radiowatch
from tests.support.histories import hours_ago
from tests.support.tls import self_signed

EVENT = {"item": "A", "event": "failure", "time": hours_ago(1)}


def test_tokens_and_tls_keep_readers_and_writers_apart_and_stay_secret(start_daemon, tmp_path):
    cert, key = self_signed(tmp_path)
    (tmp_path / "write").write_text("write-s3cret\n")
    http = {
        "tls": {"cert_file": str(cert), "key_file": str(key)},
        "read_token": {"env": "READ"},
        "write_token": {"file": str(tmp_path / "write")},
    }
    daemon = start_daemon({"http": http}, wait=False, env=os.environ | {"READ": "read-s3cret"})
    url = daemon.url.replace("http", "https")
    client = daemon.http = httpx.Client(
        base_url=url, verify=ssl.create_default_context(cafile=cert), trust_env=False
    )
    daemon.wait_until(daemon.ready)

    def statuses(**credentials):
        replies = [client.get(path, **credentials) for path in ("/metrics", "/", "/api/v1/items")]
        replies += [client.post(path, json=EVENT, **credentials) for path in ("/api/v1/events", "/-/reload")]
        assert not any("s3cret" in reply.text for reply in replies)
        return [reply.status_code for reply in replies]

    assert (
        statuses()
        == statuses(auth=("x", "wrong"))
        == statuses(headers={"Authorization": "Basic ="})
        == [401] * 5
    )
    assert statuses(headers={"Authorization": "Bearer read-s3cret"}) == [200, 200, 200, 401, 401]
    assert statuses(auth=("anyone", "write-s3cret")) == [200] * 5
    simulate = "simulate", "--items=1", "--url", url
    assert "CERTIFICATE_VERIFY_FAILED" in radiowatch(*simulate).err
    assert "needs the write token" in radiowatch(*simulate, "--ca-file", cert).err
    assert radiowatch(*simulate, "--ca-file", cert, "--token-file", tmp_path / "write").status == 0
    assert "s3cret" not in daemon.log


def test_another_site_cannot_write_even_under_a_name_that_points_here(start_daemon):
    daemon = start_daemon({"http": {"allowed_hosts": ["Radiowatch.example"]}})

    def status(**headers):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        return daemon.http.post("/api/v1/events", json=EVENT, headers=named).status_code

    assert (
        status(origin="http://other.example")
        == status(origin="null")
        == status(origin="http://127.0.0.1:1")
        == 403
    )
    assert status(sec_fetch_site="cross-site") == status(sec_fetch_site="same-site") == 403
    assert status(host="other.example", origin="http://other.example", sec_fetch_site="same-origin") == 403
    assert daemon.items() == {}
    assert (
        status(origin=daemon.url) == status(host="radiowatch.example:80") == status(host="[::1]:9780") == 200
    )
