"""SNMP traps and informs as a source. Only `receiver` needs the extra `snmp`."""
