"""Named people, by password or through a sign-on proxy."""

import subprocess
import sys
import time

import httpx
import pytest

from radiowatch.config.users import User, read_users, write_user
from radiowatch.model.errors import RadiowatchError
from tests.support.commands import radiowatch

WRITER, READER = ("Технік 1", "correct horse"), ("viewer", "battery staple")
EVENT = {"item": "A", "event": "failure", "time": "2025-03-01T10:00:00Z", "by": "someone else"}


def passwd(path, name, password, *flags):
    command = [sys.executable, "-m", "radiowatch", "passwd", path, name, *flags]
    return subprocess.run(command, input=f"{password}\r\n".encode(), capture_output=True, check=False)


def authors(daemon, **how):
    return [one["by"] for one in daemon.http.get("/api/v1/changes", **how).json()["changes"]]


def test_people_sign_in_by_role_their_name_is_kept_and_guessing_is_slowed(
    start_daemon, tmp_path, monkeypatch
):
    users = tmp_path / "users"
    assert b"at least 8" in passwd(users, "short", "1234").stderr
    assert passwd(users, *WRITER, "--role", "write").returncode == 0
    write_user(users, READER[0], User.with_password("read", READER[1]))
    assert (WRITER[1] in users.read_text(), users.stat().st_mode & 0o077) == (False, 0)
    (tmp_path / "token").write_text("write-token-0123456789")
    daemon = start_daemon(
        {"http": {"users_file": str(users), "write_token": {"file": str(tmp_path / "token")}}}
    )

    def statuses(auth):
        replies = (
            daemon.http.get("/logbook", auth=auth),
            daemon.http.post("/api/v1/events", json=EVENT, auth=auth),
        )
        return [reply.status_code for reply in replies]

    logins = (
        None,
        READER,
        WRITER,
        ("any", "write-token-0123456789"),
        (WRITER[0], READER[1]),
        ("nobody", READER[1]),
    )
    assert list(map(statuses, logins)) == [
        [401, 401],
        [200, 403],
        [200, 200],
        [200, 200],
        [401, 401],
        [401, 401],
    ]
    form = {"form": "add", "item": "B", "start": "2025-01-01T00:00", "token": "t", "by": "someone else"}
    assert daemon.http.post("/logbook", data=form, auth=WRITER).status_code == 303
    (tmp_path / "log.csv").write_text("item,start,end\nC,2025-04-02 06:00,2025-04-02 07:00\n")
    monkeypatch.setenv("RADIOWATCH_TOKEN", WRITER[1])
    assert radiowatch("import", tmp_path / "log.csv", "--url", daemon.url, "--user", WRITER[0]).status == 0
    assert authors(daemon, auth=READER) == [WRITER[0]] * 3
    assert daemon.http.post("/-/restore", json=[], auth=WRITER).status_code == 403
    assert 'name="by"' not in daemon.http.get("/logbook", auth=WRITER).text

    guesses = [daemon.http.get("/", auth=(READER[0], f"guess {n}")) for n in range(7)]
    assert [reply.status_code for reply in guesses] == [401] * 5 + [429] * 2
    assert (statuses(READER), statuses(WRITER)) == ([429, 429], [200, 200])
    time.sleep(int(guesses[-1].headers["Retry-After"]))
    assert statuses(READER) == [200, 403]

    assert radiowatch("passwd", users, WRITER[0], "--remove").status == 0
    assert statuses(WRITER) == [401, 401]
    users.write_text("damaged")
    assert statuses(READER) == [200, 403]


def test_a_name_in_a_header_is_believed_only_from_the_proxy(start_daemon, tmp_path):
    write_user(users := tmp_path / "users", READER[0], User.with_password("read", READER[1]))
    http = {"users_file": str(users), "user_header": "X-User", "trusted_proxies": ["127.0.0.2/32"]}
    daemon = start_daemon({"http": http})

    def post(address, *headers):
        with httpx.Client(transport=httpx.HTTPTransport(local_address=address), trust_env=False) as client:
            return client.post(f"{daemon.url}/api/v1/events", json=EVENT, headers=list(headers)).status_code

    named = ("X-User", WRITER[0].encode())
    assert post("127.0.0.1", named, ("X-Forwarded-For", "127.0.0.2")) == post("127.0.0.2") == 401
    assert (post("127.0.0.2", ("X-User", READER[0])), post("127.0.0.2", ("X-User", "made up"), named)) == (
        403,
        400,
    )
    assert post("127.0.0.2", named, ("X-Forwarded-For", "192.0.2.1")) == 200
    assert authors(daemon, auth=READER) == [WRITER[0]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_users_file_is_read_however_it_was_saved_and_a_bad_line_is_named(tmp_path, encoding):
    user, path = User("write", "$argon2id$v=19$m=8,t=1,p=1$c2FsdHNhbHQ$aGFzaGhhc2g"), tmp_path / "users"
    path.write_bytes(f"# staff\r\n\r\n{WRITER[0]} : write : {user.hash} \r\n".encode(encoding))
    assert read_users(path) == {WRITER[0]: user}
    for line, words in (
        ("a:write:secret", "not an Argon2 hash"),
        (f"a:write:{user.hash},", "not an Argon2 hash"),
        (f"a:admin:{user.hash}", "name:read:hash"),
    ):
        path.write_bytes(f"\n{line}\n".encode(encoding))
        with pytest.raises(RadiowatchError, match=f"line 2: .*{words}") as refusal:
            read_users(path)
        assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("http", "words"),
    [
        ("{user_header: X-User}", "go together"),
        ("{user_header: X-User, trusted_proxies: [proxy.example]}", "must be like 10.0.0.5"),
        ("{users_file: absent}", "cannot read"),
        ("{users_file: absent, allow_anonymous_writes: true}", "leave out allow_anonymous_writes"),
    ],
)
def test_settings_that_would_let_anyone_in_or_no_one_are_refused(tmp_path, http, words):
    (tmp_path / "config.yaml").write_text(f"http: {http}\n")
    result = radiowatch("check-config", tmp_path / "config.yaml")
    assert (result.status, words in result.err) == (2, True), result.err
