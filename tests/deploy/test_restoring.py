"""A restored server lets its devices in."""

from contextlib import closing

import pytest

from testbed.command import quietheat
from tests.deploy.brokers import BEDROOM, PUMP, Client, Home, broker_on


def options(folder):
    return ["--site", folder / "site.toml", "--data", folder / "quietheat-data", "--language", "en"]


def back_up(home, out):
    log = home.folder / "log.csv"
    log.write_text("time,LAeq\n2026-01-15 23:00,25\n2026-01-15 23:01,25\n")
    assert quietheat("import", "--point", BEDROOM, log, *options(home.folder)).code == 0
    done = quietheat("backup", "--out", out, *options(home.folder))
    assert done.code == 0, done.err
    return done.out


def admitted(home, *addresses):
    with broker_on(home, "embedded"):
        for address in addresses:
            with closing(Client(address)) as client:
                yield client.admitted


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path / "old")
    home.flat, home.plant = home.add("flat", BEDROOM), home.add("plant", PUMP)
    assert "Copy" not in back_up(home, tmp_path / "b.zip")
    return home


def test_the_devices_need_not_join_a_server_that_is_restored_into_an_empty_folder(home, tmp_path):
    home.folder = tmp_path / "new"
    assert quietheat("restore", tmp_path / "b.zip", *options(home.folder)).code == 0
    assert list(admitted(home, home.flat, home.plant)) == [True, True]
    assert {path.stat().st_mode & 0o077 for path in (home.folder / "ca.key", home.folder / "broker")} == {0}
    assert quietheat("init", home.folder, "--renew").code == 0


def test_a_device_that_was_revoked_since_stays_out_where_the_logins_have_survived(home, tmp_path):
    assert home.device("revoke", "plant").code == 0
    (home.folder / "quietheat-data").rename(tmp_path / "damaged")
    assert quietheat("restore", tmp_path / "b.zip", *options(home.folder)).code == 0
    assert list(admitted(home, home.flat, home.plant)) == [True, False]


def test_the_keys_of_another_site_are_kept_whole(home, tmp_path):
    other = Home(tmp_path / "other")
    (other.folder / "ca.key").unlink()
    assert "must join again" in quietheat("restore", tmp_path / "b.zip", *options(other.folder)).out
    assert not (other.folder / "ca.key").exists()


def test_a_backup_says_when_it_lacks_the_keys(tmp_path):
    home = Home(tmp_path / "site", "--for", "debian")
    assert f"Copy {home.folder} as well" in back_up(home, tmp_path / "b.zip")
