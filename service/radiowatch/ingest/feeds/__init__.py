"""Decodes HTTP bodies and Kafka messages: Radiowatch's own format, and other systems' feeds."""

from radiowatch.ingest.feeds.cloudevents import Headers
from radiowatch.ingest.feeds.decoder import Decoder, decoder_for, decoders_for
from radiowatch.ingest.feeds.parts import refusal_of

__all__ = ["Decoder", "Headers", "decoder_for", "decoders_for", "refusal_of"]
