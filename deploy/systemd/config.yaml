# /etc/radiowatch/config.yaml. docs/reference/configuration.md explains every key.
listen: 127.0.0.1:9780
store: /var/lib/radiowatch/radiowatch.db

# Any other address needs a token:
# http:
#   write_token: {file: /etc/radiowatch/write-token}

# kafka:
#   brokers: ["kafka.example.org:9092"]
