"""From `import` to `levels` and `assess`."""

import hashlib
import io
import math
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quietheat_core.errors import UnavailableError
from quietheat_core.frame import Flag, frame_fault
from quietheat_core.quantities import Sensor
from quietheat_ingest.importing.meter import readings
from quietheat_store.levels.sqlite import SqliteLevels
from quietheat_store.register import Register, audit, imports
from testbed.importing import FLOOR, POINTS, PUMP, Desk, frames_from, log_text
from testbed.station import BEDROOM, at, frames, open_bench


def mean_db(*levels):
    return 10 * math.log10(sum(10 ** (level / 10) for level in levels) / len(levels))


def measured(found, name="laeq"):
    return found["seconds"], pytest.approx(found[name], abs=0.02)


def stored_frames(desk):
    with closing(SqliteLevels(desk.folder / "levels.sqlite")) as levels:
        return levels.frames([BEDROOM], 0, 2**33)[BEDROOM]


def dump(desk):
    lines = []
    for path in sorted(desk.folder.glob("*.sqlite")):
        with closing(sqlite3.connect(path)) as database:
            lines += database.iterdump()
    return lines


def test_the_example_fails_the_night_limit_and_sends_no_mail(desk):
    path = Path(__file__).parents[3] / "examples/meter-log.csv"
    printed = desk.run(path, "--instrument", "AWA6228+ 00312345", "--by", "lab")
    assert "Measured: 600 s" in printed.out
    (verdict,) = desk.ask("assess", "23:00", "23:10")
    assert {check["quantity"] for check in verdict["checks"] if check["verdict"] == "fail"} == {
        "laeq",
        "octave_63",
    }
    with open_bench(desk.folder, POINTS) as bench, bench.register.read() as connection:
        (record,) = imports.imports(connection, [BEDROOM])
        assert audit.entries(connection, 1)[0].action == "import"
        assert bench.mails() == []
    assert (record.file_name, record.sha256) == (path.name, hashlib.sha256(path.read_bytes()).hexdigest())
    assert (record.instrument, record.actor, record.complete) == ("AWA6228+ 00312345", "lab", True)
    assert (record.start, record.until, record.seconds) == (at("23:00"), at("23:10"), 600)


@pytest.mark.parametrize("step_s", [0.1, 0.125, 1, 7, 60, 600])
def test_rows_combine_by_energy_and_gaps_stay_gaps(desk, step_s):
    desk.store(log_text("22:00:03", step_s, [30, 40, 30, 40, None, None, 30, 40, 30, 40]))
    assert measured(desk.levels()) == (pytest.approx(8 * step_s), mean_db(30, 40))
    for frame in stored_frames(desk):
        assert frame.flags == {Flag.IMPORTED} | ({Flag.COARSE} if step_s > 60 else set())
        assert bool(frame.traces) == (step_s <= 1)


def test_a_long_file_is_judged_in_parts_as_a_whole(desk, monkeypatch):
    monkeypatch.setattr("quietheat.cli.commands.import_._BATCHES_A_JUDGING", 1)
    desk.store(log_text("22:00", 60, [25] * 237 + [40] * 6 + [25] * 237))
    (night,) = desk.ask("assess", "22:00", "2026-01-16T06:00")
    assert (night["verdict"], night["checks"][0]["level"]) == ("fail", 40)


def test_a_row_that_is_not_on_the_grid_keeps_its_duration(desk):
    desk.store(log_text("23:00:03", 60, [36]), "--interval", "1min")
    assert measured(desk.levels("23:00:03", "23:01:03")) == (60, 36)
    assert desk.ask("assess", "23:00:03", "23:01:03")[0]["verdict"] == "fail"


def test_readings_of_format_1_are_read():
    stored = {
        "format": 1,
        "laeq:steps": [1768489200000, 2000],
        "laeq:lengths": [1000, 500],
        "laeq:values": [35200, 36125],
    }
    np.savez_compressed(out := io.BytesIO(), **stored)
    series = readings.decode(out.getvalue())["laeq"]
    assert series.end_ms.tolist() == [1768489201000, 1768489202500]
    assert (series.seconds, series.values.tolist()) == (1.5, [35.2, 36.125])


def test_vibration_is_imported(desk):
    desk.store(log_text("23:00", 1, [60, 70] * 30, "time,VLz"), point=FLOOR)
    desk.store(log_text("23:00", 60, [3, 4], "时间,振动速度(mm/s)"), point=PUMP)
    assert measured(desk.levels(point=FLOOR), "vlz") == (60, mean_db(60, 70))
    assert measured(desk.levels(point=PUMP), "velocity_mm_s") == (120, math.sqrt(12.5))


def test_importing_twice_a_dry_run_and_a_refused_file_change_nothing(desk):
    text = log_text("23:00", 1, [30] * 25)
    desk.store(text)
    before = dump(desk)
    assert desk.store(text)["outcome"] == "unchanged"
    assert desk.store(log_text("23:10", 1, [40] * 25), "--dry-run")["laeq"] == 40
    assert desk.run(log_text("23:10", 1, [40] * 25 + ["loud"])).code == 2
    assert dump(desk) == before


@pytest.mark.parametrize("step_s", [1, 4])
def test_files_that_share_a_frame_keep_each_others_time(desk, step_s):
    desk.store(log_text("23:00:24", step_s, [40] * (24 // step_s)))
    desk.store(log_text("23:00:00", step_s, [30] * (24 // step_s)))
    assert measured(desk.levels()) == (48, mean_db(30, 40))


def test_files_with_other_quantities_of_the_same_time_are_joined(desk):
    desk.store(log_text("23:00", 1, [30] * 20))
    desk.store(log_text("23:00", 1, [50] * 20, "time,63Hz"))
    found = desk.levels()
    assert (found["seconds"], found["laeq"], found["octaves"]) == (20, 30, {"63": 50})


def test_a_longer_export_of_the_same_log_counts_no_time_twice(desk):
    desk.store(log_text("23:00", 1, [30] * 15))
    desk.store(log_text("23:00", 1, [30] * 35))
    assert measured(desk.levels()) == (35, 30)


def test_other_levels_for_the_same_time_need_replace(desk):
    first, second = log_text("23:00", 1, [30] * 30), log_text("23:00:15", 1, [40] * 15)
    desk.store(first, name="first.csv")
    refused = desk.run(second)
    assert refused.code == 2
    assert all(word in refused.err for word in ("first.csv", "23:00:15", "--replace"))
    assert measured(desk.levels()) == (30, 30)
    desk.store(second, "--replace")
    assert measured(desk.levels()) == (30, mean_db(30, 40))
    desk.store(first, "--replace")
    assert measured(desk.levels()) == (30, 30)


@pytest.mark.parametrize("expired", [False, True])
def test_a_sensors_readings_stay_in_force(desk, expired):
    with open_bench(desk.folder, POINTS) as bench:
        bench.send(BEDROOM, frames(at("23:00"), 2, laeq=40))
        bench.judge()
    if expired:
        with closing(sqlite3.connect(desk.folder / "levels.sqlite")) as database, database:
            database.execute("DELETE FROM frame")
    assert "measured 120 s" in desk.store(log_text("23:00", 60, [25] * 4))["notes"][0]
    assert measured(desk.levels("23:00", "23:02")) == (120, 40)
    assert measured(desk.levels("23:02", "23:04")) == (120, 25)


def test_a_minute_whose_imported_frames_expired_is_still_shared(desk):
    desk.store(log_text("23:00:00", 1, [30] * 20))
    with closing(sqlite3.connect(desk.folder / "levels.sqlite")) as database, database:
        database.execute("DELETE FROM frame")
    desk.store(log_text("23:00:40", 1, [40] * 20))
    assert measured(desk.levels()) == (40, mean_db(30, 40))


def test_no_verdict_rests_on_overloaded_rows(desk):
    desk.store(log_text("23:00", 60, ["25,OVLD"] * 10, "time,LAeq,Overload"))
    assert desk.ask("assess", "23:00", "23:10")[0]["verdict"] == "inconclusive"


def test_an_interrupted_import_is_finished_by_running_it_again(desk, monkeypatch):
    def away(self, sent):
        raise UnavailableError("the disk is full")

    text = log_text("23:00", 60, [30] * 3)
    with monkeypatch.context() as patch:
        patch.setattr(SqliteLevels, "write_packed", away)
        assert desk.run(text).code == 3
    assert desk.store(text)["outcome"] == "stored"
    assert measured(desk.levels()) == (180, 30)
    with closing(Register(desk.folder / "register.sqlite")) as register, register.read() as connection:
        assert [record.complete for record in imports.imports(connection, [BEDROOM])] == [True]


def test_old_files_merge_in_influxdb(desk, influx_url):
    desk.options += ["--influx", influx_url]
    desk.store(log_text("2019-01-15T23:00:00", 1, [30] * 15))
    desk.store(log_text("2019-01-15T23:00:15", 1, [40] * 15))
    assert measured(desk.levels("2019-01-15T23:00", "2019-01-15T23:01")) == (30, mean_db(30, 40))


@given(
    step_s=st.sampled_from([0.1, 0.5, 1, 3, 10, 45, 60, 900]),
    second=st.integers(0, 59),
    levels=st.lists(st.none() | st.integers(10, 130), min_size=1, max_size=40).filter(any),
)
def test_frames_hold_the_time_and_energy_of_the_rows(tmp_path_factory, step_s, second, levels):
    desk = Desk(tmp_path_factory.mktemp("desk"))
    log = desk.read(
        log_text(f"10:00:{second:02}", step_s, ["" if one is None else one for one in levels]),
        interval_ms=round(step_s * 1000),
    )
    kept = readings.decode(readings.encode(log.readings))
    made = frames_from(kept, Sensor.SOUND, at("10:00"), at("22:00"))
    rows = [level for level in levels if level]
    assert not any(map(frame_fault, made))
    assert sum(frame.seconds for frame in made) == pytest.approx(step_s * len(rows))
    energy = sum(frame.seconds * 10 ** (frame.levels["laeq"] / 10) for frame in made)
    # A stored level is rounded by up to 0.005 dB, which is 0.12 %.
    assert energy == pytest.approx(sum(step_s * 10 ** (level / 10) for level in rows), rel=1.3e-3)
