"""Quietheat as users install it: away from the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import zipfile
from email import message_from_bytes
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from testbed.servers import missing, require

CHECKOUT = Path(__file__).parents[3]
READ_THE_MANUAL = """
from fastapi import FastAPI
from fastapi.testclient import TestClient
from quietheat_dashboards.console.pages.help import public_router

(app := FastAPI()).include_router(public_router)
for page in ("", "zh/guides/complaint/", "zh/images/complaint.png", "search/search_index.json"):
    print(TestClient(app).get(f"/help/{page}").raise_for_status().headers["content-type"].partition(";")[0])
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, CHECKOUT)
    return next(folder.glob("*.whl"))


@pytest.fixture
def git_url():
    require("git")
    if not (CHECKOUT / ".git").exists():
        missing("this copy is no git checkout")
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_the_demo_and_the_manual_run_from_an_installed_copy(source, tmp_path, request):
    target = tmp_path / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    run(*pip, "--no-compile", "--target", target, request.getfixturevalue(source))

    # -S skips the .pth files that point into the checkout. The dependencies are those at hand.
    libraries = [
        sysconfig.get_path("purelib"),
        *(path for path in sys.path if path.endswith("site-packages")),
    ]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), *libraries])}
    python = [sys.executable, "-S"]
    where = "import json, quietheat_evaluation as e; print(json.dumps(e.__file__))"
    assert json.loads(run(*python, "-c", where, cwd=tmp_path, env=environment)).startswith(str(target))
    assert "Subject:" in run(*python, target / "bin" / "quietheat", "demo", cwd=tmp_path, env=environment)
    shown = run(
        *python, target / "bin" / "quietheat", "--language", "zh", "--help", cwd=tmp_path, env=environment
    )
    assert "换热站" in shown
    served = run(*python, "-c", READ_THE_MANUAL, cwd=tmp_path, env=environment)
    assert served.split() == ["text/html", "text/html", "image/png", "application/json"]


def test_a_wheel_holds_the_compiled_catalogue_and_every_file_of_the_packages(wheel):
    files = {
        path.relative_to(package.parent).as_posix()
        for package in CHECKOUT.glob("*/quietheat*/")
        for path in package.rglob("*")
        if path.is_file() and path.suffix not in (".pyc", ".po", ".mo")
    }
    assert {".py", ".html", ".css", ".toml", ".typ", ".typed"} <= {Path(name).suffix for name in files}
    with zipfile.ZipFile(wheel) as archive:
        assert (files | {"quietheat_core/locale/zh.mo"}) - set(archive.namelist()) == set()


def _needed(lines, extra=""):
    """Return the distributions that those requirements name, with that extra."""
    wanted = [
        one for one in map(Requirement, lines) if not one.marker or one.marker.evaluate({"extra": extra})
    ]
    return {canonicalize_name(one.name) for one in wanted}


def test_the_base_install_pulls_in_no_server_library(wheel):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = [one for one in archive.namelist() if one.endswith(".dist-info/METADATA")]
        requirements = message_from_bytes(archive.read(name)).get_all("Requires-Dist")
    base, waiting = set(), _needed(requirements)
    server = _needed(requirements, "server") - waiting
    while waiting:
        base.add(name := waiting.pop())
        waiting |= _needed(metadata.requires(name) or ()) - base
    assert {"fastapi", "sqlalchemy", "babel", "matplotlib"} <= server
    assert "pydantic-core" in base
    assert base & server == set()
