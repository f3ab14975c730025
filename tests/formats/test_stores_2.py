"""Complaints, stop tests and districts in register format 0005, and backups of them. Never edit a sample."""

import io
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from PIL import Image

from quietheat.server.wiring import open_repository
from quietheat.settings import Settings
from quietheat_evaluation.complaints.cases import case_of, find_complaint, resident_of
from quietheat_evaluation.complaints.casework import notes_of, photo_of
from quietheat_store.register.complaints import Resident
from testbed.command import quietheat

HERE = Path(__file__).parent


@pytest.fixture(params=["stores/2/register.sql", "stores/2/backup.zip", "backup/2.zip"])
def settings(request, tmp_path):
    sample, site = HERE / request.param, tmp_path / "site.toml"
    if sample.suffix == ".zip":
        restored = quietheat("restore", sample, "--site", site, "--data", tmp_path)
        assert restored.code == 0, restored.err
    else:
        shutil.copy(sample.with_name("site.toml"), site)
        with closing(sqlite3.connect(tmp_path / "register.sqlite")) as database:
            database.executescript(sample.read_text("utf-8"))
    return Settings(site=site, data=tmp_path)


def test_the_registers_entries(settings):
    def ask(*command):
        return quietheat(*command, "--json", "--site", settings.site, "--data", settings.data).json()

    hum = {"sound": "hum", "ticket": "12345-1", "assignee": "fitter", "due": "2026-01-23"}
    hum |= {"state": "open", "plan": "更换隔振器", "plan_due": "2026-01-30"}
    assert hum.items() <= ask("complaint", "show", 1).items()
    knock = {"point": None, "finding_at_closing": "undetermined", "erased_at": "2026-01-16T09:00:00+08:00"}
    assert knock.items() <= ask("complaint", "show", 2).items()
    (stop_test,) = ask("stop-test", "list")
    assert (stop_test["to"], stop_test["stops"]) == ("2026-01-16T01:15:00+08:00", [["pump-1"]])
    assert ask("user", "list")[0]["districts"] == ["north"]
    with open_repository(settings) as repository:
        complaint = find_complaint(repository, 1)
        resident = Resident(name="住户", phone="000-0000", home="3 号楼 101", description="嗡嗡响")
        assert resident_of(repository, complaint) == resident
        (note,) = notes_of(repository, case_of(complaint))
        assert note.text == "隔振器已短路"
        assert Image.open(io.BytesIO(photo_of(repository, note))).size == (16, 12)


def test_a_backup_of_format_2_gives_the_brokers_files(tmp_path):
    """In the sample each holds its own name, so that the repository holds no key."""
    quietheat(
        "restore", HERE / "backup/2.zip", "--json", "--site", tmp_path / "s.toml", "--data", tmp_path
    ).json()
    for name in ("ca.crt", "ca.key", "broker/server.pem", "broker/logins.json"):
        assert (tmp_path / name).read_text() == name
