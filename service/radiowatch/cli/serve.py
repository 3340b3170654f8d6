"""`radiowatch serve`."""

import gc
import logging
import sys
from typing import Annotated

import typer

from radiowatch.cli import options
from radiowatch.cli.check_config import check_surroundings
from radiowatch.config.schema import Config
from radiowatch.daemon.logs import start_logging
from radiowatch.daemon.service import Service
from radiowatch.engine.fleet import IS_COMPILED
from radiowatch.web.server import serve

log = logging.getLogger(__name__)


def command(
    config: options.ConfigOption = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help=f"The HTTP address (default: {Config().listen}).")
    ] = None,
    store: options.StoreOption = None,
    kafka: options.KafkaOption = None,
    topic: options.TopicOption = None,
) -> None:

    def load() -> Config:
        settings = options.configuration(
            config, notify=log.warning, store=store, listen=listen, kafka=kafka, topic=topic
        )
        check_surroundings(settings)
        return settings

    start_logging()
    if not IS_COMPILED:
        log.info("this installation is not compiled, so a large fleet will be slow")
    service = Service(load)
    # What is loaded by now lives for ever, so the collector need not walk it.
    gc.freeze()
    # A request changes threads often, and would wait 5 ms for a busy one each time.
    sys.setswitchinterval(0.001)
    serve(service)
