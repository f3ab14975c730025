"""The kinds of station, and what their reference sensors read."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.scenes import sounds
from benchmarks.scenes.sounds import Curve, Random, Recordings, Samples, amplitude
from benchmarks.scenes.sources import Hammer, Machine, Pickup, Recorded, Source, mixed
from benchmarks.scenes.truth import Medium

PLANT = "plant"
MOST_OFFSET_S = 10
MOST_RATE_ERROR = 0.02
_CROSSTALK_DB = -22
"""What a base feels of the machine beside it. Empirical, as are all levels here."""


@dataclass
class Take:
    """Some minutes at a station. `build` draws what is the same on every date, and `day` the rest."""

    build: Random
    day: Random
    seconds: int
    recordings: Recordings
    number: int = 0
    """It chooses among the real recordings."""
    earlier: bool = False

    def __post_init__(self) -> None:
        self.time_s = sounds.clock_s(self.seconds)
        self.always = np.ones(len(self.time_s))
        self.mains_hz = 50 + self.day.normal(0, 0.01) + self.wander(0.015, 90)

    def wander(self, size: float, period_s: float) -> Curve:
        return sounds.wander(self.seconds, size, period_s, self.day)

    def pump(self, base: str | None = "pump", hz: tuple[float, float] = (32, 49), **changes) -> Machine:
        """A pump on a drive, which ran a little faster or slower at an earlier date."""
        build, blades = self.build, int(self.build.integers(5, 10))
        sizes = {1: 1, 2: 0.5, 3: 0.2, 4: 0.08, blades: 0.5, 2 * blades: 0.12, 3 * blades: 0.04}
        nominal_hz, then = build.uniform(*hz), build.uniform(0.97, 1.02)
        steadiness_hz = np.exp(build.uniform(np.log(0.004), np.log(0.05)))
        machine = Machine(
            on=self.always,
            base=base,
            nominal_hz=nominal_hz,
            hz=nominal_hz * (then if self.earlier else 1) + self.wander(steadiness_hz, 90),
            orders={order: size * amplitude(build.normal(0, 3)) for order, size in sizes.items()},
            flow_db=build.uniform(-15, -4),
            mains_hz=self.mains_hz,
        )
        return replace(machine, **changes)

    def on_the_mains(self, base: str | None = "pump", **changes) -> Machine:
        """A pump whose motor is direct on line: it turns with the mains, less a slip that load moves."""
        pump = self.pump(base, (48, 49.2), **changes)
        return replace(pump, hz=self.mains_hz * pump.nominal_hz / 50 + self.wander(0.004, 60))

    def between(self, start_s: float, end_s: float) -> Curve:
        return sounds.ramped((self.time_s >= start_s) & (self.time_s < end_s), 2)


def _hunting(take: Take, hz: tuple[float, float] = (32, 49)) -> list[Source]:
    pump, period_s = take.pump(hz=hz), take.build.uniform(25, 120)
    swing = np.sin(2 * np.pi * take.time_s / period_s + take.wander(0.8, 200))
    return [replace(pump, hz=pump.hz + take.build.uniform(0.2, 1) * (swing + take.wander(0.3, 40)))]


def _speed_changes(take: Take) -> list[Source]:
    pump = take.pump(hz=(36, 45))
    changes = np.searchsorted(np.sort(take.day.uniform(60, take.seconds - 60, 2)), take.time_s)
    steps_hz = take.day.permutation([0, take.day.uniform(1.5, 4), take.day.uniform(-5, -1.5)])[changes]
    return [replace(pump, hz=pump.hz + sounds.ramped(steps_hz, take.build.uniform(3, 30)))]


def _two_pumps(take: Take) -> list[Source]:
    first = take.pump()
    hz = first.hz + take.build.uniform(0.05, 0.7) + take.wander(0.01, 60)
    return [first, replace(first, base="pump-2", hz=hz, room_db=take.build.uniform(-4, 0))]


def _make_up(take: Take) -> list[Source]:
    period_s, duty = take.build.uniform(35, 100), take.build.uniform(0.2, 0.45)
    on = sounds.ramped((take.time_s / period_s + take.wander(0.1, 200)) % 1 < duty, 1)
    base = "make-up" if take.build.random() < 0.7 else None
    return [take.on_the_mains(base, on=on), take.pump(room_db=-22)]


def _whistle(take: Take) -> list[Source]:
    hz = take.build.uniform(600, 2600)
    drift = take.wander(take.build.uniform(0.3, 4), 40)
    return [
        Machine(on=take.always, nominal_hz=hz, hz=hz + drift, orders={1: 1}, flow_db=-15),
        take.pump(room_db=-14),
    ]


def _hammer(take: Take) -> list[Source]:
    every_s = take.build.uniform(4, 25)
    times = np.cumsum(take.day.uniform(0.6, 1.4, take.seconds // 2) * every_s)
    knocks = tuple(zip(times, take.day.normal(0, 2, len(times)), strict=True))
    return [Hammer(on=take.always, knocks=knocks), take.pump(room_db=-14)]


def _real(take: Take) -> list[Source]:
    path, speed = take.recordings.pump(take.number), take.build.uniform(0.92, 1.08)
    return [Recorded(on=take.always, base="pump", path=path, speed=speed, seed=int(take.day.integers(2**32)))]


def _stops(take: Take) -> list[Source]:
    start_s = take.day.uniform(60, take.seconds - 240)
    return [take.pump(on=1 - take.between(start_s, start_s + take.day.uniform(80, 170)) * (not take.earlier))]


def _changeover(take: Take) -> list[Source]:
    """The standby pump, which is the louder, takes over."""
    at_s = take.day.uniform(60, 180)
    standby = take.pump("pump-2", on=take.between(at_s + 10, np.inf))
    return [standby, take.pump(on=take.between(0, at_s), room_db=take.build.uniform(-12, -3))]


KINDS: dict[str, Callable[[Take], list[Source]]] = {
    "steady": lambda take: [take.pump()],
    "direct_on_line": lambda take: [take.on_the_mains()],
    "hunting": _hunting,
    "real": _real,
    "make_up": _make_up,
    "flow": lambda take: [take.pump(flow_db=take.build.uniform(8, 18))],
    "speed_changes": _speed_changes,
    "two_pumps": _two_pumps,
    "whistle": _whistle,
    "hammer": _hammer,
    "floor": lambda take: [take.pump(hz=(16, 24.7))],
    "dead_reference": lambda take: [take.pump()],
    "bridged": lambda take: [take.pump()],
    "stops": _stops,
    "changeover": _changeover,
    "hunting_at_top": lambda take: _hunting(take, (48, 49.8)),
}
"""The sources of each kind. The first is the loudest in the room."""
STOPPING = ("stops", "changeover")
LIKE_A_FRIDGE = ("direct_on_line", "hunting_at_top")
"""These turn as fast as a refrigerator's motor, so most of their rooms have one."""


@dataclass(frozen=True)
class Reference:
    name: str
    pickup: Pickup
    level_db: float

    @classmethod
    def drawn(cls, name: str, random: Random, looped: bool = False) -> "Reference":
        """Half of all clocks are as good as a crystal and NTP make them, in offset and in rate apart."""
        offset_s = random.uniform(-1, 1) * random.choice([0.05, MOST_OFFSET_S])
        medium = Medium.AIR if name == PLANT else Medium.BASE
        rate = 1 + random.uniform(-1, 1) * random.choice([5e-5, MOST_RATE_ERROR])
        pickup = Pickup.drawn(medium, random, offset_s=offset_s, clock_rate=rate, looped=looped)
        return cls(name, pickup, random.uniform(62, 78) if name == PLANT else random.uniform(100, 116))

    def hears(self, source: Source) -> bool:
        return self.name in (PLANT, source.base)

    def reading(self, take: Take, sources: list[Source], random: Random) -> Samples:
        """Its own machine, a little of the others, and the noise of the sensor or of the plant room."""
        medium = self.pickup.medium
        if self.name == PLANT:
            heard = [(source, self.level_db - 3 * (source.base is None)) for source in sources]
            mains_hz = self.pickup.late(take.mains_hz) * self.pickup.clock_rate
            own = sounds.lines(mains_hz, {2: 0.01, 4: 0.002}, medium.rate_hz, random)
            own += sounds.noise(take.seconds, (30, 1500), medium, random) * amplitude(35)
        else:
            heard = [(source, self.level_db + _CROSSTALK_DB * (not self.hears(source))) for source in sources]
            own = 0.006 * random.standard_normal(take.seconds * medium.rate_hz, np.float32)
        return own + mixed(heard, self.pickup, random)[1]
