import json
import random
import sqlite3
import zipfile
from contextlib import closing

import pytest

from quietheat.server.wiring import open_repository
from quietheat.settings import Settings
from quietheat_core.frame import Flag
from quietheat_evaluation.complaints.cases import add_complaint, case_of
from quietheat_evaluation.evaluator.evaluator import Evaluator
from quietheat_store.register import audit, copying, notes, progress
from quietheat_store.register.database import Register, revisions
from testbed.command import quietheat
from testbed.station import BEDROOM, SITE, at, frames

NIGHT = ["--from", "2026-01-15T22:00", "--to", "2026-01-16T06:00", "--json"]
LIMITS = 'format = 1\nid = "own"\nsource = "ours"\ntitle = { en = "Own", zh = "自定" }\n'
LIMITS += '[[limit]]\nclause = "1"\nrole = "room"\nnight = { laeq = 25 }\n'


@pytest.fixture
def made(bench, tmp_path):
    """A backup of a judged night, with a frame that another hides, a key, and minutes yet to be judged."""
    (tmp_path / "own.toml").write_text(LIMITS, encoding="utf-8")
    bench.set_site('limit_files = ["own.toml"]\n' + SITE)
    bench.levels.write_frames(
        [(BEDROOM, one) for one in frames(at("23:00"), 1, laeq=9, flags=[Flag.IMPORTED])]
    )
    bench.send(BEDROOM, frames(at("23:00"), 8, laeq=36))
    bench.judge()
    bench.send(BEDROOM, frames(at("23:30"), 2, laeq=25))
    (tmp_path / "keys").mkdir()
    (tmp_path / "keys" / "a.pem").write_text("secret")
    (tmp_path / "keys" / "a.pem").chmod(0o600)
    done = quietheat("backup", "--out", tmp_path / "made.zip", "--json", *bench.options).json()
    assert (done["frames"], done["summaries"]) == (6 + 48 + 12, 8 + 1 + 1)
    return tmp_path / "made.zip"


def settings_in(folder, **servers):
    return Settings(site=folder / "site.toml", data=folder / "data", **servers)


def options(settings):
    named = {name: getattr(settings, name) for name in ("site", "data", "influx", "register")}
    return [part for name, value in named.items() if value for part in (f"--{name}", value)]


def everything(repository):
    with repository.register.read() as connection:
        rows = {one.name: list(copying.rows_of(connection, one)) for one in copying.tables(connection)}
    rows["audit"] = [row for row in rows["audit"] if row["action"] != "restore"]
    rows["pending"] = [(row["station"], row["start"], row["until"]) for row in rows["pending"]]
    return (
        rows,
        list(repository.levels.every_frame("north-3")),
        list(repository.levels.every_summary("north-3")),
    )


def altered(path, changes):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_name("altered.zip"), "w") as new:
        for name, data in ({name: old.read(name) for name in old.namelist()} | changes(old)).items():
            new.writestr(name, data)
    return path.with_name("altered.zip")


def manifest_with(**fields):
    return lambda old: {"manifest.json": json.dumps(json.loads(old.read("manifest.json")) | fields)}


def test_all_survives_the_way_from_sqlite_to_influx_and_postgres_and_back(
    bench, made, tmp_path, influx_url, postgres
):
    servers = settings_in(tmp_path / "servers", influx=influx_url, register=postgres.new_database())
    back = settings_in(tmp_path / "back")
    quietheat("restore", made, "--json", *options(servers)).json()
    quietheat("backup", "--out", tmp_path / "second.zip", "--json", *options(servers)).json()
    quietheat("restore", tmp_path / "second.zip", "--json", *options(back)).json()
    verdicts = quietheat("assess", *NIGHT, *bench.options).json()
    assert verdicts[0]["verdict"] == "fail"
    for settings in (servers, back):
        assert quietheat("assess", *NIGHT, *options(settings)).json() == verdicts
        key = settings.data / "keys" / "a.pem"
        assert (key.read_text(), key.stat().st_mode & 0o777) == ("secret", 0o600)
        with open_repository(settings) as repository:
            assert everything(repository) == everything(bench.repository)
            # It goes on from there: new ids follow the old ones, and what was unjudged is judged.
            with repository.register.write() as connection:
                audit.log(connection, 0, "someone", "test", "")
            Evaluator(lambda repository=repository: repository).catch_up()
            assert len(list(repository.levels.every_summary("north-3"))) == 10 + 1 + 1
    assert made.stat().st_mode & 0o777 == 0o600


def test_frames_that_are_judged_while_a_backup_runs_are_judged_again_after_a_restore(
    bench, tmp_path, monkeypatch
):
    bench.send(BEDROOM, frames(at("23:00"), 8, laeq=36))
    snapshot = Register.snapshot
    monkeypatch.setattr(Register, "snapshot", lambda self: (bench.judge(), snapshot(self))[1])
    assert quietheat("backup", "--out", tmp_path / "b.zip", "--json", *bench.options).json()["summaries"] == 0
    settings = settings_in(tmp_path / "new")
    quietheat("restore", tmp_path / "b.zip", "--json", *options(settings)).json()
    with open_repository(settings) as repository:
        Evaluator(lambda: repository).catch_up()
        assert len(list(repository.levels.every_summary("north-3"))) == 10
    assert len(quietheat("alerts", "--json", *options(settings)).json()) == 1


def test_a_backup_of_the_first_register_format_is_brought_up_to_date(made, tmp_path):
    def first_format(old):
        empty = {name: b"" for name in old.namelist() if name.startswith("register/")}
        row = json.dumps({"station": "north-3", "judged_until": 60, "round": 7})
        return empty | {"register/progress.jsonl": row} | manifest_with(register_format=revisions()[0])(old)

    settings = settings_in(tmp_path / "new")
    quietheat("restore", altered(made, first_format), "--json", *options(settings)).json()
    with open_repository(settings) as repository, repository.register.read() as connection:
        assert progress.progress_of(connection, ["north-3"]) == {"north-3": progress.Progress(60, 7)}
    assert quietheat("alerts", "--json", *options(settings)).json() == []


def test_nothing_in_use_is_replaced(bench, made, tmp_path):
    before = everything(bench.repository)
    result = quietheat("restore", made, *bench.options)
    assert (result.code, "is in use" in result.err, everything(bench.repository)) == (2, True, before)
    assert "exists already" in quietheat("backup", "--out", made, *bench.options).err

    settings = settings_in(tmp_path / "new")
    settings.site.parent.mkdir()
    settings.site.write_text("mine")
    assert "site.toml.before-restore-1" in quietheat("restore", made, *options(settings)).out
    assert (settings.site.parent / "site.toml.before-restore-1").read_text() == "mine"


def test_a_mistyped_data_folder_gives_no_empty_backup(bench, tmp_path):
    result = quietheat("backup", "--out", tmp_path / "b.zip", *bench.options[:3], tmp_path / "typo")
    assert (result.code, "nothing to back up" in result.err) == (2, True)


def test_a_file_that_is_not_a_sound_backup_is_refused_before_anything_is_written(made, tmp_path):
    whole = made.read_bytes()
    middle = whole.index(b"levels/frames.jsonl") + 80
    files = {
        "not a whole backup": whole[:-100],
        "backup": b"",
        "damaged|not a whole": whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :],
        "later release": altered(made, manifest_with(format=3)).read_bytes(),
        "format 9999": altered(made, manifest_with(register_format="9999")).read_bytes(),
        "outside": altered(made, lambda _: {"data/keys/../../stray": b""}).read_bytes(),
    }
    for causes, data in files.items():
        (tmp_path / "bad.zip").write_bytes(data)
        result = quietheat("restore", tmp_path / "bad.zip", *options(settings_in(tmp_path / "new")))
        assert result.code == 2
        assert any(cause in result.err for cause in causes.split("|"))
        assert not (tmp_path / "new").exists()


def test_a_table_that_no_code_names_is_in_the_backup_too(bench, tmp_path):
    bench.judge()
    with closing(sqlite3.connect(tmp_path / "register.sqlite")) as database:
        database.executescript("CREATE TABLE later (data BLOB); INSERT INTO later VALUES (x'00ff')")
    quietheat("backup", "--out", tmp_path / "b.zip", "--json", *bench.options).json()
    with zipfile.ZipFile(tmp_path / "b.zip") as backup:
        assert json.loads(backup.read("register/later.jsonl")) == {"data": "AP8="}


def test_a_site_file_that_is_a_link_stays_one(bench, made, tmp_path):
    settings = settings_in(tmp_path / "new")
    real = settings.site.parent / "editable" / "site.toml"
    real.parent.mkdir(parents=True)
    real.write_text("station = []")
    settings.site.symlink_to("editable/site.toml")
    assert quietheat("restore", made, *options(settings)).code == 0
    assert settings.site.is_symlink()
    assert real.read_bytes() == (bench.folder / "site.toml").read_bytes()


def test_uploaded_photos_come_back_byte_for_byte(bench, tmp_path):
    case = case_of(add_complaint(bench.repository, BEDROOM, at("23:00"), at("23:30"), "Li"))
    photos = [random.Random(seed).randbytes(30_000) for seed in range(45)]
    with bench.register.write() as connection:
        ids = [notes.add_note(connection, case, bench.now, "Li", "", photo) for photo in photos]
    bench.send(BEDROOM, frames(at("23:00"), 1, laeq=25))
    settings = settings_in(tmp_path / "new")
    assert quietheat("backup", "--out", tmp_path / "photos.zip", *bench.options).code == 0
    assert quietheat("restore", tmp_path / "photos.zip", *options(settings)).code == 0
    with open_repository(settings) as restored, restored.register.read() as connection:
        assert [notes.jpeg_of(connection, one) for one in ids] == photos
