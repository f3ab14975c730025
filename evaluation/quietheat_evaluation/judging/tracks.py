"""The lines of a point's present minute, each followed back through its recent frames."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from quietheat_evaluation.judging.recent import FRAMES, Flags, Floats, Recent, quantile
from quietheat_evaluation.judging.tones import MAINS_HZ, is_mains, is_multiple, shafts_of

MOST_RATE = 0.022
"""How far the clocks of two sensors may differ in rate."""
OFFSETS = (0.0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75, -1.0, 1.0)
"""How far they may differ in time, in frames: up to 10 s."""
_SIDES = [0 if not offset else 1 if offset < 0 else 2 for offset in OFFSETS]
_DISTANCES, _EVERY_FRAME = np.abs(OFFSETS)[:, None, None], np.arange(FRAMES)
_REACH = 0.05
"""How far a line may have moved within the window, as a share of its frequency."""
_SHAFT_REACH, _LOG_SHAFT_HZ = 0.25, math.log(70)
"""The same under that frequency, where lines are far apart and a change of speed can be followed."""
_COSTS = np.array([1, 0.0025]).reshape(2, 1, 1, 1)
"""Of two lines that may continue a track, the one that is nearer in frequency and in level does."""
_EXACTLY = 2e-4
_ROUNDS = 3
"""Lines come and go within a minute. So many of its frames each begin tracks."""


class Tracks:
    """The tracks of several points, as the rows of one table, so that one pass serves them all.

    Frequencies are natural logarithms here, so that a clock's rate and a harmonic's order are sums.
    """

    def __init__(self, recents: Sequence[Recent], first: int) -> None:
        """`first` is the first frame of the present minute."""
        lines = np.array([recent.lines for recent in recents])
        width = np.count_nonzero((lines[:, 0] > 0).any(axis=(0, 2))) or 1
        self.first = first
        self.lines: Floats = lines[:, :, :width].swapaxes(0, 1).astype(np.float64, order="C")
        """As in `Recent`, by point too, and with each error as a share of its frequency."""
        self.lines_hz: Floats = self.lines[0].copy()
        self.lines[2] /= self.lines_hz
        np.log(self.lines_hz, out=self.lines[0])
        owners, followed = _follow(self.lines, first)
        self.log_hz: Floats = followed[0]
        """Each track's frequency in each frame."""
        self.level_db: Floats = followed[1]
        self.error: Floats = followed[2]
        self.present: Flags = self.log_hz == self.log_hz
        middles, levels_db = quantile(followed[:2, :, first:])
        levels_db += 10 * np.log10(self.present[:, first:].sum(axis=1) / (FRAMES - first))
        self.points = [PointTracks(self.log_hz) for _ in recents]
        rows = zip(owners, np.exp(middles).tolist(), levels_db.tolist(), strict=True)
        for track, (owner, hz, level_db) in enumerate(rows):
            self.points[owner].hz[track], self.points[owner].levels_db[track] = hz, level_db

    @cached_property
    def energies(self) -> list[list[float]]:
        """Each track's energy in each frame of the present minute."""
        found: list[list[float]] = np.fmax(10 ** (0.1 * self.level_db[:, self.first :]), 0.0).tolist()
        return found

    @cached_property
    def usual_error(self) -> Floats:
        """The median of each track's errors."""
        return quantile(self.error)

    @cached_property
    def neighbours(self) -> tuple[Floats, Floats]:
        """`log_hz` one frame earlier and one frame later."""
        padded = np.full((len(self.log_hz), FRAMES + 2), np.nan)
        padded[:, 1:-1] = self.log_hz
        return padded[:, :-2], padded[:, 2:]

    @cached_property
    def shifted(self) -> Floats:
        """`log_hz` as it was at each of the `OFFSETS`."""
        own, other = self.log_hz, np.array([self.log_hz, *self.neighbours])[_SIDES]
        between = own + _DISTANCES * (other - own)
        return np.where(between == between, between, np.fmax(own, other))

    @cached_property
    def change(self) -> Floats:
        """How far each track moves from one frame to the next, around each frame."""
        earlier, later = self.neighbours
        local = np.fmax(np.abs(self.log_hz - earlier), np.abs(later - self.log_hz))
        change: Floats = np.fmax(np.fmax(local, quantile(local)[:, None]), 0.0)
        return change


def _follow(lines: Floats, first: int) -> tuple[list[int], Floats]:
    """Return the point of each track, and the track's line in each frame."""
    _, count, width, _ = lines.shape
    logs, levels = (lines[:2] * _COSTS).astype(np.float32)
    reach = np.where(logs < _LOG_SHAFT_HZ, np.float32(_SHAFT_REACH), np.float32(_REACH))
    owners: list[int] = []
    found, free, points = [np.empty((3, 0, FRAMES))], logs == logs, np.arange(count)
    for _ in range(_ROUNDS):
        frames = FRAMES - 1 - free[:, :, first:].sum(axis=1)[:, ::-1].argmax(axis=1)
        own, line = np.nonzero(free[points, :, frames])
        if not len(own):
            break
        seed = own, line, frames[own], None, None
        apart = np.abs(logs[own] - logs[seed])
        cost = np.where(apart < (reach * free)[own], apart + np.abs(levels[own] - levels[seed]), np.inf)
        # A line continues only the track that it is nearest to.
        for start, end in pairwise(np.searchsorted(own, range(count + 1)).tolist()):
            if end - start > 1:
                rivals = cost[start:end]
                np.putmask(rivals, rivals > rivals.min(axis=0), np.inf)
        picked = (own[:, None] * width + cost.argmin(axis=1)) * FRAMES + _EVERY_FRAME
        present = cost.min(axis=1) < np.inf
        free.put(picked[present], False)
        lasting = present.sum(axis=1) > 1
        owners += own[lasting].tolist()
        found.append(np.where(present[lasting], lines.reshape(3, -1).take(picked[lasting], axis=1), np.nan))
    return owners, np.concatenate(found, axis=1)


class PointTracks:
    """Which of the tracks are one point's, and what they are. A track is named by its row of `log_hz`."""

    def __init__(self, log_hz: Floats) -> None:
        self.log_hz = log_hz
        self.hz: dict[int, float] = {}
        """Each track's frequency in the present minute."""
        self.levels_db: dict[int, float] = {}

    @cached_property
    def shafts(self) -> list[int]:
        """The tracks that may be the speed of a shaft, the likeliest first."""
        return shafts_of(self.hz, self.levels_db)

    @cached_property
    def hum(self) -> int | None:
        """The track of a motor's hum at twice the mains, by which a sensor's clock is known."""
        near = [track for track, hz in self.hz.items() if abs(hz / (2 * MAINS_HZ) - 1) < MOST_RATE]
        own = [
            one for one in near if not any(is_multiple(self.hz[one], self.hz[shaft]) for shaft in self.shafts)
        ]
        return min(own, key=lambda track: abs(self.hz[track] - 2 * MAINS_HZ), default=None)

    @cached_property
    def mains(self) -> set[int]:
        """The tracks that are multiples of the mains, also by the clock of a sensor that runs off."""
        rate = 1.0 if self.hum is None or not self.shafts else self.hz[self.hum] / (2 * MAINS_HZ)
        return {track for track, hz in self.hz.items() if is_mains(hz) or is_mains(hz / rate)}

    def is_harmonic(self, track: int) -> bool:
        """Return whether a track is exactly a multiple of a shaft's speed."""
        return any(is_multiple(self.hz[track], self.hz[shaft], _EXACTLY) for shaft in self.shafts)
