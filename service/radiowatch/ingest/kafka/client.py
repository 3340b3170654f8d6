"""What every use of kafka-python shares: connection settings, deadlines, and a quick checksum."""

from typing import Any

import google_crc32c
from kafka.errors import KafkaConnectionError, KafkaError, SaslAuthenticationFailedError
from kafka.net.compat import KafkaNetClient
from kafka.net.manager import KafkaConnectionManager
from kafka.net.sasl.oauth import AbstractTokenProvider
from kafka.net.selector import NetworkSelector
from kafka.record import default_records

from radiowatch.config.connections import Kafka, Secret
from radiowatch.model.errors import RadiowatchError

DEADLINE_MS = 4000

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
        "sasl_oauth_token_provider": kafka.sasl_oauth_token and _TokenProvider(kafka.sasl_oauth_token),
        "sasl_kerberos_service_name": kafka.sasl_kerberos_service_name,
        "ssl_password": kafka.ssl_password and kafka.ssl_password.reveal(),
        "ssl_check_hostname": kafka.ssl_check_hostname,
        **{name: path and str(path) for name, path in files.items()},
        "bootstrap_timeout_ms": DEADLINE_MS,
        "reconnect_backoff_max_ms": 2000,
    }


class Client(KafkaNetClient):  # type: ignore[misc]
    """Connects at once, or raises KafkaError with the true cause. It never has a broker create a topic."""

    def __init__(self, **settings: Any) -> None:
        # Its warning of a slow task would only count the time in which other threads ran.
        net = NetworkSelector(slow_task_threshold_secs=0, **settings)
        self.connections = _Connections(net, **settings)
        super().__init__(net, self.connections)
        self.cluster.config["allow_auto_create_topics"] = False  # kafka-python does not pass the setting on
        net.start()
        try:
            self.connections.bootstrap(DEADLINE_MS)
        except KafkaError as error:
            cause = self.connections.failure or error
            self.close()
            raise cause if isinstance(cause, KafkaError) else KafkaConnectionError(cause) from None


class _Connections(KafkaConnectionManager):  # type: ignore[misc]
    """Keeps the reason why bootstrapping fails, such as a wrong password, which kafka-python only logs."""

    failure: Exception | None = None

    def get_connection(self, node_id: Any, *arguments: Any, **options: Any) -> Any:
        connection = super().get_connection(node_id, *arguments, **options)
        if not self.bootstrapped:
            connection.init_future.add_errback(self._note)
        return connection

    def _note(self, error: Exception) -> None:
        """The last attempt is cut short by the deadline, and says the least."""
        if self.failure is None or isinstance(error, SaslAuthenticationFailedError):
            self.failure = error

    async def _build_transport(self, *arguments: Any, **options: Any) -> Any:
        """A broker refuses a login and hangs up. kafka-python would drop what it reads along with the end."""
        transport = await super()._build_transport(*arguments, **options)
        receive = transport._sock_recv

        def receive_all() -> tuple[bytes, Exception | None]:
            data, error = receive()
            return data, None if data else error  # the next read finds the end again

        transport._sock_recv = receive_all
        return transport


class _TokenProvider(AbstractTokenProvider):  # type: ignore[misc]
    """Reads the token at each login, so that another program can renew it."""

    def __init__(self, token: Secret) -> None:
        self._token = token
        token.reveal()

    def token(self) -> str:
        return self._token.reveal()
