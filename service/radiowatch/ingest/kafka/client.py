"""What the consumer and the producer share: connection settings, and a quick checksum."""

from typing import Any

import google_crc32c
from kafka.record import default_records

from radiowatch.config.connections import Kafka
from radiowatch.model.errors import RadiowatchError

# kafka-python checks each batch in pure Python, at a fifth of the speed, unless it finds the LGPL `crc32c`.
default_records.calc_crc32c = lambda data: google_crc32c.value(bytes(data))


def client_settings(kafka: Kafka) -> dict[str, Any]:
    """Keyword arguments for kafka-python. Raises RadiowatchError if a secret or a file is missing."""
    files = {name: getattr(kafka, name) for name in ("ssl_cafile", "ssl_certfile", "ssl_keyfile")}
    for name, path in files.items():
        if path is not None and not path.is_file():
            raise RadiowatchError(f"kafka.{name}: there is no file {path}")
    return {
        "bootstrap_servers": list(kafka.brokers),
        "client_id": "radiowatch",
        "security_protocol": kafka.security_protocol,
        "sasl_mechanism": kafka.sasl_mechanism,
        "sasl_plain_username": kafka.sasl_plain_username,
        "sasl_plain_password": kafka.sasl_plain_password and kafka.sasl_plain_password.reveal(),
        "sasl_kerberos_service_name": kafka.sasl_kerberos_service_name,
        "ssl_password": kafka.ssl_password and kafka.ssl_password.reveal(),
        "ssl_check_hostname": kafka.ssl_check_hostname,
        **{name: path and str(path) for name, path in files.items()},
        "bootstrap_timeout_ms": 4000,
        "reconnect_backoff_max_ms": 2000,
    }
