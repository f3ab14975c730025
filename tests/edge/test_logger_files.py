"""1 mg rms at 25.12 Hz is 79.83 dB, and the VLz curve takes 10 dB from it."""

from contextlib import nullcontext

import numpy as np
import pytest

from quietheat_core.errors import UnavailableError
from quietheat_core.quantities import Sensor
from quietheat_edge.live.clock import Epoch
from quietheat_edge.live.stream import Chunk, Stream
from quietheat_edge.signals import Signal
from testbed.command import quietheat

TIMES = np.arange(3200) / 800


def wave(times):
    return 2**0.5 * 0.001 * np.sin(2 * np.pi * 25.12 * times)


def measure(tmp_path, text, *options, encoding="utf-8"):
    (tmp_path / "log.csv").write_bytes(text.encode(encoding))
    return quietheat(
        "measure", tmp_path / "log.csv", "--vibration", "--full-scale-db", 139.83, "--json", *options
    )


def table(heading, row, times=TIMES):
    return heading + "\n" + "".join(row(t, g) + "\n" for t, g in zip(times, 1 + wave(times), strict=True))


PLAIN = table("time,z", lambda t, g: f"{t:.5f},{g:.7f}")
FORMS = {
    "seconds": (PLAIN,),
    "no heading": (PLAIN.partition("\n")[2],),
    "rounded milliseconds": (
        table("Time(ms),Acc Z (g),Temp", lambda t, g: f"{5000 + 1000 * t:.0f},{g:.7f},31.3"),
    ),
    "microseconds, not named": (table("timestamp\taz", lambda t, g: f"{1e6 * t:.0f}\t{g:.7f}"),),
    "whole seconds": (table("time z", lambda t, g: f"{int(t + 0.5)} {g:.7f}"),),
    "decimal commas": (PLAIN.replace(",", ";").replace(".", ","),),
    "over midnight": (
        table("时间,加速度", lambda t, g: f"{'23:59' if t < 2 else '00:00'}:{(58 + t) % 60:08.5f},{g:.7f}"),
    ),
    "full-width cells": (PLAIN.translate({code: code + 0xFEE0 for code in b"0123456789."}),),
    "a tab before each time, and a clock that was never set": (
        table(
            "Time,Device name,Chip Time(),Acceleration Z(g)",
            lambda t, g: f"\t08:00:{t // 0.1 / 10:06.3f},WT1,\t2000-00-00 00:36:{t:08.5f},{g:.7f},",
        ),
    ),
    "dates": (table("time,z", lambda t, g: f'"2026-01-15 08:00:{t:08.5f}","{g:.7f}"'),),
    **{
        date: (table("time;z", lambda t, g, date=date: f"{date} 8:00:{t:08.5f};{g:.7f}"),)
        for date in ("15/01/2026", "1/15/26", "15.01.2026", "15-Jan-2026", "Jan 15, 2026")
    },
    "remarks": (table("time,value,remarks", lambda t, g: f"{t:.5f},{g:.7f},running"),),
    "title, banner and footer": (
        "Pump 1,\n\n" + PLAIN.replace("\n2.0000", "\nConnected\n\n2.0000") + "End of log\n",
    ),
    "cut off": (PLAIN + "4.00",),
    "tilted": (
        table("t,X,Y,Z", lambda t, g: f"{t:.5f},{0.6 * g:.7f},{-0.8 * g:.7f},{50 * wave(2 * t):.7f}"),
    ),
    "no times": (table("z", lambda t, g: f"{g:.7f}".replace(".", ",")), "--rate-hz", 800),
    "chosen": (table("t,left,right", lambda t, g: f"{t:.5f},0,{g:.7f}"), "--column", "Right"),
    "uneven": (
        table(
            "t,z", lambda t, g: f"{t:.7f},{g:.7f}", TIMES + np.random.default_rng(1).uniform(0, 8e-4, 3200)
        ),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_level(tmp_path, form):
    found = measure(tmp_path, *FORMS[form], encoding="gbk" if "midnight" in form else "utf-8").json()
    assert (found["vlz"], found["seconds"]) == pytest.approx((69.83, 4), abs=0.15)
    assert found["tones"][0]["hz"] == pytest.approx(25.12, abs=0.05)
    assert found["flags"] == ["narrow_band"]


def test_a_gap_is_flagged_and_neither_counts_as_time_nor_rings(tmp_path):
    found = measure(
        tmp_path, table("t,z", lambda t, g: f"{t:.5f},{g:.7f}", TIMES + 7.01 * (TIMES >= 2))
    ).json()
    assert (found["vlz"], found["vlzmax"], found["seconds"]) == pytest.approx((69.83, 69.83, 4), abs=0.2)
    assert "gap" in found["flags"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("\n1.00000,", "\n1.00000,x"), "line 802: 'x"),
        (PLAIN.replace("\n1.00000,", "\n0.10000,"), "line 802: the time runs backwards"),
        (table("z", lambda t, g: f"{g}"), "needs --rate-hz"),
        (table("time,z", lambda t, g: f"{800 * t:.0f},{g}"), "may count rows or any unit"),
        (table("t,a,b", lambda t, g: f"{t},{g},{g}"), "--column, from t, a, b"),
        (table("time (s),z", lambda t, g: f"{8 * t},{g}"), "not 100 Hz"),
        (table("time,z", lambda t, g: f"{8 * t},{g}"), "name its unit"),
        (
            table("time,z", lambda t, g: f"0{1 + (t >= 1)}/02/2026 8:00:{t:08.5f},{g}"),
            "line 802: the date changes",
        ),
        (table("time,temp", lambda t, g: f"{t},20"), "no column holds an acceleration"),
        ("time,z\n", "no rows of numbers"),
        ("", "no rows of numbers"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_its_place(tmp_path, text, message):
    result = measure(tmp_path, text)
    assert (result.code, result.out) == (2, "")
    assert "log.csv" in result.err
    assert message in result.err


def test_a_real_adxl355_log_with_a_banner_gaps_and_a_tilt(reference_data):
    path = reference_data / "vibration" / "adxl_data.csv"
    found = quietheat("measure", path, "--vibration", "--full-scale-db", 139.83, "--json").json()
    rows = np.loadtxt(path.read_text().split("\n")[3:], delimiter=",", usecols=(1, 2, 3))
    unweighted_db = 139.83 + 20 * np.log10(np.linalg.norm(rows, axis=1).std())
    assert (found["channel"], found["flags"]) == ("vertical", ["gap", "narrow_band"])
    assert found["seconds"] == pytest.approx(len(rows) / 790, abs=0.05)
    assert 59 < found["vlz"] < unweighted_db


@pytest.mark.parametrize(("true_hz", "refused"), [(950, False), (940, True)])
def test_a_slow_accelerometer_gets_one_answer_however_its_packets_are_delayed(true_hz, refused):
    signal = Signal(name="accelerometer", sensor=Sensor.VIBRATION, rate_hz=1000)
    for seed in range(20):
        delays = np.random.default_rng(seed).uniform(0, 0.002, 200)
        chunks = [
            Chunk(50 * (i + 1) / true_hz + delay, False, np.zeros(50)) for i, delay in enumerate(delays)
        ]
        with pytest.raises(UnavailableError) if refused else nullcontext():
            assert [list(run.blocks) for run in Stream(chunks, signal, lambda: Epoch(0.0, True)).runs()]


def test_the_rows_of_two_sensors_are_not_read_as_one_signal(tmp_path):
    text = table("time,Device name,z", lambda t, g: f"{t:.5f},WT{round(800 * t) % 2},{g:.7f}")
    assert "several sensors (WT0, WT1)" in measure(tmp_path, text).err
