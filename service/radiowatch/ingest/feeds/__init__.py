"""Decodes HTTP bodies and Kafka messages: Radiowatch's own format, and other systems' feeds."""

from radiowatch.ingest.feeds.decoder import Decoder, decoder_for

__all__ = ["Decoder", "decoder_for"]
