"""Which lines of a receiver lie right on a machine's, frame after frame."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from quietheat_evaluation.judging.recent import FRAMES, Flags, Floats, Places, quantile
from quietheat_evaluation.judging.tracks import OFFSETS, Tracks

_ERRORS = 3.0
_CRYSTALS = 1.5e-4
"""How far two clocks that are taken to agree may differ in rate."""
_PROVEN_RATE = 3e-5
_BETWEEN_FRAMES = 0.4
"""How much of a line's change from frame to frame stays unknown when the clocks' offset is known."""
_NEAR_HZ, _NEAR_TOLERANCES = 0.4, 5.0
_FOLLOWING = 0.7
"""Of the frames that have a line near the machine's, so many must have it right on it."""
_ALONG, _JITTER_HZ = 0.6, 0.1
"""It scatters about the machine's line by at most this share of the wander, or by its own jitter."""
_LASTING, _LASTING_NOW = 0.3, 0.6
"""It must be there in this share of the machine's frames of the window, or else of the minute."""
_ELSEWHERE_HZ, _ONE_PEAK_HZ, _HIDING_DB = 0.25, 0.6, 5.0
"""A machine's line is elsewhere when it is so far beyond its tolerance. A line that is then within the second
of a peak, and at most so much weaker, makes up a good part of that peak."""
_LOOKS = 6
"""So many of the last frames in which the machine was elsewhere tell whether another's line is there."""

Hit = tuple[int, int, float, float, float]
"""One line of one frame: a number that names it, the frame's place in the minute, hertz, energy and error."""


class Wanted(NamedTuple):
    """A machine's track, or a multiple of it, that a receiver may follow, and how their clocks differ."""

    receiver: int
    machine: int
    track: int
    order: int
    rate: float
    offset: float
    proven: bool


def matches(receivers: Tracks, machines: Tracks, wanted: Sequence[Wanted]) -> list[tuple[Wanted, list[Hit]]]:
    """Return what the receivers do follow, each with the lines of the present minute that lie right on it."""
    if not wanted:
        return []
    comparison = _Comparison(receivers, machines, wanted)
    found = comparison.followed()
    rows, lines, slots = np.nonzero(comparison.hits[found, :, receivers.first :])
    places = comparison.places(found[rows], lines, receivers.first + slots)
    own = ~comparison.hidden(found[rows], places)
    rows, slots, places = rows[own], slots[own], places[own]
    _, levels_db, errors = receivers.lines.reshape(3, -1).take(places, axis=1)
    columns = places, slots, receivers.lines_hz.take(places), 10 ** (0.1 * levels_db), errors
    every = zip(*(column.tolist() for column in columns), strict=True)
    counts = np.bincount(rows, minlength=len(found)).tolist()
    return [
        (wanted[row], list(islice(every, count))) for row, count in zip(found.tolist(), counts, strict=True)
    ]


class _Comparison:
    """Each wanted line is a row, held against every line of its receiver in every frame."""

    def __init__(self, receivers: Tracks, machines: Tracks, wanted: Sequence[Wanted]) -> None:
        self._receivers, self._machines, columns = receivers, machines, np.array(wanted).T
        self._owners, _, self._tracks = columns[:3].astype(np.intp)
        orders, rates, offsets, proven = columns[3:, :, None]
        shifted = machines.shifted[[OFFSETS.index(one.offset) for one in wanted], self._tracks]
        self._expected = shifted + np.log(orders) + rates
        change = machines.change[self._tracks]
        slack = change * np.where(proven, _BETWEEN_FRAMES, 1.0)
        # The machine's next frame, which covers the end of the receiver's last one, is not there yet.
        slack[:, -1:] += change[:, -1:] * np.maximum(offsets, 0.0)
        slack += (_ERRORS * np.fmax(machines.error, 0.0))[self._tracks]
        self._slack = slack + np.where(proven, _PROVEN_RATE, _CRYSTALS)
        self._tolerance = self._slack[:, None] + (_ERRORS * receivers.lines[2])[self._owners]
        self._apart = np.abs(receivers.lines[0, self._owners] - self._expected[:, None])
        self.hits: Flags = self._apart < self._tolerance

    def places(self, rows: Places, lines: Places, frames: Places) -> Places:
        """Return where those lines are among all of the receivers'."""
        found: Places = (self._owners[rows] * self._apart.shape[1] + lines) * FRAMES + frames
        return found

    def followed(self) -> Places:
        """Return the rows that their receiver has often enough, and that it follows in their wander."""
        receivers, machines, now = self._receivers, self._machines, slice(self._receivers.first, None)
        reach = np.maximum(_NEAR_TOLERANCES * self._tolerance, (_NEAR_HZ / receivers.lines_hz)[self._owners])
        near = (self._apart < reach).any(axis=1)
        counted = np.array([self.hits.any(axis=1), machines.present[self._tracks], near])
        (count, present, close), (count_now, present_now) = (
            counted.sum(axis=2),
            counted[:2, :, now].sum(axis=2),
        )
        lasting = (count >= _LASTING * present) | (count_now >= _LASTING_NOW * present_now)
        rows = np.flatnonzero(lasting & (count > 1) & (count_now > 0) & (count >= _FOLLOWING * close))
        nearest = self.places(
            rows[:, None], np.fmin(self._apart[rows], np.inf).argmin(axis=1), np.arange(FRAMES)
        )
        heard, errors = np.where(
            near[rows], receivers.lines.reshape(3, -1)[::2].take(nearest, axis=1), np.nan
        )
        noise = machines.usual_error[self._tracks[rows]] + _CRYSTALS / 2
        return rows[_wanders_along(heard, errors, self._expected[rows], noise)]

    def hidden(self, rows: Places, places: Places) -> Flags:
        """Return whether each of those hits stays where it is while the machine's line is elsewhere.

        A drive that hunts sweeps over the lines of others, and each time the two make one peak.
        """
        lines, hz = self._receivers.lines, self._receivers.lines_hz.take(places)[:, None]
        log_hz, level_db = lines.reshape(3, -1)[:2].take(places, axis=1)[:, :, None]
        distance = np.abs(self._expected[rows] - log_hz)
        elsewhere = distance > self._slack[rows] + _ELSEWHERE_HZ / hz
        hidden: Flags = elsewhere.sum(axis=1) >= _LOOKS / 2
        if len(asked := np.flatnonzero(hidden)):
            looked = elsewhere[asked] & (elsewhere[asked, ::-1].cumsum(axis=1)[:, ::-1] <= _LOOKS)
            logs, levels = lines[:2, self._owners[rows[asked]]]
            within = np.minimum(distance / 2, _ONE_PEAK_HZ / hz)[asked, None]
            there = (np.abs(logs - log_hz[asked, None]) < within) & (
                levels > level_db[asked, None] - _HIDING_DB
            )
            hidden[asked] = (there.any(axis=1) & looked).sum(axis=1) >= _LOOKS / 2
        return hidden


def _wanders_along(heard: Floats, errors: Floats, expected: Floats, noise: Floats) -> Flags:
    """Return whether each line keeps closer to the machine's than that one wanders, or as close as it can.

    The tolerance grows with a machine's wander, and a steady hum must not hide in it.
    """
    both = np.array([expected + 0 * heard, heard])
    middles = quantile(np.concatenate([both, [errors, np.abs(heard - expected)]]))
    scatters = quantile(np.abs(both - middles[:2, :, None]))
    # The lines of real pumps are a little broad, so they jitter at each sensor on their own.
    jitter = np.minimum(scatters.min(axis=0), _JITTER_HZ / np.exp(middles[1]))
    along: Flags = middles[3] <= np.maximum(_ALONG * scatters[0], 2 * (middles[2] + noise + jitter))
    return along
