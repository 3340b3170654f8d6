# The station's own alerts. The query `alerts` in config.yaml books those that have the label `outage_of`.
groups:
  - name: station
    rules:
      - alert: AntennaMismatch
        expr: radio_reflected_watts > 5
        labels:
          severity: warning
          outage_of: "{{ $labels.equipment }}-ANTENNA"
        annotations:
          summary: The antenna of {{ $labels.equipment }} reflects {{ $value }} W.
