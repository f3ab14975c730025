"""The ways in which minutes become the level that a limit is compared with."""

import math
from dataclasses import dataclass, field
from operator import itemgetter

from quietheat_core.levels import to_db, to_energy
from quietheat_evaluation.judging.minute import Minute

_LEVEL, _ENERGY = itemgetter(1), itemgetter(3)


@dataclass(frozen=True, slots=True)
class Reading:
    """A level over several minutes."""

    level: float
    heard: float
    """All that was heard, taken over the same minutes in the same way."""
    since: int
    equivalent: bool = False
    """It is the equivalent level of the window, and not the level that enough of its minutes reach."""


@dataclass(slots=True)
class SustainedLevel:
    """The highest level that `count` minutes of one window reach, or the window's equivalent level."""

    count: int
    window_s: int
    by_energy: bool
    """Whether the equivalent level counts. Minutes that are missing are silent in it."""
    window: list[tuple[int, float, float, float]] = field(default_factory=list)
    """Each minute's start, level, level of all that was heard, and energy."""
    highest: Reading | None = None

    def add(
        self, minute: Minute, level: float, heard: float, limit: float, *, alone: bool, repeat: bool
    ) -> Reading | None:
        """Return the reading of the window that this minute ends, if it is near `limit` or the highest yet.

        `alone` says that this minute lasted long enough by itself. With `repeat`, one minute over the limit
        makes no equivalent level.
        """
        window, start = self.window, minute.start
        window.append(
            (start, level, max(heard, level), to_energy(level) * minute.valid_s if self.by_energy else 0.0)
        )
        while window[0][0] <= start - self.window_s:
            del window[0]
        equivalent = (
            round(to_db(sum(map(_ENERGY, window)) / self.window_s), 2) if self.by_energy else -math.inf
        )
        if self.highest and level <= self.highest.level <= limit and equivalent <= self.highest.level:
            return None
        levels = sorted([*map(_LEVEL, window), *[level] * (self.count * alone)])
        found = (levels[-self.count], False) if len(levels) >= self.count else None
        once = repeat and (len(levels) < 2 or levels[-2] <= limit)
        if not once and equivalent > (found[0] + 0.005 if found else limit):
            found = equivalent, True
        if found is None or (self.highest and found[0] <= min(self.highest.level, limit)):
            return None
        reading = self._reading(*found, limit, alone)
        if self.highest is None or reading.level > self.highest.level:
            self.highest = reading
        return reading

    def _reading(self, level: float, equivalent: bool, limit: float, alone: bool) -> Reading:
        window = self.window
        if equivalent:
            heard = to_db(sum([to_energy(one[2] - one[1]) * one[3] for one in window]) / self.window_s)
            since = next((one[0] for one in window if one[1] > limit), window[0][0])
            return Reading(level, round(max(heard, level), 2), since, equivalent=True)
        reaching = [one for one in window if one[1] >= level]
        heard = window[-1][2] if alone else sorted([one[2] for one in reaching])[len(reaching) // 2]
        return Reading(level, max(heard, level), reaching[0][0])


@dataclass(slots=True)
class Spread:
    """The level that the energy so far would have if the rest of the time were silent."""

    over_s: int
    energy: float = 0.0
    heard_energy: float = 0.0
    highest: Reading | None = None

    def add(
        self, minute: Minute, level: float, heard: float, limit: float, *, alone: bool, repeat: bool
    ) -> Reading:
        """Return the reading so far. The other arguments are those of `SustainedLevel.add`."""
        self.energy += to_energy(level) * minute.valid_s
        self.heard_energy += to_energy(max(heard, level)) * minute.valid_s
        self.highest = self.over(self.over_s, self.highest.since if self.highest else minute.start)
        return self.highest

    def over(self, seconds: float, since: int) -> Reading:
        """Return the reading of the energy so far, spread over so many seconds."""
        return Reading(
            round(to_db(self.energy / seconds), 2), round(to_db(self.heard_energy / seconds), 2), since
        )
