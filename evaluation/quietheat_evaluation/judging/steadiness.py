"""Which seconds of a minute belong to its steady level, and which to passing sounds.

A machine sets a floor that no second falls below; voices, doors and pets rise above it. A set of seconds is
an integer here: bit 0 is the first second.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from msgspec import Struct

Series = Sequence[float | None]
"""A level for each second; None where there is no valid one."""

MARGIN_DB = 4.0
"""How far above the floor a second may be. GB 12348 lets steady noise vary by 3 dB."""
SLACK_DB = 1.0
_FLOOR_SHARE = 0.12
"""The floor is the level that this share of the seconds lies under."""
_MOST_SHARE, _FLAT_SHARE = 0.7, 1 / 6
"""A floor is steady if the first share of the seconds is near it, or the second lies flat."""
_BEAT_TROUGH_DB, _BEAT_PEAK_DB, _HALF_DB = 8.0, 5.0, 3.0
_EVEN_DB, _EVEN_STEP_DB = 2.0, 1.3
_HELD_S = 25
_HELD_IN_A_ROW_S = 10
_HELD_WITHIN_DB = 3.5


class Ceiling(Struct, frozen=True, gc=False):
    level_db: float
    """Seconds above it are passing."""
    steady: bool
    """False where nothing below it holds still, so that the steady level is hidden somewhere under it."""


def ranked(series: Series) -> list[float]:
    """Return the known levels, lowest first."""
    return sorted([level for level in series if level is not None])


def above(series: Series, level_db: float) -> int:
    """Return the seconds that are above a level."""
    return sum([1 << second for second, level in enumerate(series) if level is not None and level > level_db])


def without(series: Series, seconds: int) -> Series:
    """Return the levels of all other seconds than these."""
    kept: list[float | None] = []
    for run in runs(~seconds & (1 << len(series)) - 1):
        kept += series[run.start : run.stop]
    return kept


def runs(seconds: int) -> Iterator[range]:
    """Yield the unbroken runs in a set of seconds."""
    start = 0
    while seconds:
        gap = (seconds & -seconds).bit_length() - 1
        seconds >>= gap
        length = (~seconds & (seconds + 1)).bit_length() - 1
        yield range(start + gap, start + gap + length)
        start += gap + length
        seconds >>= length


def seconds_of(run: range) -> int:
    return ((1 << len(run)) - 1) << run.start


def floor_ceiling(levels: Sequence[float], flat_db: float) -> Ceiling:
    """Return the ceiling that the quietest seconds set.

    `levels` are ranked; a flat floor has ten of them within `flat_db`.
    """
    count = len(levels)
    ceiling_db = levels[int(_FLOOR_SHARE * count)] + MARGIN_DB
    if bisect_right(levels, ceiling_db) >= _MOST_SHARE * count:
        return Ceiling(ceiling_db, True)
    width = max(round(_FLAT_SHARE * count) - 1, 1)
    lowest = range(min(count // 15 + 1, count - width))
    return Ceiling(ceiling_db, any(levels[first + width] - levels[first] <= flat_db for first in lowest))


def held_ceiling(series: Series, levels: Sequence[float]) -> float:
    """Return the ceiling of the highest level that is held for much of the minute, as by a starting pump."""
    needed = min(_HELD_S, math.ceil(len(series) * _HELD_S / 60))
    for first in range(len(levels) - needed, -1, -1):
        lowest = levels[first]
        if levels[first + needed - 1] - lowest <= _HELD_WITHIN_DB:
            band = above(series, lowest - SLACK_DB) & ~above(series, lowest + MARGIN_DB)
            if any(len(run) >= _HELD_IN_A_ROW_S for run in runs(band)):
                return (
                    lowest + MARGIN_DB - SLACK_DB
                    if levels[first + needed - 1] < lowest + _EVEN_DB
                    else lowest + MARGIN_DB
                )
            break
    return -math.inf


def swaying_ceiling(levels: Sequence[float], top_db: float) -> float:
    """Return the ceiling of a level that sways under a fixed top, as that of beating pumps does.

    It is the 90th percentile plus 1 dB, or -inf for voices, which have no top, and for bursts,
    which have no middle.
    """
    quarter, middle, top = (levels[int(share * len(levels))] for share in (0.25, 0.5, 0.9))
    return top + SLACK_DB if top - middle <= top_db and middle - quarter <= _BEAT_TROUGH_DB else -math.inf


def tone_ceiling(levels: Sequence[float], tones_db: float) -> float:
    """Return the ceiling of beating tones, or -inf if they do not carry the level.

    They reach twice their mean energy, and spend two thirds of the time above half of it.
    """
    return tones_db + _BEAT_PEAK_DB if levels[int(0.4 * len(levels))] >= tones_db - _HALF_DB else -math.inf


def is_even(series: Series, ceiling_db: float) -> bool:
    """Return whether most seconds near the ceiling are alike, or each is like the last, unlike quiet talk."""
    series = [None if level is None or level > ceiling_db + MARGIN_DB else level for level in series]
    levels = ranked(series)
    width = len(levels) // 2
    if any(high - low <= _EVEN_DB for low, high in zip(levels, levels[width:], strict=False)):
        return True
    steps = [abs(one - other) for one, other in pairwise(series) if one is not None and other is not None]
    return median(steps or [0.0]) <= _EVEN_STEP_DB
