# For blackbox_exporter. It suits equipment whose service is itself a port, such as a voice gateway.
modules:
  tcp_connect:
    prober: tcp
    timeout: 5s
    tcp: {preferred_ip_protocol: ip4}
