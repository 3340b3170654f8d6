# For compose.yaml. Elsewhere, change the two addresses.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
  # Where staff open the daemon's pages, for the links in alerts:
  # external_labels: {pages_url: "https://radiowatch.example.org"}

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: radiowatch
    # If the daemon has a read_token:
    # authorization: {credentials_file: /etc/prometheus/radiowatch-token}
    static_configs:
      - targets: ["radiowatch:9780"]
