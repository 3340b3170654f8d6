"""Where records come from: Kafka, request bodies and files."""
