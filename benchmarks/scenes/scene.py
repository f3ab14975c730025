"""The scenes: which there are, what each sensor gets, and what is true of them.

Metering is dear, so scenes share recordings. A station's references are metered once for four rooms, two
over the limit and two within it, and each room is judged with three different kits. So 400 scenes rest on
136 rooms at 34 stations.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from benchmarks.scenes import sounds
from benchmarks.scenes.others import LASTING, Others
from benchmarks.scenes.sounds import Random, Samples, amplitude
from benchmarks.scenes.sources import Pickup, Source, mixed
from benchmarks.scenes.stations import KINDS, LIKE_A_FRIDGE, PLANT, Reference, Take
from benchmarks.scenes.truth import NIGHT_LIMITS, Levels, Medium

PARTS = ("tuning", "held_out")
COUNT = 400
SECONDS = 600
STOP_TEST_S, STANDSTILL_S = 720, (240, 480)
ROOMS = 4
PER_STATION = 3 * ROOMS
KITS = {"full": 0.42, "base": 0.34, "plant": 0.12, "none": 0.12}
"""How often each is drawn."""
_ORDER = (*KINDS, "real")
"""An odd number of them, so that a kind comes both with and without a stop test."""
_OVER_DB, _UNDER_DB = (1.5, 9), (-12, -1)


def kind_of(number: int) -> str:
    return _ORDER[number // PER_STATION % len(_ORDER)]


@dataclass(frozen=True)
class Truth:
    """Of a room, from an FFT of the station's sound alone."""

    levels: Levels
    lines: Levels | None
    gain_db: float
    """What brings the station's sources to that level."""
    others: dict[str, float]
    others_louder: bool

    @property
    def tonal(self) -> bool:
        return self.lines is not None and self.lines.exceeds


@dataclass(frozen=True)
class Scene:
    number: int
    kind: str
    kit: str
    stop_test: bool
    references: tuple[str, ...]
    watched: bool
    """Whether a live reference hears the source that is loudest in the room."""

    @property
    def room(self) -> int:
        return self.number % ROOMS

    @property
    def guilty(self) -> bool:
        return self.room % 2 == 0


class Station:
    """One plant room, on the night and at its stop test a week before."""

    def __init__(self, folder: Path, part: str, number: int) -> None:
        self.part, self.number, self.kind = part, number, kind_of(number * PER_STATION)
        self.recordings = sounds.recordings(folder, part)
        self.medium = Medium.FLOOR if self.kind == "floor" else Medium.AIR
        self.tested = self.kind == "bridged" or number % 2 == 1
        self.fault = None
        if self.kind == "dead_reference":
            self.fault = ("fallen_off", "silent", "fallen_off", "offline")[
                (number // len(_ORDER) + 2 * PARTS.index(part)) % 4
            ]

    def _random(self, *purpose: object) -> Random:
        return np.random.default_rng([PARTS.index(self.part), self.number, *repr(purpose).encode()])

    def _take(self, earlier: bool) -> tuple[Take, list[Source]]:
        build, day = self._random("build"), self._random("day", earlier)
        take = Take(
            build, day, STOP_TEST_S if earlier else SECONDS, self.recordings, self.number // 2, earlier
        )
        sources = KINDS[self.kind](take)
        running = 1 - take.between(*STANDSTILL_S) * earlier
        return take, [replace(source, on=source.on * running) for source in sources]

    @cached_property
    def takes(self) -> dict[bool, tuple[Take, list[Source]]]:
        """The night, and under True the stop test."""
        return {earlier: self._take(earlier) for earlier in {False, self.tested}}

    @cached_property
    def references(self) -> dict[str, Reference]:
        names = [*sorted({source.base for source in self.takes[False][1] if source.base}), PLANT]
        return {name: Reference.drawn(name, self._random("reference", name)) for name in names}

    def _dead(self, name: str) -> bool:
        return self.fault is not None and (self.fault != "fallen_off" or name != PLANT)

    def _kits(self, room: int) -> list[tuple[str, bool]]:
        """Three different kits, each with whether a stop test was made."""
        kits = self._random("kits", room).choice(list(KITS), len(KITS), replace=False, p=list(KITS.values()))
        watching = [str(kit) for kit in kits if kit != "none"]
        if self.kind in ("bridged", "dead_reference"):
            return [(kit, self.tested) for kit in watching]
        if self.tested:
            return [(watching[0], True), (watching[1], True), (str(kits[0]), False)]
        return [(str(kit), False) for kit in kits[:3]]

    def scene(self, number: int) -> Scene:
        turn, room = divmod(number % PER_STATION, ROOMS)
        kit, stop_test = self._kits(room)[turn]
        names = [name for name in self.references if kit in ("full", PLANT if name == PLANT else "base")]
        loudest = self.takes[False][1][0]
        watched = any(self.references[name].hears(loudest) and not self._dead(name) for name in names)
        return Scene(number, self.kind, kit, stop_test, tuple(names), watched)

    def at_reference(self, name: str, earlier: bool) -> Samples:
        """What a reference reads. A dead one fails in the night's first minutes."""
        (take, sources), reference = self.takes[earlier], self.references[name]
        random = self._random("reading", name, earlier)
        samples = reference.reading(take, sources, random)
        if earlier or not self._dead(name):
            return samples
        last = round(self._random("death").uniform(20, 150) * reference.pickup.medium.rate_hz)
        if self.fault == "offline":
            return samples[:last]
        samples[last:] = reference.reading(take, [], random)[last:] if self.fault == "fallen_off" else 0
        return samples

    def _arriving(self, room: int, earlier: bool) -> tuple[Samples, Samples]:
        pickup = Pickup.drawn(self.medium, self._random("path", room))
        sources = [(source, source.room_db) for source in self.takes[earlier][1]]
        return mixed(sources, pickup, self._random("arriving", room, earlier))

    def _others(self, room: int, earlier: bool) -> Others:
        take, sources = self.takes[earlier]
        pump_hz = next((source.nominal_hz for source in sources if source.base and self.kind != "real"), None)
        return Others(take, self.medium, self._random("others", room, earlier), pump_hz)

    def _other_levels(self, random: Random) -> dict[str, float]:
        limit_db = NIGHT_LIMITS[self.medium.main]
        levels = {"hush": limit_db - random.uniform(9, 16)}
        for name in random.choice(LASTING[self.medium], random.choice([0, 1, 2], p=[0.12, 0.53, 0.35])):
            levels[str(name)] = limit_db + random.uniform(-2, 10)
        if self.kind in LIKE_A_FRIDGE and random.random() < 0.75:
            levels["fridge"] = limit_db + random.uniform(0, 6)
        if self.medium is Medium.AIR and random.random() < 0.5:
            levels["household"] = random.uniform(28, 45)
        return levels

    def night_in(self, room: int) -> tuple[Samples, Truth]:
        """What the room's sensor gets on the night, and the truth."""
        random, (tonal, whole) = self._random("levels", room), self._arriving(room, False)
        unscaled = Levels.of(whole, self.medium)
        if room % 2 == 0:
            gain_db = random.uniform(*_OVER_DB) - unscaled.excess_db
        else:
            gain_db = random.uniform(*_UNDER_DB) - unscaled.highest_excess_db
        gain = np.float32(amplitude(gain_db))
        levels, named = unscaled.raised(gain_db), self._other_levels(random)
        lines = Levels.of(tonal, self.medium).raised(gain_db) if room % 2 == 0 else None
        others = self._others(room, False).mixed(named)
        main = self.medium.main
        louder = Levels.of(others, self.medium).equivalent[main] > levels.equivalent[main]
        return whole * gain + others, Truth(levels, lines, gain_db, named, louder)

    def station_at_stop_test(self, room: int, truth: Truth) -> Samples:
        """The station's own sound a week before, when a bridged isolator was still whole."""
        gain_db = truth.gain_db
        if self.kind == "bridged":
            gain_db -= max(truth.levels.excess_db, 0) + self._random("bridging", room).uniform(4, 9)
        return self._arriving(room, True)[1] * np.float32(amplitude(gain_db))

    def stop_test_in(self, room: int, truth: Truth) -> Samples:
        """What the room's sensor got at the stop test, on an afternoon with some traffic."""
        random, limit_db = self._random("afternoon", room), NIGHT_LIMITS[self.medium.main]
        named = {"hush": truth.others["hush"], "traffic": limit_db - random.uniform(3, 14)}
        if self.medium is Medium.AIR and random.random() < 0.3:
            named["household"] = random.uniform(25, 35)
        return self.station_at_stop_test(room, truth) + self._others(room, True).mixed(named)
