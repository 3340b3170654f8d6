"""Traps and informs from net-snmp's tools."""

import json
import os
import random
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

from radiowatch.config.loading import load_config
from radiowatch.ingest.intake import Intake
from radiowatch.ingest.traps.listener import receiver_for
from radiowatch.ingest.traps.receiver import UnauthenticatedError
from radiowatch.ingest.traps.source import LISTED_PER_MINUTE, TrapSource
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Gap
from radiowatch.model.times import SECOND, wall_clock
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.opening import open_journal
from tests.support.commands import radiowatch
from tests.support.daemon import Daemon
from tests.support.processes import eventually, free_port
from tests.support.snmp import Tools

UNIT = "1.3.6.1.4.1.32473.2"
SET, CLEAR, STATUS, OTHER = (f"{UNIT}.0.{number}" for number in (1, 2, 3, 9))
NAME, CONTACT, TEXT = (f"{UNIT}.1.{number}" for number in (1, 2, 3))
SECRETS = {"COMMUNITY": "our-community", "AUTH": "our-auth-password", "PRIV": "our-priv-password"}
ENGINE = "80007ed90501020304"
AUTH = ("-a", "SHA-256", "-A", SECRETS["AUTH"])
V1, V2 = (("-v", version, "-c", SECRETS["COMMUNITY"]) for version in ("1", "2c"))
V3 = ("-v3", "-u", "station", "-l", "authPriv", *AUTH, "-x", "AES", "-X", SECRETS["PRIV"])
V3_TRAP = (*V3, "-e", ENGINE)


def settings():
    pair = {"item": f"{{{NAME}}}", "ref": f"contact {{{CONTACT}.*}}", "cause": f"{{{TEXT}}}"}
    user = {"auth_protocol": "SHA-256", "auth_password": {"env": "AUTH"}, "priv_password": {"env": "PRIV"}}
    return {
        "listen": f"127.0.0.1:{free_port()}",
        "communities": [{"env": "COMMUNITY"}],
        "users": {"station": user | {"engine_ids": [ENGINE]}},
        "item_names": {"127.0.0.1": "NDB"},
        "rules": [
            {"oid": SET, "event": "failure", **pair},
            {"oid": CLEAR, "event": "repair", **pair},
            {"oid": STATUS, "sender": "192.0.2.0/24", "event": "decommission"},
            {"oid": STATUS, "variables": {CONTACT: 0}, "event": "failure", "labels": {"station": "north"}},
            {"oid": STATUS, "variables": {CONTACT: 1}, "event": "repair"},
            {"oid": STATUS, "event": "ignore"},
        ],
    }


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    traps = settings()
    with Daemon(tmp_path_factory.mktemp("traps"), {"traps": traps}, env=os.environ | SECRETS) as daemon:
        daemon.traps, daemon.address = traps, traps["listen"]
        yield daemon


@pytest.fixture
def send(tmp_path):
    tools = Tools(tmp_path)

    def send(address, tool, login, oid, item, contact=1, *more, uptime=""):
        header = (UNIT, "127.0.0.1", 6, oid.rpartition(".")[2], uptime) if "1" in login else (uptime, oid)
        variables = (f"{NAME}.0", "s", item, f"{CONTACT}.{contact}", "i", contact, *more)
        return tools.run(tool, "-t3", "-r0", *login, address, *header, *variables)

    return send


@pytest.fixture
def datagram(send):
    """What a tool sends, caught on a socket of the test's own."""

    def datagram(*arguments):
        with socket.socket(type=socket.SOCK_DGRAM) as catcher:
            catcher.bind(("127.0.0.1", 0))
            catcher.settimeout(30)
            assert send(f"127.0.0.1:{catcher.getsockname()[1]}", "snmptrap", *arguments)
            return catcher.recv(65535)

    return datagram


def throw(address, datagrams):
    with socket.socket(type=socket.SOCK_DGRAM) as thrower:
        thrower.bind(("127.0.0.1", 0))
        for one in datagrams:
            thrower.sendto(one, ("127.0.0.1", int(address.rpartition(":")[2])))


def stored(daemon, item=None):
    records = map(json.loads, radiowatch("export", "--store", daemon.store).out.splitlines())
    return [one for one in records if "item" in one and item in (None, one["item"])]


def counts(daemon):
    return {sample.labels["outcome"]: sample.value for sample in daemon.samples("radiowatch_traps_total")}


@pytest.mark.parametrize(
    ("tool", "login"),
    [("snmptrap", V1), ("snmptrap", V2), ("snmptrap", V3_TRAP), ("snmpinform", V2), ("snmpinform", V3)],
    ids=["v1 trap", "v2c trap", "v3 trap", "v2c inform", "v3 inform"],
)
def test_set_and_clear_pair_up_by_contact(daemon, send, request, tool, login):
    item = f"Маяк {request.node.callspec.id}"
    steps = [(SET, 1, "repair"), (SET, 2, "repair"), (CLEAR, 1, "repair"), (CLEAR, 2, "up")]
    for count, (oid, contact, state) in enumerate(steps, 1):
        assert send(daemon.address, tool, login, oid, item, contact, f"{TEXT}.0", "s", "Живлення")
        if tool == "snmptrap":
            eventually(lambda count=count: len(stored(daemon, item)) == count)
        assert daemon.item(item)["state"] == state
    assert daemon.item(item)["failures"] == 1
    assert [(one["ref"], one["cause"]) for one in stored(daemon, item)[:2]] == [
        ("contact 1", "Живлення"),
        ("contact 2", "Живлення"),
    ]


def test_rules_choose_by_sender_and_variables(daemon, send):
    before = counts(daemon)["ignored"]
    for value in (0, 7, 1):
        assert send(daemon.address, "snmpinform", V2, STATUS, "any", value)
    assert [(one["event"], one.get("labels")) for one in stored(daemon, "NDB")] == [
        ("failure", {"station": "north"}),
        ("repair", None),
    ]
    assert counts(daemon)["ignored"] == before + 1


def test_inform_that_comes_again_after_its_clear_opens_nothing(daemon, send):
    for oid, uptime in ((SET, 500), (CLEAR, 600), (SET, 500)):
        assert send(daemon.address, "snmpinform", V2, oid, "retried", uptime=uptime)
    assert (daemon.item("retried")["state"], len(stored(daemon, "retried"))) == ("up", 2)


def test_wrong_logins_and_damaged_datagrams_store_no_event_and_stop_nothing(daemon, send, datagram):
    events, before, user = len(stored(daemon)), counts(daemon), ("-v3", "-u", "station", "-e", ENGINE)
    logins = [
        ("-v", "1", "-c", "their-community"),
        ("-v", "2c", "-c", "their-community"),
        (*user, "-l", "noAuthNoPriv"),
        (*user, "-l", "authNoPriv", *AUTH),
        (*V3_TRAP, "-A", "their-password"),
        (*V3_TRAP, "-X", "their-password"),
        (*V3_TRAP, "-u", "stranger"),
        (*V3, "-e", "80007ed905ffffffff"),
    ]
    for login in logins:
        assert send(daemon.address, "snmptrap", login, SET, "forged")
    eventually(lambda: counts(daemon)["unauthenticated"] == before["unauthenticated"] + len(logins))

    # v1 and v2c have no checksum, so one with a changed letter is simply another trap. Those are cut short.
    chance, whole = random.Random(1), [datagram(login, SET, "damaged") for login in (V1, V2, V3_TRAP)]
    damaged = [one[: chance.randrange(len(one))] for one in whole for _ in range(100)]
    damaged += [chance.randbytes(chance.randrange(300)) for _ in range(100)]
    for one in (whole[2], datagram(logins[0], SET, "damaged"), datagram(logins[1], SET, "damaged")):
        for at in chance.choices(range(len(one)), k=200):
            damaged.append(one[:at] + bytes([one[at] ^ chance.randrange(1, 256)]) + one[at + 1 :])
    for start in range(0, len(damaged), 100):  # the answer to an inform shows that the socket has room again
        throw(daemon.address, damaged[start : start + 100])
        assert send(daemon.address, "snmpinform", V2, STATUS, "any", 7)
    refused = sum(counts(daemon)[name] - before[name] for name in ("damaged", "unauthenticated")) - len(
        logins
    )
    assert len(damaged) - 10 <= refused <= len(damaged)  # a few look like the handshake of an inform
    assert (len(stored(daemon)), daemon.ready()) == (events, True)
    assert send(daemon.address, "snmpinform", V3, SET, "afterwards")
    assert daemon.item("afterwards")["state"] == "repair"
    assert "their-" not in daemon.log
    assert 1 <= daemon.log.count("damaged trap from 127.0.0.1") <= 6


def test_unmatched_traps_are_counted_and_listed_up_to_a_limit_with_no_secret(daemon, send, datagram):
    before, quoting = counts(daemon)["unmatched"], (f"{TEXT}.0", "s", f"bad login {SECRETS['COMMUNITY']}")
    assert send(daemon.address, "snmpinform", V2, SET, "x" * 300)
    throw(daemon.address, [datagram(V1, OTHER, "lost", 1, *quoting)] * 200)
    eventually(lambda: counts(daemon)["unmatched"] == before + 201)
    assert send(daemon.address, "snmpinform", V2, SET, "last")
    listed, too_long = daemon.get("/api/v1/rejected")["rejected"]
    assert "longer than the limit" in too_long["reason"]
    assert (listed["where"], listed["reason"]) == (
        "trap from 127.0.0.1",
        "no rule in `traps.rules` fits this trap",
    )
    assert LISTED_PER_MINUTE - 1 <= listed["count"] <= 2 * LISTED_PER_MINUTE
    shown = json.loads(listed["text"])
    assert (shown["oid"], shown["variables"][f"{TEXT}.0"]) == (OTHER, "bad login ***")
    kept = b"".join(path.read_bytes() for path in daemon.folder.glob("radiowatch.db*")) + daemon.log.encode()
    assert [secret for secret in SECRETS.values() if secret.encode() in kept] == []


def test_reload_takes_new_rules_and_refuses_a_new_address(daemon, send):
    rule = {"oid": f"{UNIT}.0.4", "event": "failure", "item": "reloaded"}
    daemon.write_config({"traps": daemon.traps | {"listen": "127.0.0.1:1"}})
    assert "`traps.listen` has changed" in daemon.http.post("/-/reload").text
    daemon.write_config({"traps": daemon.traps | {"rules": [*daemon.traps["rules"], rule]}})
    assert daemon.http.post("/-/reload").status_code == 200
    assert send(daemon.address, "snmpinform", V2, rule["oid"], "any")
    assert daemon.item("reloaded")["state"] == "repair"


@pytest.fixture
def configure(tmp_path, monkeypatch):
    for name, value in SECRETS.items():
        monkeypatch.setenv(name, value)

    def configure(**changes):
        (tmp_path / "config.yaml").write_text(yaml.safe_dump({"traps": settings() | changes}))
        return load_config(tmp_path / "config.yaml", print)

    return configure


def test_inform_is_answered_only_once_stored_and_traps_outlast_a_failing_store(configure, send, tmp_path):
    config, journal = configure(), open_journal(str(tmp_path / "store.db"), create=True)
    source, address = TrapSource(config.traps), config.traps.listen

    def take():
        """As the daemon's loop does."""
        source.open(journal.database)
        try:
            Intake(config).take(source, journal)
        except StoreUnavailableError:
            source.close()

    def fail(*_):
        raise StoreUnavailableError("the disk is full")

    take()
    with ThreadPoolExecutor() as pool, pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal.database, "writing", fail)
        answered = pool.submit(send, address, "snmpinform", (*V2, "-t30"), SET, "A")
        eventually(lambda: take() or source.counts["matched"] == 1)
        assert send(address, "snmptrap", V2, CLEAR, "A")
        eventually(lambda: take() or source.counts["matched"] == 2)
        take()
        assert (answered.done(), journal.head()) == (False, 0)
        patch.undo()
        take()
        assert answered.result()
    source.close()
    assert [event.event for event in sorted(journal.history("A", 9), key=lambda one: one.time)] == [
        "failure",
        "repair",
    ]


@pytest.mark.parametrize(
    ("auth", "priv"),
    [("MD5", "DES"), ("SHA", "AES-192"), ("SHA-224", "AES-256"), ("SHA-384", None), ("SHA-512", "AES")],
)
def test_each_protocol_is_that_of_net_snmps_name(configure, datagram, auth, priv):
    user = settings()["users"]["station"] | {"auth_protocol": auth}
    user |= {"priv_protocol": priv} if priv else {"priv_password": None}
    receiver = receiver_for(configure(users={"station": user}).traps)
    login = (*V3_TRAP, "-a", auth, *(("-x", priv) if priv else ("-l", "authNoPriv")))
    assert receiver.read(datagram(login, SET, "A"), ("127.0.0.1", 1)).variables[f"{NAME}.0"] == "A"


def test_v3_trap_with_no_users_name_is_unauthenticated(configure, datagram):
    named = datagram((*V3_TRAP, "-l", "authNoPriv"), SET, "A")
    nameless = named.replace(b"\x04\x07station\x04\x18", b"\x04\x00\x04\x1fstation")  # into the digest
    assert nameless != named
    with pytest.raises(UnauthenticatedError, match="unknown user"):
        receiver_for(configure().traps).read(nameless, ("127.0.0.1", 1))


def test_time_in_which_no_daemon_listened_is_a_gap(configure, tmp_path):
    config, journal = configure(), open_journal(str(tmp_path / "store.db"), create=True)

    def gaps_after_a_start():
        (source := TrapSource(config.traps)).open(journal.database)
        Intake(config).take(source, journal)
        source.close()
        return [one for _, page in journal.read(0, journal.head()) for one in page if isinstance(one, Gap)]

    assert gaps_after_a_start() == gaps_after_a_start() == []
    journal.database.change("UPDATE feeds SET listened_at = ?", stopped := wall_clock() - 3600 * SECOND)
    assert [(gap.source, gap.since) for gap in gaps_after_a_start()] == [("traps", stopped)]


def test_check_config_shows_what_a_trap_would_become(configure, datagram, tmp_path):
    address, trap, done = configure(users={}).traps.listen, datagram(V2, SET, "tried"), threading.Event()

    def keep_sending():
        while not done.wait(0.1):
            throw(address, [trap])

    with ThreadPoolExecutor() as pool:
        pool.submit(keep_sending)
        tried = radiowatch("check-config", tmp_path / "config.yaml", "--try", "--wait=1s")
        done.set()
    shown = json.loads(tried.out.splitlines()[-1].removeprefix("  trap from 127.0.0.1: matched: "))
    assert (tried.status, shown["item"], shown["event"]) == (0, "tried", "failure")


def test_missing_extra_is_named(configure, tmp_path, monkeypatch):
    configure()
    monkeypatch.setitem(sys.modules, "radiowatch.ingest.traps.receiver", None)
    assert "needs the extra `snmp`" in radiowatch("check-config", tmp_path / "config.yaml").err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"communities": [], "users": {}}, "give `communities` for v1 and v2c, or `users` for v3"),
        ({"communities": ["our-community"]}, "expected keys and values"),
        ({"engine_id": "80"}, "traps.engine_id: '80' is not an engine id"),
        ({"rules": [{"oid": "linkDown", "event": "failure"}]}, r"rules\[0\].oid: 'linkDown' is not an OID"),
        (
            {"rules": [{"oid": SET, "event": "failure", "item": "{host}"}]},
            "item: in '{host}', braces must hold",
        ),
        ({"rules": [{"oid": SET, "event": "failure", "sender": "north"}]}, "sender: 'north' does not appear"),
    ],
)
def test_bad_settings_are_refused(configure, changes, message):
    with pytest.raises(RadiowatchError, match=message):
        configure(**changes)
