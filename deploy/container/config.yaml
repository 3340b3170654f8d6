# The settings of the image and of compose.yaml. docs/reference/configuration.md explains every key.
listen: 0.0.0.0:9780
store: /var/lib/radiowatch/radiowatch.db

http:
  write_token: {env: RADIOWATCH_TOKEN}
  allowed_hosts: [radiowatch]    # besides localhost and IP addresses; add the name that staff use
