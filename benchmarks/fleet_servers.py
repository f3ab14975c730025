"""The broker, InfluxDB and Quietheat's own processes, set up for a fleet, of this checkout or the release."""

import ssl
import sys
from contextlib import contextmanager
from pathlib import Path

import trustme
from sqlalchemy import create_engine

from testbed.servers import Influx, Mosquitto
from testbed.service import Service

TODAY, RELEASE = "today", "release"


def add_release_option(parser):
    parser.add_argument("--release", type=Path, help="a checkout of the release, with its .venv")


def pythons(release):
    """Return the interpreter of each side, by its name."""
    return {TODAY: sys.executable} | ({RELEASE: release / ".venv" / "bin" / "python"} if release else {})


def quietheat(python, *arguments):
    """Return a command. With -P, the release does not find this checkout's modules."""
    return [str(one) for one in (python, "-P", "-m", "quietheat", *arguments)]


class Broker(Mosquitto):
    """With the queue of deploy/: all points publish in the same second."""

    def __init__(self, folder, *, tls=False):
        super().__init__(folder)
        self.tls = None
        if tls:
            authority, identity, ca = trustme.CA(), folder / "server.pem", folder / "ca.pem"
            authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(identity)
            authority.cert_pem.write_to_path(ca)
            self.settings += f"\ncertfile {identity}\nkeyfile {identity}"
            self.url, self.tls = (
                f"mqtts://127.0.0.1:{self.port}?ca={ca}",
                ssl.create_default_context(cafile=ca),
            )

    def command(self):
        command = super().command()
        config = command[-1].read_text().replace("max_queued_messages 20000", "max_queued_messages 100000")
        command[-1].write_text(f"connection_messages false\n{config}")
        return command


class FleetInflux(Influx):
    """With the settings that docs/scale.md gives for a large fleet."""

    def command(self):
        command = super().command()
        cache = 'cache-snapshot-memory-size = "400m"\ncache-max-memory-size = "2g"'
        config = command[-1].read_text().replace("[data]", f"[data]\n{cache}")
        command[-1].write_text(f'{config}[coordinator]\nwrite-timeout = "30s"\n')
        return command


class SiteService(Service):
    """A service on the site file and the data in `folder`. An evaluator gives way to the other processes."""

    def __init__(self, python, command, folder, *options):
        super().__init__(folder, command, "--site", folder / "site.toml", "--data", folder / "data", *options)
        self._python = python

    def command(self):
        command = quietheat(self._python, *self.arguments, "--health-port", self.port)
        return ["nice", *command] if self.arguments[0] == "evaluate" else command


@contextmanager
def bare_register(folder):
    """Yield an engine on a service's register. `Register` would migrate the release's."""
    engine = create_engine(f"sqlite:///{folder / 'data' / 'register.sqlite'}", connect_args={"timeout": 60})
    try:
        yield engine
    finally:
        engine.dispose()
