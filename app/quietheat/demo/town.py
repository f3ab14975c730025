"""The simulated stations of `demo --serve`, and what happens at each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import tomlkit

from quietheat.demo.arithmetic import RESONANCE_HZ, USUAL_HZ, Detail, Hum
from quietheat_core.periods import HOUR_S, MINUTE_S, Part, Period, period_at, period_on
from quietheat_core.quantities import Sensor
from quietheat_core.text import N_, Language, Text

ZONE = ZoneInfo("Asia/Shanghai")
NIGHTS = 7
Span = tuple[int, int]
_SLOT_S = 2 * HOUR_S
_LATELY_S = 10 * MINUTE_S


@dataclass(frozen=True, slots=True)
class Spot:
    id: str
    name: Text
    keys: dict[str, str]
    """Of its table in the site file."""
    hum: Hum


@dataclass(frozen=True, slots=True)
class Plant:
    id: str
    name: Text
    spots: tuple[Spot, ...]
    inspected_days_ago: int
    fast_on_night: int | None = None
    """Its pump speeds up at 01:10 of this night, counted back from the last one that ended."""
    fast_for_s: int = 2**31
    silent_for_s: int = 0
    """How long before the demo's start its devices went off the air."""
    has_drive: bool = False
    """Its pump follows the weather, and is stopped for a test shortly before the demo starts."""


@dataclass(frozen=True, slots=True)
class Duty:
    start: int
    end: int
    speed_hz: float
    awake: bool
    quiet: bool
    """The household keeps still, for a test."""


_BEDROOM = {"role": "room", "building": "residential", "room": "A"}
_FENCE = {"role": "boundary", "building": "residential"}
_QUIET_ROOM = Hum(Sensor.SOUND, 18, ((1, 43), (2, 35), (6, 26)), 10, flow_db=17, voices_db=50)
_YARD = Hum(Sensor.SOUND, 34, ((1, 55), (6, 44)), 11, voices_db=62, detail=Detail.OVERALL)
_DAY_SPEEDS_HZ = (43.0, 45.5, 47.0, 48.5, 49.4, 47.8, 44.5, 39.0)
"""Each holds for two hours."""
_NIGHT_SPEEDS_HZ = (USUAL_HZ, 39.0, 43.0)

PLANTS = (
    Plant(
        "north-3",
        N_("North District No. 3"),
        (
            Spot(
                "bedroom-101", N_("Bedroom, flat 101"), _BEDROOM, replace(_QUIET_ROOM, detail=Detail.THIRDS)
            ),
            Spot(
                "pump-1",
                N_("Circulating pump 1"),
                {"role": "machine_base"},
                Hum(Sensor.VIBRATION, 50, ((1, 112), (2, 104), (6, 108))),
            ),
        ),
        inspected_days_ago=170,
        fast_on_night=0,
        has_drive=True,
    ),
    Plant(
        "riverside",
        N_("Riverside Gardens"),
        (Spot("fence", N_("East fence"), _FENCE, _YARD),),
        inspected_days_ago=60,
        silent_for_s=3 * HOUR_S,
    ),
    Plant(
        "east-1",
        N_("East District No. 1"),
        (
            Spot(
                "floor-102",
                N_("Floor, flat 102"),
                {"role": "floor", "building": "residential"},
                Hum(Sensor.VIBRATION, 52, ((1, 72), (2, 66))),
            ),
        ),
        inspected_days_ago=195,
    ),
    Plant(
        "school-road",
        N_("School Road"),
        (Spot("fence", N_("North fence"), _FENCE, _YARD),),
        inspected_days_ago=100,
        fast_on_night=3,
        fast_for_s=50 * MINUTE_S,
    ),
    Plant(
        "west-2",
        N_("West District No. 2"),
        (Spot("bedroom-203", N_("Bedroom, flat 203"), _BEDROOM, _QUIET_ROOM),),
        inspected_days_ago=20,
    ),
)


def night_before(now: int, nights_back: int = 0) -> Period:
    """Return a night, counted back from the last one that ended."""
    return period_on(period_at(now, ZONE).date - timedelta(days=1 + nights_back), Part.NIGHT, ZONE)


def fast_span(plant: Plant, began: int) -> range:
    if plant.fast_on_night is None:
        return range(0)
    start = night_before(began, plant.fast_on_night).start + 3 * HOUR_S + 10 * MINUTE_S
    return range(start, start + plant.fast_for_s)


def first_and_rest(plant: Plant, began: int) -> tuple[list[Span], list[Span]]:
    """Return what the first page needs of a station's past, and the rest of its week.

    That page goes by the period that ended last, and by how the present one stands. Of a station that is
    failing, the night that failed will do.
    """
    night, week = night_before(began), night_before(began, NIGHTS - 1).start
    if plant.fast_on_night == 0:
        return [(night.start, night.end)], [(week, night.start), (night.end, began)]
    ended = period_at(period_at(began, ZONE).start - 1, ZONE)
    lately = max(ended.end, began - plant.silent_for_s - _LATELY_S)
    return [(ended.start, ended.end), (lately, began)], [(week, ended.start), (ended.end, lately)]


def stop_test_changes(began: int) -> range:
    """Return the start of the stop test's three phases, and its end."""
    return range(began - 30 * MINUTE_S, began - 14 * MINUTE_S, 5 * MINUTE_S)


def duties(plant: Plant, began: int, start: int, end: int) -> Iterator[Duty]:
    """Yield the spans of a station's time in which nothing changes. None is longer than two hours."""
    fast, test = fast_span(plant, began), stop_test_changes(began) if plant.has_drive else range(0)
    while start < end:
        period = period_at(start, ZONE)
        slot, awake = (start - period.start) // _SLOT_S, period.part is Part.DAY
        changes = (period.start + (slot + 1) * _SLOT_S, fast.start, fast.stop, *test, end)
        until = min(one for one in changes if one > start)
        if test and test[1] <= start < test[2]:
            speed_hz = 0.0
        elif start in fast:
            speed_hz = RESONANCE_HZ
        elif plant.has_drive:
            speed_hz = _DAY_SPEEDS_HZ[slot] if awake else _NIGHT_SPEEDS_HZ[period.date.toordinal() % 3]
        else:
            speed_hz = USUAL_HZ
        yield Duty(start, until, speed_hz, awake, bool(test) and test[0] <= start < test[-1])
        start = until


def site_text(language: Language, today: date) -> str:
    """Return the site file. Its stations run all year, so that the demo is the same in summer."""
    stations = [
        {
            "id": plant.id,
            "name": plant.name(language),
            "operation": "year_round",
            "commissioned": today - timedelta(days=400),
            "equipment": ["isolators", "flexible_joints", "hangers"],
            "point": [{"id": spot.id, "name": spot.name(language), **spot.keys} for spot in plant.spots],
        }
        for plant in PLANTS
    ]
    company = {"company": N_("Demo Heating Company")(language)}
    return tomlkit.dumps(
        {"timezone": ZONE.key, "language": language.value, "complaints": company, "station": stations}
    )
