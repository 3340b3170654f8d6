# snmp.yml in the form for snmp_exporter 0.22 and earlier, as in Debian 12.
radio:
  version: 2
  auth: {community: change-me}
  get:
    - 1.3.6.1.4.1.32473.1.1.0
    - 1.3.6.1.4.1.32473.1.2.0
  timeout: 3s
  retries: 1
  metrics:
    - name: radio_tx_state
      oid: 1.3.6.1.4.1.32473.1.1
      type: gauge
      help: 1 in service, 0 failed, 2 under local control.
    - name: radio_reflected_watts
      oid: 1.3.6.1.4.1.32473.1.2
      type: gauge
      help: The power that the antenna reflects.
