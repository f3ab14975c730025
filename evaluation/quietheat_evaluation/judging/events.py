"""The sounds of the last ten minutes that rise above each minute's floor, and which of them are alike."""

import math
from collections.abc import Iterable

import numpy as np

from quietheat_core.frame import FRAME_S
from quietheat_core.levels import to_energy
from quietheat_core.periods import MINUTE_S
from quietheat_evaluation.judging.recent import FRAMES, WINDOW_S, Flags, Floats, Places, quantile, runs_of

_OVER_THE_FLOOR_DB = 4.0
_FLOOR_SHARE = 0.2
_EVENT_DB = 10.0
"""An event lasts for as long as it is within this of its highest second."""
_LEVEL_DB, _COLOUR_DB, _LENGTH = 3.0, 3.0, 0.25
"""Events are alike within so much in energy, in each band's share of it, and in length."""
_TELLING_BAND_DB = 6.0
"""A band shows an event's colour where it stands so far above its own floor."""
_LONG_S = 8
_PER_DB = math.log(10) / 10

Likeness = tuple[int, int, int, int, float, float]
"""An event's series, start and end; in how many frames its like comes; their share of all the series' events;
and the count of long bursts among them, in which one that is as long as it counts for one and a half."""


class Events:
    """A series is one quantity of one point. All are searched in one pass."""

    def __init__(self, table: Floats, bands: Places) -> None:
        """`table` has levels by second. `bands` names each series' row of it, and then its other bands'."""
        self._table, self._bands, self.levels = table, bands, table[bands[:, 0]]
        self._floors = quantile(table.reshape(len(table), -1, MINUTE_S), _FLOOR_SHARE)
        loud = np.zeros((len(bands), WINDOW_S + 1), np.bool_)
        loud[:, :-1] = self.levels > (self._floors[bands[:, 0]] + _OVER_THE_FLOOR_DB).repeat(MINUTE_S, axis=1)
        starts, ends = runs_of(loud.ravel())
        self._series, self._starts = np.divmod(starts, WINDOW_S + 1)
        self._ends = self._starts + ends - starts

    def likeness(self, first: int, end: int) -> Iterable[Likeness]:
        """Return how the events between two seconds compare with all of their series."""
        series, starts, ends = self._series, self._starts, self._ends
        now = np.flatnonzero((ends > first) & (starts < end))
        if not len(now):
            return ()
        totals = np.bincount(series)
        counts = totals[series[now]]
        this, other = (
            np.arange(len(now)).repeat(counts),
            _ranges((totals.cumsum() - totals)[series[now]], counts),
        )
        own, (lengths, loudness, colours, telling) = now[this], self._features()
        length, other_length, louder_db = lengths[own], lengths[other], loudness[own] - loudness[other]
        as_long = np.abs(length - other_length) <= 1 + _LENGTH * length
        # A burst may last longer one time than another, and the end of the window may cut it.
        open_ended = (ends[own] == WINDOW_S) | (np.minimum(length, other_length) >= _LONG_S)
        as_strong = np.abs(louder_db - 10 * np.log10(length / other_length)) <= _LEVEL_DB
        alike = np.flatnonzero(np.where(open_ended, as_strong, as_long & (np.abs(louder_db) <= _LEVEL_DB)))
        own, like = own[alike], other[alike]
        differs = np.abs(colours.take(own, axis=1) - colours.take(like, axis=1)) > _COLOUR_DB
        # Wind or a lorry may have been in one band.
        alike = alike[(differs & (telling.take(own, axis=1) | telling.take(like, axis=1))).sum(axis=0) <= 1]

        this, frames = this[alike], np.zeros((len(now), FRAMES), np.bool_)
        frames[this, starts[other[alike]] // FRAME_S] = True
        bursts = np.bincount(this, (other_length[alike] >= _LONG_S) * (1 + as_long[alike] / 2), len(now))
        shares = np.bincount(this, minlength=len(now)) / counts
        columns = series[now], starts[now], ends[now], frames.sum(axis=1), shares, bursts
        return zip(*(column.tolist() for column in columns), strict=True)

    def _features(self) -> tuple[Places, Floats, Floats, Flags]:
        """Return each event's length and energy, its other bands against that, and which of them tell."""
        spans = self._ends - self._starts
        firsts, rows = spans.cumsum() - spans, self._bands.T.take(self._series.repeat(spans), axis=1)
        places = rows * WINDOW_S + _ranges(self._starts, spans)
        levels = np.array([self._table.take(places), self._floors.take(places // MINUTE_S)], np.float64)
        energies = np.fmax(np.exp(_PER_DB * levels), 1e-9)
        totals, under = 10 * np.log10(np.add.reduceat(energies, firsts, axis=2))
        tops = np.maximum.reduceat(energies[0, 0], firsts).repeat(spans)
        lengths = np.add.reduceat(energies[0, 0] > tops / to_energy(_EVENT_DB), firsts, dtype=np.intp)
        return lengths, totals[0], totals[1:] - totals[0], (totals - under)[1:] > _TELLING_BAND_DB


def _ranges(starts: Places, lengths: Places) -> Places:
    """Return the ranges that have those starts and lengths, one after the other."""
    ends = lengths.cumsum()
    found: Places = np.arange(ends[-1]) + (starts + lengths - ends).repeat(lengths)
    return found
