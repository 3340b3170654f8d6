# One station, with every program on one host. docs/guides/connect-equipment.md goes through it.
global:
  scrape_interval: 15s
  scrape_timeout: 10s
  evaluation_interval: 15s

rule_files: [../prometheus/rules.yml, alerts.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: radiowatch
    static_configs:
      - targets: ["127.0.0.1:9780"]

  - job_name: radios
    metrics_path: /snmp
    params: {module: [radio], auth: [station]}
    static_configs:
      - targets: ["192.0.2.10:161"]
        labels: {equipment: VHF-TWR, station: north, model: VHF-100}
    relabel_configs:  # the exporter is scraped, and is told which radio to poll
      - {source_labels: [__address__], target_label: __param_target}
      - {source_labels: [__address__], target_label: instance}
      - {target_label: __address__, replacement: "127.0.0.1:9116"}

  - job_name: probes
    metrics_path: /probe
    params: {module: [tcp_connect]}
    static_configs:
      - targets: ["192.0.2.11:5060"]
        labels: {equipment: VOICE-GW, station: north}
    relabel_configs:
      - {source_labels: [__address__], target_label: __param_target}
      - {source_labels: [__address__], target_label: instance}
      - {target_label: __address__, replacement: "127.0.0.1:9115"}
