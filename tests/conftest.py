import gc
import os
import uuid
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from testbed.mailserver import MailServer
from testbed.postgres import Postgres
from testbed.servers import Influx, Mosquitto, missing
from testbed.station import open_bench

settings.register_profile(
    "quick", max_examples=40, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_collection_finish():
    # The modules and the tests live to the end, so no collection of garbage need walk them again.
    gc.freeze()


@pytest.fixture(autouse=True)
def _no_settings_from_the_environment(monkeypatch):
    for name in list(os.environ):
        if name.startswith("QUIETHEAT_") and name != "QUIETHEAT_REFERENCE_DATA":
            monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def reference_data():
    """Real recordings and meter files. They belong to others, so they are not in this repository."""
    folder = os.environ.get("QUIETHEAT_REFERENCE_DATA")
    if not folder:
        missing("QUIETHEAT_REFERENCE_DATA is unset (see docs/development.md)")
    return Path(folder)


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path / "mosquitto") as server:
        yield server


@pytest.fixture(scope="session")
def influx_server(tmp_path_factory):
    with Influx(tmp_path_factory.mktemp("influx")) as server:
        yield server


@pytest.fixture
def influx_url(influx_server):
    """The address of a database that does not exist yet."""
    return f"{influx_server.url}/test_{uuid.uuid4().hex}"


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def mail_server():
    with MailServer() as server:
        yield server


@pytest.fixture
def bench(tmp_path):
    with open_bench(tmp_path) as opened:
        yield opened
