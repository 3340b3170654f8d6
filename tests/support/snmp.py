"""net-snmp's agent and tools, and the exporters that poll for Prometheus."""

import os
import subprocess

from tests.support.processes import Process, free_port
from tests.support.programs import program

COMMUNITY = "change-me"


def _environment(folder):
    """With no MIBs, and none of this machine's settings or state."""
    return os.environ | {
        "MIBS": "",
        "SNMPCONFPATH": str(folder),
        "SNMP_PERSISTENT_DIR": str(folder / "state"),
    }


class Tools:
    """Finds the tools at once, so that any thread may run them."""

    def __init__(self, folder):
        self._paths = {tool: program(tool) for tool in ("snmpget", "snmpset", "snmptrap", "snmpinform")}
        self._environment = _environment(folder)

    def run(self, tool, *arguments):
        """Whether the tool succeeded. For an inform, that means that it was answered."""
        command = [self._paths[tool], "--clientaddr=127.0.0.1", *map(str, arguments)]
        return (
            subprocess.run(command, env=self._environment, capture_output=True, check=False).returncode == 0
        )


class Agent(Process):
    """An snmpd that serves whole numbers, which can be set."""

    def __init__(self, folder, values):
        self.address, self._oid = f"127.0.0.1:{free_port()}", next(iter(values))
        self._tools = Tools(folder)
        arguments = [program("snmpd"), "-f", "-Lo", "-C", "-c", "agent.conf", "-I", "override,vacm_conf"]
        super().__init__(folder, [*arguments, f"udp:{self.address}"], env=_environment(folder))
        lines = [f"override -rw .{oid} integer {value}" for oid, value in values.items()]
        (folder / "agent.conf").write_text("\n".join([f"rwcommunity {COMMUNITY} 127.0.0.1", *lines, ""]))

    def is_up(self):
        return self._tools.run("snmpget", "-v2c", "-c", COMMUNITY, "-t0.2", self.address, self._oid)

    def set(self, oid, value):
        assert self._tools.run("snmpset", "-v2c", "-c", COMMUNITY, self.address, oid, "i", value)


class Exporter(Process):
    def __init__(self, folder, kind, config):
        """`kind` is snmp or blackbox."""
        self.port, name = free_port(), f"prometheus-{kind}-exporter"
        listen = f"--web.listen-address=127.0.0.1:{self.port}"
        super().__init__(folder, [program(name), f"--config.file={config}", listen])
