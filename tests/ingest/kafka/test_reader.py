"""One partition's trouble is its own. The answers that need a second broker or ACLs are put in by hand."""

from contextlib import closing

import pytest
from kafka import TopicPartition
from kafka.errors import TopicAuthorizationFailedError

from radiowatch.config.connections import Kafka, Secret
from radiowatch.ingest.kafka import reader as reader_module
from radiowatch.ingest.kafka.brokers import Brokers, trouble_with
from radiowatch.ingest.kafka.client import client_settings
from radiowatch.model.records import Position
from tests.support.processes import eventually


def test_partition_with_no_leader_is_reported_while_the_other_is_read(broker, run, monkeypatch):
    monkeypatch.setattr(reader_module, "_PATIENCE_SECONDS", 0)
    topic = broker.create_topic(partitions=2)
    for number in (0, 1):
        broker.send(topic, [b"%d" % number], partition=number)
    brokers = run(closing(Brokers(Kafka(tuple(broker.address.split(","))))))
    reader = reader_module.Reader(
        brokers, [topic], lambda *partition: Position(*partition, 1, None, None, None)
    )
    leaders, orphan, values = reader.layout.leaders, TopicPartition(topic, 0), []

    def read():
        values.extend(message.value for fetched in reader.fetch(leaders) for _, message in fetched.messages)
        return values, reader.troubles, reader.lag

    leaders[orphan] = (leader := leaders[orphan])._replace(broker=None)
    eventually(lambda: read() == ([b"1"], [f"the partition {topic}/0 has no leader"], {(topic, 1): 0}))
    leaders[orphan] = leader
    eventually(lambda: read()[:2] == ([b"1", b"0"], []))


def test_denied_topic_is_not_called_missing():
    assert "ACL" in trouble_with("the topic t", TopicAuthorizationFailedError)


def test_oauth_token_is_read_again_at_each_login(tmp_path):
    (path := tmp_path / "token").write_text("first\n")
    oauth = {"security_protocol": "SASL_SSL", "sasl_mechanism": "OAUTHBEARER"}
    provider = client_settings(Kafka(**oauth, sasl_oauth_token=Secret(file=path)))[
        "sasl_oauth_token_provider"
    ]
    path.write_text("renewed\n")
    assert provider.token() == "renewed"
    with pytest.raises(ValueError, match="sasl_oauth_token"):
        Kafka(**oauth)
