"""Passing sounds are not the station's, and a machine that is not quite steady still is."""

import csv
import math
import random
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.scenes import sounds
from benchmarks.scenes.truth import Medium
from quietheat_core.frame import Tone
from quietheat_core.levels import energy_sum
from quietheat_core.quantities import Quantity, Sensor
from quietheat_edge.feeds import frames_of_samples
from quietheat_evaluation.explanation.ledger import minutes_behind, passing_spans
from quietheat_evaluation.judging.steadiness import runs, seconds_of
from testbed.station import BEDROOM, SITE, at, check_of, frames, point

NIGHT = at("23:00")


def judged(bench, sent, minutes=10):
    bench.send(BEDROOM, sent)
    return bench.verdict(sent[0].start, sent[0].start + minutes * 60)


def with_dips(sent, level):
    return [
        replace(one, levels=one.levels | {Quantity.LAFMIN: level(index)}) for index, one in enumerate(sent)
    ]


def voices(second):
    """Never the same for two seconds, and never quiet for one."""
    return 45 + second * 7 % 17


@pytest.mark.parametrize("loud_s", [1, 3, 6])
@pytest.mark.parametrize(("steady", "verdict"), [(26, "inconclusive"), (34, "fail")])
def test_a_sound_that_recurs_in_every_frame_leaves_the_steady_level_and_bars_a_pass(
    bench, loud_s, steady, verdict
):
    def level(base):
        return lambda second: 60 if second % 10 < loud_s else base

    result = judged(bench, frames(NIGHT, 10, laeq=level(steady), octave_250=level(steady + 5)))
    assert (result.verdict, result.passing_s) == (verdict, 60 * loud_s)
    assert (check_of(result).steady, check_of(result, "octave_250").steady) == (steady, steady + 5)
    energy = (loud_s * 1e6 + (10 - loud_s) * 10 ** (steady / 10)) / 10
    assert check_of(result).measured == pytest.approx(10 * math.log10(energy), abs=0.02)


def test_the_excluded_seconds_are_kept_for_a_person_to_check(bench):
    result = judged(bench, frames(NIGHT, 1, laeq=lambda second: 55 if 12 <= second < 15 else 25), 1)
    (minute,) = minutes_behind(bench.repository, result)
    assert passing_spans(minute, Quantity.LAEQ) == [(NIGHT + 12, NIGHT + 15)]


def test_a_thump_that_db_a_misses_is_taken_out_of_its_octave(bench):
    result = judged(
        bench,
        frames(NIGHT, 10, laeq=25, octave_63=lambda second: 65 + second % 23 if second % 130 == 0 else 40),
    )
    assert (result.verdict, check_of(result, "octave_63").level) == ("pass", 40)


@pytest.mark.parametrize("phase_s", [0, 15, 47])
def test_a_pump_that_runs_for_half_of_each_minute_counts_with_its_pauses(bench, phase_s):
    result = judged(bench, frames(NIGHT, 10, laeq=lambda second: 40 if (second + phase_s) % 60 < 30 else 20))
    # (10^4 + 10^2) / 2 is 37.03 dB.
    assert (result.verdict, check_of(result).level, check_of(result).source) == ("fail", 37, "unconfirmed")


@pytest.mark.parametrize("period_s", [3, 5, 12, 30, 50])
def test_two_pumps_that_beat_count_in_full(bench, period_s):
    def level(base):
        return lambda second: base + 10 * math.log10(1.02 + math.cos(2 * math.pi * second / period_s + 1))

    sent = frames(NIGHT, 10, laeq=level(35), tones=[Tone(250, 43.6, 30)])
    result = judged(bench, with_dips(sent, lambda _: 18))
    assert result.verdict == "fail"
    assert check_of(result).exact_level == pytest.approx(35, abs=0.7)


@pytest.mark.parametrize(("pauses", "verdict", "level"), [(24, "pass", 25), (35, "fail", 36)])
def test_under_unbroken_talk_the_level_is_read_in_the_pauses(bench, pauses, verdict, level):
    result = judged(bench, with_dips(frames(NIGHT, 10, laeq=voices), lambda _: pauses))
    assert (result.verdict, check_of(result).level) == (verdict, level)


def test_quiet_talk_just_above_the_station_does_not_lift_it_over_the_limit(bench):
    sent = frames(NIGHT, 10, laeq=lambda second: 29.5 + (voices(second) - 45) * 0.4)
    result = judged(bench, with_dips(sent, lambda _: 28))
    assert (result.verdict, check_of(result).level) == ("pass", 29)


def test_a_pump_that_rattles_evenly_counts_in_full(bench):
    sent = frames(NIGHT, 10, laeq=lambda second: 31 if second % 5 == 0 else 36.8)
    # (10^3.1 + 4 × 10^3.68) / 5 is 36.1 dB.
    assert check_of(judged(bench, with_dips(sent, lambda _: 29.5))).level == 36


def test_talk_that_leaves_no_pause_neither_passes_nor_fails(bench):
    result = judged(bench, frames(NIGHT, 10, laeq=voices))
    assert (result.verdict, result.reasons) == ("inconclusive", ("masked", "low_coverage"))


def test_a_few_covered_minutes_only_cost_coverage(bench):
    sent = frames(NIGHT, 120, laeq=lambda second: voices(second) if second < 600 else 25)
    result = judged(bench, sent, 120)
    assert (result.verdict, check_of(result).coverage_percent) == ("pass", 91.6)


def test_a_loud_clock_does_not_fail_the_station(bench):
    sent = with_dips(frames(NIGHT, 10, laeq=40, octave_500=38), lambda _: 22)
    assert judged(bench, sent).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("clock", "clock_db", "hum_db", "verdict"),
    [(0, 34, 0, "inconclusive"), (1, 45, 0, "inconclusive"), (0, 27, 0, "pass"), (1, 40, 58, "fail")],
)
def test_a_real_clock_is_not_the_station_and_hides_no_hum(
    bench, reference_data, clock, clock_db, hum_db, verdict
):
    chance, count = np.random.default_rng(0), 360 * 8000
    ticks = sounds.clip(sorted(reference_data.glob("household/clock_*"))[clock], Medium.AIR)
    heard = np.resize(ticks, count) * 10 ** (clock_db / 20)
    heard += sounds.noise(360, (30, 1500), Medium.AIR, chance) * 10 ** (22 / 20)
    heard += 20e-6 * 10 ** (hum_db / 20) * 2**0.5 * np.sin(2 * np.pi * 50 * np.arange(count) / 8000)
    sent = list(frames_of_samples([heard], Sensor.SOUND, 8000, 93.98, NIGHT))
    result = judged(bench, sent, minutes=6)
    assert result.verdict == verdict
    assert check_of(result).verdict != "fail"


def test_a_log_of_ten_second_rows_loses_its_one_loud_row(bench):
    sent = frames(NIGHT, 10, laeq=lambda second: 55 if second % 60 < 10 else 27)
    assert check_of(judged(bench, [replace(one, traces={}) for one in sent])).level == 27


def test_a_real_closed_room_comes_near_the_level_that_its_authors_marked_out(bench, reference_data):
    with (reference_data / "logs" / "openoise" / "PTFC.csv").open() as file:
        log = {
            int(datetime.fromisoformat(row["date"]).timestamp()): float(row["LAeq"])
            for row in csv.DictReader(file)
        }
    start, end = min(log), max(log) + 1
    first = start - start % 10
    bench.send(BEDROOM, frames(first, (end - first + 9) // 10 / 6, laeq=lambda s: log.get(first + s, 0)))
    check = check_of(bench.verdict(start, end))
    assert check.measured == pytest.approx(30.4, abs=0.06)
    assert check.steady == pytest.approx(23.8, abs=1.5)
    assert check.exact_level == pytest.approx(23.8, abs=1.5)


def test_a_hum_over_a_hiss_keeps_their_sum(bench):
    result = judged(bench, frames(NIGHT, 10, laeq=energy_sum([28, 28]), tones=[Tone(1000, 28, 30)]))
    assert check_of(result).level == 31


@given(st.integers(0, 2**60 - 1))
def test_runs_put_together_give_their_seconds_back(seconds):
    found = list(runs(seconds))
    assert sum(map(seconds_of, found)) == seconds
    assert len(found) == len([one for one in f"{seconds:b}".split("0") if one])


def test_knocks_that_no_sensor_feels_stay_in_the_bound_under_unbroken_talk(bench):
    chance = random.Random(3)
    talk = [chance.gauss(34, 4) for _ in range(600)]
    knocks = {second: chance.gauss(48, 3) for second in range(2, 600, 7)}
    room = frames(NIGHT, 10, laeq=lambda second: energy_sum([talk[second], knocks.get(second, 0)]))
    bench.set_site(SITE + point("pump-1", "machine_base"))
    bench.send(BEDROOM, with_dips(room, lambda _: 24))
    bench.send("north-3/pump-1", frames(NIGHT, 10, velocity=2, vlz=100))
    assert bench.verdict(NIGHT, NIGHT + 600).verdict == "inconclusive"
