"""Sounds that recur alike, such as a burst each minute or a knock every few seconds.

They are not the passing sounds of a household, so they stay in the upper bound.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np
from msgspec.structs import replace

from quietheat_core.levels import to_db, to_energy
from quietheat_core.quantities import MAXIMA, Quantity
from quietheat_evaluation.judging.events import Events
from quietheat_evaluation.judging.minute import MinuteFeatures
from quietheat_evaluation.judging.recent import Floats, Recent, quantile
from quietheat_evaluation.judging.steadiness import runs

_MATTERS_DB = 0.1
_MANY, _FEW = 8, 0.15
_SOME, _MOST = 3, 0.6
"""They recur if they come in so many frames, and are at least that share of all events."""
_OVER_THE_TALK_DB = 9.0
_FLAT_S, _FLAT_DB, _FLAT = 12, 1.0, 0.75
"""One burst is enough if it is as even as a machine: so many seconds, and that share, within this."""
_LONG_COUNT = 3
"""So many long bursts that are alike are enough, and two if they are as long as each other."""


def with_recurring(
    recents: Sequence[Recent], minutes: Sequence[MinuteFeatures], *, watched: bool
) -> list[MinuteFeatures]:
    """Return the receivers' minutes with the recurring sounds put back, where any were left out.

    Under unbroken talk, a station that is not `watched` is read in the pauses alone: nothing could clear it.
    """
    asked = [_rows_to_search(*one, watched) for one in zip(recents, minutes, strict=True)]
    if not any(asked):
        return list(minutes)
    found = iter(_recurring_seconds(recents, minutes, asked))
    return [
        _with_seconds(recent, heard, {row: next(found) for row in rows}) if rows else heard
        for recent, heard, rows in zip(recents, minutes, asked, strict=True)
    ]


def _is_restless(recent: Recent, heard: MinuteFeatures) -> bool:
    return heard.passing.get(recent.quantities[0], 0).bit_count() >= heard.valid_s


def _matters(heard: MinuteFeatures, quantity: Quantity) -> bool:
    return quantity in heard.steady and heard.measured[quantity] >= heard.steady[quantity] + _MATTERS_DB


def _rows_to_search(recent: Recent, heard: MinuteFeatures, watched: bool) -> list[int]:
    """Return the rows of the levels that have passing sounds: the main one's, or some of their own."""
    if not heard.passing or (not watched and _is_restless(recent, heard)):
        return []
    main, *bands = (heard.passing.get(quantity, 0) for quantity in recent.quantities)
    own = [row for row, one in enumerate(bands, 1) if one & ~main and _matters(heard, recent.quantities[row])]
    return [0, *own] if main else own


def _with_seconds(recent: Recent, heard: MinuteFeatures, recurring: Mapping[int, int]) -> MinuteFeatures:
    """Return the minute with the seconds put back that recur, which are by row of the levels."""
    main, steady = heard.passing.get(recent.quantities[0], 0), heard.steady
    in_main, first, found = main & recurring.get(0, 0), recent.second_of(heard.start), {}
    for row, quantity in enumerate(recent.quantities):
        passing = heard.passing.get(quantity, 0)
        seconds = passing & (in_main | recurring.get(row, 0))
        if seconds and _matters(heard, quantity):
            minute = recent.levels[row, first : first + heard.length].tolist()
            level_db = _put_back(minute, seconds, passing, steady[quantity], quantity is Quantity.VLZ)
            found[quantity] = round(max(level_db, steady[quantity]), 2)
    if in_main:
        found |= {
            one: heard.measured[one] for one in steady.keys() & MAXIMA if heard.measured[one] > steady[one]
        }
    return replace(heard, recurring=found)


def _put_back(minute: list[float], recurring: int, passing: int, steady_db: float, impacts: bool) -> float:
    """Return a minute's level with its recurring seconds. Any other sound may hide one more of them."""
    alike, loud = (
        sorted([level for run in runs(seconds) for level in minute[run.start : run.stop] if level == level])
        for seconds in (recurring, passing)
    )
    alike, calm = alike or [steady_db], len(minute) - sum(map(math.isnan, minute)) - len(loud)
    energy = calm * to_energy(steady_db) + sum([to_energy(min(level, alike[-1])) for level in loud])
    level_db = to_db(energy / (calm + len(loud))) if energy else steady_db
    # GB 10071 reads impacts by the mean of their maxima.
    return max(level_db, fmean(alike[len(alike) // 2 :])) if impacts else level_db


def _recurring_seconds(
    recents: Sequence[Recent], minutes: Sequence[MinuteFeatures], asked: Sequence[list[int]]
) -> list[int]:
    """Return for each asked row the seconds of the present minute that hold a sound which recurs in it."""
    width, tables, bands, restless = max(len(one.levels) for one in recents), list[Floats](), [], []
    for recent, heard, rows in zip(recents, minutes, asked, strict=True):
        if rows:
            top, count = sum(map(len, tables)), len(recent.levels)
            tables.append(recent.levels)
            bands += [[top + (row + band * (band < count)) % count for band in range(width)] for row in rows]
            restless += [_is_restless(recent, heard)] * len(rows)
    events, found = Events(np.concatenate(tables), np.array(bands)), [0] * len(bands)
    first, length = recents[0].second_of(minutes[0].start), minutes[0].length
    for series, start, end, frames, share, bursts in events.likeness(first, first + length):
        levels, many = events.levels[series], frames >= _MANY and share >= _FEW
        if many and restless[series]:
            # Where no second is quiet, some of the talk is alike by chance. A knock stands out of it.
            many = _stands_out(levels[start:end], levels[first : first + length])
        if (
            many
            or (frames >= _SOME and share >= _MOST)
            or bursts >= _LONG_COUNT
            or (end - start >= _FLAT_S and _is_even(levels[start:end]))
        ):
            found[series] |= (1 << min(end - first, length)) - (1 << max(start - first, 0))
    return found


def _stands_out(event: Floats, minute: Floats) -> bool:
    return bool(event.max() >= quantile(minute) + _OVER_THE_TALK_DB)


def _is_even(levels: Floats) -> bool:
    return bool((np.abs(levels - np.median(levels)) <= _FLAT_DB).sum() >= max(_FLAT_S, _FLAT * len(levels)))
