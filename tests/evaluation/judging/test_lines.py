"""A line is a machine's if it has the machine's frequency, and wanders when that wanders."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quietheat_core.frame import Tone
from testbed.plant import FULL_KIT, PLANT, PUMP, Plant, hum, wander
from testbed.station import BEDROOM, at, check_of, frames, open_bench

NIGHT = at("23:00")


@pytest.fixture
def station(bench):
    bench.set_site(FULL_KIT)
    return bench


def check(bench, minutes=10):
    return check_of(bench.verdict(NIGHT, NIGHT + 60 * minutes))


@settings(max_examples=12)
@given(st.floats(30, 49), st.sampled_from([0.01, 0.05, 0.5]), st.floats(0.981, 1.019), st.floats(-10, 10))
def test_a_loud_pump_under_traffic_is_caught_whatever_the_clocks(
    tmp_path_factory, hz, wander_hz, rate, late_s
):
    with open_bench(tmp_path_factory.mktemp("lines"), FULL_KIT) as bench:
        Plant(34, 10, hz, wander_hz, rate=rate, late_s=late_s).play(bench, NIGHT, 10, other_db=38)
        found = check(bench)
    assert (found.verdict, found.evidence, found.machines) == ("fail", "lines", ("pump-1",))
    assert found.exact_level == pytest.approx(34, abs=0.3)
    # 34 and 38 dB make 39.46.
    assert found.heard == pytest.approx(39.46, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("apart_hz", [0, 0.08, 0.5])
def test_a_refrigerator_near_the_shafts_speed_is_not_the_pump(station, apart_hz, seed):
    stray = wander(seed)
    fridge = hum(lambda second: 47.3 + apart_hz + stray(second), 36, orders=(1, 2, 4))
    Plant(5, 5).play(station, NIGHT, 16, other_db=36, other_lines=fridge)
    assert check(station, 16).verdict == "inconclusive"


def test_a_steady_hum_does_not_hide_among_the_restless_peaks_of_a_rough_machine(station):
    def rough(second):
        chance = random.Random(second)
        return [Tone(round(hz + chance.uniform(-1.2, 1.2), 3), 105, 12) for hz in (27.3, 55.1, 190, 218)]

    station.send(BEDROOM, frames(NIGHT, 10, laeq=40, lines=hum(lambda _: 54.6, 39.9, orders=(1, 4))))
    station.send(PUMP, frames(NIGHT, 10, velocity=2, vlz=100, lines=rough))
    assert (check(station).verdict, check(station).exceeding_minutes) == ("inconclusive", 0)


@pytest.mark.parametrize("period_s", [50, 70, 110])
def test_a_drive_that_hunts_over_a_refrigerators_line_does_not_take_its_energy(station, period_s):
    def shaft_hz(second):
        return 48.3 + 0.8 * math.sin(2 * math.pi * second / period_s)

    def heard(second):
        # The A curve is -14.5 dB at 145 Hz, so the pump makes 26 dB(A) and the refrigerator 39.
        pump, fridge = Tone(round(3 * shaft_hz(second), 3), 40.5, 25), Tone(144.9, 53.5, 38)
        both = [Tone(round(0.95 * fridge.hz + 0.05 * pump.hz, 3), 53.7, 38)]
        shaft = Tone(round(shaft_hz(second), 3), 40, 25)
        return [
            shaft,
            *(both if abs(pump.hz - fridge.hz) < 1 else sorted([pump, fridge], key=lambda one: one.hz)),
        ]

    def shaken(second):
        return [Tone(round(n * shaft_hz(second), 3), 110, 45) for n in (1, 3)]

    station.send(BEDROOM, frames(NIGHT, 16, laeq=39.3, lines=heard))
    station.send(PUMP, frames(NIGHT, 16, velocity=2, vlz=100, lines=shaken))
    found = check_of(station.verdict(NIGHT + 120, NIGHT + 960))
    assert (found.verdict, found.exceeding_minutes) == ("inconclusive", 0)
    assert 22 < found.station < 26.2


def on_the_mains(share):
    stray = wander(1, 0.02)
    return lambda second: share * (50 + stray(second))


def felt(shaft_hz, rate=1.0):
    mains_hz = on_the_mains(1)
    return lambda second: sorted(
        (
            Tone(round(hz * rate, 3), 110, 45)
            for hz in (shaft_hz(second), 2 * shaft_hz(second), 2 * mains_hz(second))
        ),
        key=lambda line: line.hz,
    )


@pytest.mark.parametrize(
    ("room_share", "orders", "rate", "verdict"),
    [
        (0.97, (1, 2), 1, "fail"),
        (0.97, (1, 2), 1.01, "fail"),
        (0.978, (1, 2), 1, "inconclusive"),
        (1, (2,), 1, "inconclusive"),
        (1, (2,), 1.01, "inconclusive"),
    ],
    ids=[
        "the pump",
        "the pump, by a fast clock",
        "a refrigerator",
        "a transformer",
        "a transformer, by a fast clock",
    ],
)
def test_all_motors_on_the_mains_wander_alike_so_that_proves_nothing(
    station, room_share, orders, rate, verdict
):
    station.send(BEDROOM, frames(NIGHT, 10, laeq=36.1, lines=hum(on_the_mains(room_share), 36, orders)))
    station.send(PUMP, frames(NIGHT, 10, velocity=2, vlz=100, lines=felt(on_the_mains(0.97), rate)))
    assert check(station).verdict == verdict


def test_the_mains_hum_tells_a_pump_from_a_refrigerator_that_a_slow_clock_puts_beside_it(station):
    """Both motors are on the mains, and the refrigerator has more lines in the room than the pump."""
    pump_hz, fridge_hz, mains_hz = on_the_mains(0.9614), on_the_mains(0.96), on_the_mains(1)
    sounds = (hum(fridge_hz, 36, (1, 2, 3, 4)), hum(pump_hz, 25, (5,)), hum(mains_hz, 5, (2,)))

    def base(second):
        lines = [n * pump_hz(second) for n in (1, 2, 3, 4, 5)] + [2 * mains_hz(second)]
        return [Tone(round(hz * 0.993, 3), 110, 45) for hz in sorted(lines)]

    def room(second):
        return sorted((line for one in sounds for line in one(second)), key=lambda line: line.hz)

    station.send(BEDROOM, frames(NIGHT, 10, laeq=36.5, lines=room))
    station.send(PUMP, frames(NIGHT, 10, velocity=2, vlz=100, lines=base))
    assert (check(station).verdict, check(station).level) == ("inconclusive", 25)


def test_a_line_that_the_plant_room_hears_no_louder_comes_from_outside(station):
    stray = wander(2)
    chiller = hum(lambda second: 24.3 + stray(second), 36)
    station.send(BEDROOM, frames(NIGHT, 10, laeq=36.1, lines=chiller))
    station.send(
        "north-3/plant", frames(NIGHT, 10, laeq=65, lines=hum(lambda second: 24.3 + stray(second), 33))
    )
    assert check(station).verdict == "inconclusive"


def test_a_whistle_near_a_high_multiple_of_the_mains_is_the_plant_rooms(station):
    stray = wander(1, 2)
    for address, level_db in ((BEDROOM, 35), (PLANT, 70)):
        whistle = hum(lambda second: 1800 + stray(second), level_db, orders=(1,), seed=level_db)
        station.send(address, frames(NIGHT, 10, laeq=level_db + 1, lines=whistle))
    assert (check(station).verdict, check(station).level, check(station).exceeding_minutes) == (
        "fail",
        35,
        10,
    )


def test_the_tones_of_a_released_agent_are_judged_too(station):
    stray = wander(3)

    def tones(level_db):
        return lambda second: [Tone(round(n * (47.3 + stray(second)), 2), level_db, 30) for n in (1, 6)]

    station.send(BEDROOM, frames(NIGHT, 10, laeq=39, tones=tones(41.5)))
    station.send(PUMP, frames(NIGHT, 10, velocity=2, vlz=100, tones=tones(110)))
    # The A curve is -7.5 dB at 284 Hz.
    assert (check(station).verdict, check(station).level) == ("fail", 34)
