"""Verdicts match a room's lines with a machine's, to thousandths of a hertz."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from quietheat_core.quantities import Sensor
from quietheat_edge.meter.tones import find_lines, strongest
from testbed.signals import frames, noise, tone

RATE_HZ = 3000


def lines_in(samples):
    return find_lines(samples, RATE_HZ, float(np.var(samples)), 120)


def tones_in(samples):
    return list(strongest(lines_in(samples), Sensor.SOUND))


@given(st.floats(20, 1000), st.floats(25, 90), st.integers(0, 1000))
def test_a_tone_in_noise_is_found_to_0_1_hz_and_1_db(hz, level_db, seed):
    (found,) = tones_in(tone(hz, level_db, 10, RATE_HZ) + noise(33, 10, RATE_HZ, seed))
    assert found.hz == pytest.approx(hz, abs=0.1)
    assert found.level_db == pytest.approx(level_db, abs=1 if level_db < 35 else 0.3)


@given(st.floats(24, 300), st.floats(0.7, 6), st.floats(-10, 10))
def test_two_pumps_that_beat_keep_a_tone_each(hz, apart_hz, louder_db):
    both = tone(hz, 50, 10, RATE_HZ) + tone(hz + apart_hz, 50 + louder_db, 10, RATE_HZ)
    found = sorted(tones_in(both + noise(30, 10, RATE_HZ)), key=lambda one: one.hz)
    assert [one.hz for one in found] == pytest.approx([hz, hz + apart_hz], abs=0.1)
    assert [one.level_db for one in found] == pytest.approx([50, 50 + louder_db], abs=0.5)


@pytest.mark.parametrize("wander_hz", [0.2, 0.5, 1.0])
def test_a_tone_that_an_inverter_moves_stays_one_tone(wander_hz):
    times = np.arange(10 * RATE_HZ) / RATE_HZ
    moving = 2**0.5 * 1e-3 * signal.chirp(times, 147 - wander_hz, 10, 147 + wander_hz)
    (found,) = tones_in(moving + noise(30, 10, RATE_HZ))
    assert (found.hz, found.level_db) == pytest.approx((147, 60), abs=0.5)


def test_noise_has_no_tones():
    hump = signal.butter(2, (90, 110), "bandpass", fs=RATE_HZ, output="sos")
    for seed in range(30):
        white = noise(60, 10, RATE_HZ, seed)
        assert tones_in(white) == tones_in(signal.sosfilt(hump, white)) == []


def test_a_microphone_reports_its_six_strongest():
    (frame,) = frames(sum(tone(49 * n, 60 - n, 10, 8000) for n in range(1, 10)), 8000)
    assert [(one.hz, one.level_db) for one in frame.tones] == [(49 * n, 60 - n) for n in range(1, 7)]


def test_loud_bearing_tones_do_not_push_out_the_shaft_tone():
    bearings = sum(tone(500 + 41 * n, 120, 10, 4000) for n in range(10))
    (frame,) = frames(bearings + tone(24.6, 105, 10, 4000), 4000, Sensor.VIBRATION)
    assert len(frame.tones) == 8
    assert (frame.tones[-1].hz, frame.tones[-1].level_db) == (24.6, 105)


@given(st.floats(20, 1000), st.integers(0, 1000))
def test_a_clear_line_is_placed_within_three_thousandths_of_a_hertz(hz, seed):
    found = lines_in(tone(hz, 40, 10, RATE_HZ) + noise(33, 10, RATE_HZ, seed))
    assert max(found, key=lambda one: one.level_db).hz == pytest.approx(hz, abs=0.003)


@pytest.mark.parametrize("sweep_hz", [1, 2, 4, 8])
def test_the_line_of_a_drive_that_hunts_keeps_its_energy_and_its_mean_frequency(sweep_hz):
    times = np.arange(10 * RATE_HZ) / RATE_HZ
    moving = 2**0.5 * 1e-3 * signal.chirp(times, 280 - sweep_hz / 2, 10, 280 + sweep_hz / 2)
    (found,) = lines_in(moving + noise(66, 10, RATE_HZ))
    assert found.hz == pytest.approx(280, abs=sweep_hz / 20)
    assert found.level_db == pytest.approx(60, abs=0.7)


def test_a_frame_holds_twenty_lines_in_order():
    (frame,) = frames(sum(tone(24.5 * n, 70 - n, 10, 8000) for n in range(1, 31)) + noise(40, 10, 8000), 8000)
    assert [one.hz for one in frame.lines] == pytest.approx([24.5 * n for n in range(1, 21)], abs=0.003)


@pytest.mark.parametrize(
    ("rate_hz", "hz"), [(8000, 3100), (16000, 2500), (44100, 3950), (48000, 3950), (48000, 16.3)]
)
def test_a_whistle_or_a_slow_shaft_is_a_line_and_no_tone(rate_hz, hz):
    (frame,) = frames(tone(hz, 60, 10, rate_hz) + noise(40, 10, rate_hz), rate_hz)
    assert [(one.hz, one.level_db) for one in frame.lines] == [pytest.approx((hz, 60), abs=0.2)]
    assert frame.tones == ()
