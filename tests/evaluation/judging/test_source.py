"""Whose sound it is: the machines' tones, their starts and stops, and the background."""

import itertools
import random

import numpy as np
import pytest

from quietheat_core.frame import Flag, Tone
from quietheat_core.levels import energy_sum
from quietheat_core.periods import Part
from quietheat_core.quantities import JUDGED_OCTAVE_QUANTITIES, Quantity, Sensor
from quietheat_edge.feeds import frames_of_samples
from quietheat_evaluation.history.exclusions import enter_background
from quietheat_evaluation.judging.background import correction_db
from quietheat_evaluation.judging.tones import tones_db
from testbed.station import BEDROOM, SITE, at, check_of, frames, point

NIGHT = at("23:00")
PUMP, TWIN = "north-3/pump-1", "north-3/pump-2"
SHAFT = (Tone(48.5, 115, 40), Tone(291, 110, 40))
# The A curve is -7.3 dB at 291 Hz and -17.1 dB at 117 Hz.
OWN, FOREIGN = [Tone(291, 42.8, 30)], [Tone(117, 52.9, 30)]


@pytest.fixture
def station(bench):
    bench.set_site(SITE + point("pump-1", "machine_base"))
    return bench


def running(start, minutes, tones=SHAFT, velocity=2):
    return frames(start, minutes, velocity=velocity, vlz=100, tones=tones)


def standing(start, minutes):
    return frames(start, minutes, velocity=0.02, vlz=45)


def judged(bench, room, *pumps, start=NIGHT, minutes=10):
    bench.send(BEDROOM, room)
    for address, sent in zip((PUMP, TWIN), pumps, strict=False):
        bench.send(address, sent)
    return bench.verdict(start, start + 60 * minutes)


def blamed(result):
    return result.verdict, check_of(result).source, check_of(result).machines


def test_with_no_reference_a_steady_exceedance_fails_as_unconfirmed(bench):
    result = judged(bench, frames(NIGHT, 10, laeq=36))
    assert (result.verdict, result.reasons) == ("fail", ("exceeded", "unconfirmed_source"))


@pytest.mark.parametrize("machine", [SHAFT, SHAFT[:1]], ids=["same tone", "a multiple of the shaft's"])
def test_a_tone_names_its_machine(station, machine):
    result = judged(station, frames(NIGHT, 10, laeq=36, tones=OWN), running(NIGHT, 10, machine))
    assert (*blamed(result), check_of(result).tones_hz) == ("fail", "station", ("pump-1",), (291,))


@pytest.mark.parametrize(
    "twin",
    [running(NIGHT, 10, [Tone(41, 118, 40)]), running(NIGHT, 10, [Tone(291, 90, 20)], 0.2)],
    ids=["at another speed", "standing, and shaken by its neighbour"],
)
def test_of_two_pumps_the_one_with_the_tone_is_named(bench, twin):
    bench.set_site(SITE + point("pump-1", "machine_base") + point("pump-2", "machine_base"))
    result = judged(bench, frames(NIGHT, 10, laeq=36, tones=OWN), running(NIGHT, 10), twin)
    assert blamed(result) == ("fail", "station", ("pump-1",))


def test_a_hum_while_the_pumps_stand_is_not_the_stations(station):
    result = judged(station, frames(NIGHT, 10, laeq=40), standing(NIGHT, 10))
    assert (result.verdict, result.reasons, check_of(result).level) == ("pass", ("other_source",), None)


def test_a_strangers_hum_does_not_hide_the_pumps_own(station):
    room = frames(NIGHT, 10, laeq=energy_sum([36, 45.8]), tones=[Tone(291, 43.3, 30), Tone(117, 62.9, 40)])
    result = judged(station, room, running(NIGHT, 10))
    assert (*blamed(result), check_of(result).level) == ("fail", "station", ("pump-1",), 36)


@pytest.mark.parametrize(
    ("difference", "correction"),
    [(2.5, None), (2.51, -3), (3.49, -3), (3.5, -2), (5.49, -2), (5.5, -1), (10.5, -1), (10.51, 0)],
)
def test_the_table_of_hj_706_rounds_the_difference_to_even(difference, correction):
    assert correction_db(difference) == correction


def test_an_entered_background_corrects_each_band_on_its_own(bench):
    levels = {Quantity.LAEQ: 28, Quantity.OCTAVE_63: 40, Quantity.OCTAVE_125: 44}
    enter_background(bench.repository, BEDROOM, NIGHT, NIGHT + 3600, levels, "duty", Part.NIGHT)
    result = judged(bench, frames(NIGHT, 10, laeq=32, octave_63=56, octave_125=47, octave_250=36))
    assert [check.level for check in result.checks[:5]] == [30, None, 56, 44, 36]


@pytest.mark.parametrize(("level", "verdict"), [(30, "pass"), (32, "inconclusive"), (32.1, "fail")])
def test_a_level_within_3_db_of_the_sensors_floor_cannot_fail(bench, level, verdict):
    bench.set_site(SITE + "noise_floor_db = 29")
    result = judged(bench, frames(NIGHT, 10, laeq=level))
    assert (result.verdict, "near_floor" in result.reasons) == (verdict, verdict == "inconclusive")


def test_five_minutes_near_the_floor_bar_a_pass_however_good_the_coverage(bench):
    bench.set_site(SITE + 'noise_floor_octaves_db = { "500" = 29 }')
    room = frames(NIGHT, 120, laeq=25, octave_500=lambda second: 31 if second < 300 else 29)
    assert judged(bench, room, minutes=120).reasons == ("near_floor",)


@pytest.mark.parametrize("hz", [40, 44.7, 48.5, 97, 291])
def test_a_tone_adds_to_each_quantity_what_the_meter_reads_of_it(hz):
    samples = np.sqrt(2) * np.sin(2 * np.pi * hz * np.arange(20 * 8000) / 8000)
    _, frame = frames_of_samples([samples], Sensor.SOUND, 8000, 60, NIGHT)
    for quantity in (Quantity.LAEQ, *JUDGED_OCTAVE_QUANTITIES):
        assert max(tones_db(frame.tones, quantity), 40) == pytest.approx(
            max(frame.levels[quantity], 40), abs=1
        )


@pytest.mark.parametrize(
    "pump",
    [[], frames(NIGHT, 10, velocity=0, vlz=-100, flags=[Flag.DEAD]), standing(NIGHT, 10)[::2]],
    ids=["absent", "dead", "half of each minute"],
)
def test_a_dead_reference_is_not_a_stopped_pump(station, pump):
    assert judged(station, frames(NIGHT, 10, laeq=36), pump).verdict == "inconclusive"


@pytest.mark.parametrize(("pump", "verdict"), [([], "fail"), (running(NIGHT, 10), "inconclusive")])
def test_a_meters_log_keeps_the_old_rule_where_no_reference_measured(station, pump, verdict):
    station.overwrite(BEDROOM, frames(NIGHT, 10, laeq=36, flags=[Flag.IMPORTED]))
    assert judged(station, [], pump).verdict == verdict


def test_one_pump_that_stands_says_nothing_of_another_whose_sensor_is_dead(bench):
    bench.set_site(SITE + point("pump-1", "machine_base") + point("pump-2", "machine_base"))
    result = judged(bench, frames(NIGHT, 10, laeq=36), standing(NIGHT, 10))
    assert (result.verdict, check_of(result).remedy) == ("inconclusive", "mend_reference")


def test_a_base_whose_sensor_has_come_loose_does_not_clear_a_hum(station):
    assert (
        judged(station, frames(NIGHT, 10, laeq=36, tones=OWN), standing(NIGHT, 10)).verdict == "inconclusive"
    )


@pytest.mark.parametrize(("plant", "verdict"), [(35, "pass"), (75, "inconclusive")])
def test_the_plant_room_tells_a_standstill_too(bench, plant, verdict):
    bench.set_site(SITE + point("pump-1", "plant"))
    room = frames(NIGHT, 10, laeq=36, tones=FOREIGN)
    assert judged(bench, room, frames(NIGHT, 10, laeq=plant)).verdict == verdict


@pytest.mark.parametrize(("threshold", "verdict"), [(0.01, "inconclusive"), (3, "pass")])
def test_the_site_file_can_say_when_a_machine_runs(bench, threshold, verdict):
    bench.set_site(SITE + point("pump-1", "machine_base", f"running_above = {threshold}"))
    pump = standing(NIGHT, 5) + running(NIGHT + 300, 5)
    assert judged(bench, frames(NIGHT, 10, laeq=36), pump, minutes=5).verdict == verdict


@pytest.mark.parametrize(
    "tones", [(), FOREIGN, [Tone(291, 20, 12)]], ids=["noise", "another's hum", "a faint line"]
)
def test_what_is_steady_while_the_pump_runs_is_neither_blamed_nor_cleared(station, tones):
    result = judged(station, frames(NIGHT, 10, laeq=36, tones=tones), running(NIGHT, 10))
    assert (result.verdict, result.reasons) == ("inconclusive", ("unclear_source",))
    assert (check_of(result).at_most, check_of(result).remedy) == (36, "plant_microphone")


def test_flow_noise_that_starts_with_the_pump_names_it(station):
    room = frames(NIGHT, 10, laeq=lambda second: 36 if second >= 180 else 20)
    result = judged(station, room, standing(NIGHT, 3) + running(NIGHT + 180, 7))
    assert (*blamed(result), check_of(result).level) == ("fail", "station", ("pump-1",), 36)
    assert check_of(result).evidence == "steps"


@pytest.mark.parametrize(
    ("late_s", "verdict", "level"),
    [(0, "fail", 37), (-9, "fail", 37), (10, "fail", 37), (25, "inconclusive", None)],
)
def test_short_runs_count_only_if_the_room_follows_them_within_ten_seconds(station, late_s, verdict, level):
    room = frames(NIGHT, 10, laeq=lambda second: 44 if 10 <= second % 60 - late_s < 22 else 20)
    pump = frames(NIGHT, 10, velocity=1, vlz=lambda second: 100 if 10 <= second % 60 < 22 else 45)
    result = judged(station, room, pump)
    # 12 × (10^4.4 - 10^2) / 60 is 36.99 dB.
    assert (result.verdict, check_of(result).level) == (verdict, level)


def test_talk_in_the_seconds_of_the_knocks_is_not_the_stations(station):
    chance = random.Random(1)
    talk = [chance.choice([20, 20, 34]) for _ in range(600)]
    knocks = set(itertools.accumulate(chance.randint(6, 12) for _ in range(90)))
    room = frames(NIGHT, 10, laeq=lambda second: energy_sum([talk[second], 39 * (second in knocks)]))
    pump = frames(NIGHT, 10, velocity=1, vlz=lambda second: 100 if second in knocks else 60)
    found = check_of(judged(station, room, pump))
    # One second in nine at 39 dB makes 29.5 dB.
    assert (found.verdict, found.station) == ("inconclusive", pytest.approx(29.2, abs=0.7))


def test_a_step_counts_with_the_difference_alone(station):
    room = frames(NIGHT, 12, laeq=lambda second: 40 if second >= 240 else 37)
    result = judged(station, room, standing(NIGHT, 4) + running(NIGHT + 240, 8), minutes=12)
    # 10^4 - 10^3.7 is 36.98 dB.
    assert (result.verdict, check_of(result).level, check_of(result).heard) == ("fail", 37, 40)


def test_rain_that_sets_in_and_stays_for_hours_is_never_the_stations(station):
    room = frames(NIGHT, 200, laeq=lambda second: 40 if second >= 120 else 26)
    assert judged(station, room, running(NIGHT, 200), minutes=200).verdict == "inconclusive"


def test_a_purifier_that_is_switched_on_a_minute_after_the_pump_is_not_the_pump(station):
    room = frames(NIGHT, 20, laeq=lambda second: 36 if second >= 300 else 20)
    result = judged(station, room, standing(NIGHT, 4) + running(NIGHT + 240, 16), minutes=20)
    assert result.verdict == "inconclusive"


def test_a_lorry_that_shakes_a_standing_machine_and_a_floor_alike_is_not_the_machine(bench):
    bench.set_site(
        SITE + point("pump-1", "machine_base") + point("floor", "floor", 'building = "residential"')
    )
    for address in (PUMP, "north-3/floor"):
        bench.send(
            address, frames(NIGHT, 10, velocity=0.2, vlz=lambda second: 78 if second % 50 < 20 else 50)
        )
    assert bench.verdict(NIGHT, NIGHT + 600, "north-3/floor").verdict != "fail"


@pytest.mark.parametrize(("days", "verdict"), [(0.2, "pass"), (60, "inconclusive")])
def test_the_allowance_of_hj_706_needs_a_background_of_that_same_night(bench, days, verdict):
    end = NIGHT + round(days * 86400)
    enter_background(bench.repository, BEDROOM, NIGHT, end, {Quantity.LAEQ: 33}, "duty", Part.NIGHT)
    assert judged(bench, frames(NIGHT, 10, laeq=34)).verdict == verdict


@pytest.mark.parametrize(("days", "verdict"), [(0.2, "fail"), (60, "inconclusive")])
def test_a_background_of_that_same_night_is_a_stop_test_by_hand(station, days, verdict):
    end = NIGHT + round(days * 86400)
    enter_background(station.repository, BEDROOM, NIGHT, end, {Quantity.LAEQ: 22}, "duty", Part.NIGHT)
    assert judged(station, frames(NIGHT, 10, laeq=36), running(NIGHT, 10)).verdict == verdict
