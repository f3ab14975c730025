"""The energy that comes and goes with a reference's: a start, a stop, a change of speed, a knock."""

import math
from dataclasses import dataclass
from statistics import median

import numpy as np

from quietheat_core.levels import to_db, to_energy
from quietheat_core.quantities import Quantity
from quietheat_evaluation.judging.recent import WINDOW_S, Flags, Floats, Recent, quantile, runs_of

_LAGS = np.array(sorted(range(-11, 12), key=abs))
"""The clocks may differ by 10 s, and a step may fall on either side of a second's border."""
_REFERENCE_STEP_DB, _OVER_ITS_FLUTTER = 3.0, 6.0
"""A reference steps when its range is this wide, and so many times its usual change within a second."""
_UNDER_THE_TOP_DB = 15.0
_STEP_DB = 2.0
_LOUDER_THERE_DB = 10.0
"""Traffic shakes a standing machine and a floor alike. What is the machine's is much stronger at it."""
_LONG_S, _SPAN_S = 8, 20
"""A run of the first length has two steps, and a shorter one is a knock. A step is read over the second."""
_FEW_STEPS = 2
_FOLLOWED = 0.75
_ALIKE = 0.7
_CHANCE, _CHANCE_OF_ONE = 0.01, 0.08
"""How likely it may be that the receiver's own ups and downs fit several steps, or a single one."""
_OVER_THE_TOP_DB = 4.0
"""What is louder than this above the usual level of a run or a knock is something else."""
_SWAY_DB = 0.5
_BACKGROUND_MARGIN = 1.07


@dataclass(frozen=True, slots=True)
class Followed:
    """How a receiver follows one reference in the present minute."""

    levels: dict[Quantity, float]
    """The difference that the reference makes, over the minute. It is empty while the reference is low."""
    seconds: int
    """The seconds that hold it. Bit 0 is the first."""
    single: bool
    """It rests on one step, with which something else may have coincided."""


class Surges:
    """The seconds of the window in which a reference is high, if it is both high and low in it."""

    def __init__(self, recent: Recent, high: Flags, top_db: float) -> None:
        self.sensor_quantity, self.high, self.top_db = recent.quantities[0], high, top_db
        self.known: Flags = ~np.isnan(recent.levels[0])
        starts, ends = runs_of(high)
        self.rises = starts[(starts > 0) & self.known[starts - 1]]
        self.falls = ends[(ends < WINDOW_S) & self.known[ends % WINDOW_S]]
        pauses = np.subtract(*runs_of(self.known & ~high)[::-1])
        self.high_s, self.low_s = (min(int(median(one.tolist())), _SPAN_S) for one in (ends - starts, pauses))


def surges_of(reference: Recent) -> Surges | None:
    """Return when a reference was high, or None if it ran evenly."""
    levels = reference.levels[0]
    ranked = np.sort(levels[levels == levels])
    if len(ranked) < _SPAN_S:
        return None
    low_db, top_db = float(ranked[min(len(ranked) // 20, _LONG_S)]), float(ranked[-2])
    if top_db - low_db < _REFERENCE_STEP_DB:
        # One knock counts only where it hides no longer step.
        top_db = float(ranked[-1])
    if top_db - low_db < _REFERENCE_STEP_DB:
        return None
    if top_db - low_db < _OVER_ITS_FLUTTER * quantile(np.abs(np.diff(levels))):
        return None
    return Surges(reference, levels > max((low_db + top_db) / 2, top_db - _UNDER_THE_TOP_DB), top_db)


def follow(receiver: Recent, surges: Surges, start: int, length: int) -> Followed | None:
    """Return what the receiver owes to the surges, or None if it does not rise and fall with them."""
    rises, falls = _changes(receiver.levels, surges)
    contrasts = _contrasts(rises, falls, surges)
    count = contrasts.shape[2]
    if not count:
        return None
    usual = np.fmax(quantile(contrasts, 0.4), -np.inf)
    best = np.unravel_index(
        np.where(contrasts == contrasts, contrasts, 0.0).sum(axis=2).argmax(), usual.shape
    )
    lag = int(_LAGS[best[1]])
    high = _delayed(surges.high, lag)
    wide = high | _delayed(high, 1) | _delayed(high, -1)
    low = _delayed(surges.known, lag) & ~wide
    now = slice(receiver.second_of(start), receiver.second_of(start) + length)
    long, levels, seconds, found = surges.high_s >= _LONG_S, {}, 0, False
    for row, quantity in enumerate(receiver.quantities):
        own, step_db = receiver.levels[row], float(usual[row, best[1]])
        if step_db < _STEP_DB or not _beyond_chance(
            rises[row], contrasts[row, best[1]], step_db, surges, lag
        ):
            continue
        low_db, top_db = _sides(own, high, low, surges, lag)
        like = receiver.quantities[0] is surges.sensor_quantity and not row
        if like and top_db > surges.top_db - _LOUDER_THERE_DB:
            return None
        if not top_db - low_db >= _STEP_DB or (long and step_db < _ALIKE * (top_db - low_db) - _STEP_DB):
            continue
        found = True
        inside = wide[now] & (own[now] <= top_db + _OVER_THE_TOP_DB)
        seconds = seconds or sum(1 << second for second in np.flatnonzero(inside).tolist())
        heard = own[now] == own[now]
        during, between = own[now][heard & (high if long else wide)[now]], own[now][heard & low[now]]
        if (energy := _energy(during, between, low_db, top_db, long)) > 0:
            levels[quantity] = round(to_db(energy / heard.sum()), 2)
    return Followed(levels, seconds, count == 1) if found else None


def _delayed(flags: Flags, lag: int) -> Flags:
    """Return the flags so many seconds later. The first and the last hold on beyond the window."""
    return flags.take(np.arange(-lag, WINDOW_S - lag), mode="clip")


def _changes(levels: Floats, surges: Surges) -> tuple[Floats, Floats]:
    """Return how far each quantity rises and falls at each second, over spans like the reference's."""
    known = levels == levels
    totals = np.zeros((2, len(levels), WINDOW_S + 2 * _SPAN_S + 1))
    totals[:, :, _SPAN_S + 1 : -_SPAN_S] = np.where(known, levels, 0.0), known
    np.cumsum(totals, axis=2, out=totals)

    def before_and_after(span_s: int) -> tuple[Floats, Floats]:
        sums, seen = totals[:, :, span_s:] - totals[:, :, :-span_s]
        means = sums / np.where(seen > span_s / 3, seen, np.nan)
        return means[:, _SPAN_S - span_s :][:, :WINDOW_S], means[:, _SPAN_S:][:, :WINDOW_S]

    high = before_and_after(surges.high_s)
    low = high if surges.low_s == surges.high_s else before_and_after(surges.low_s)
    return high[1] - low[0], high[0] - low[1]


def _contrasts(rises: Floats, falls: Floats, surges: Surges) -> Floats:
    """Return how far the receiver steps with the reference, by quantity, lag and step."""
    kinds = [(rises, surges.rises), (falls, surges.falls)][: 2 if surges.high_s >= _LONG_S else 1]
    parts = [changes.take(edges + _LAGS[:, None], axis=1, mode="clip") for changes, edges in kinds]
    return np.concatenate(parts, axis=2)


def _beyond_chance(changes: Floats, contrasts: Floats, step_db: float, surges: Surges, lag: int) -> bool:
    """Return whether the steps are followed more often than a receiver this restless would by chance."""
    least_db = max(_ALIKE * step_db, _STEP_DB) if surges.high_s >= _LONG_S else max(step_db / 2, _STEP_DB)
    count, hits = int((contrasts == contrasts).sum()), int((contrasts >= least_db).sum())
    if not hits or hits < _FOLLOWED * count:
        return False
    alike = max((changes >= least_db).sum(), (changes <= -least_db).sum() * (surges.high_s >= _LONG_S))
    # Most clocks agree, so a fit with no lag is one of few that were tried.
    each, tries = (
        float(alike / (changes == changes).sum()),
        max((3 if abs(lag) <= 1 else len(_LAGS)) / surges.high_s, 1),
    )
    return tries * math.comb(count, hits) * each**hits < (_CHANCE if count > 1 else _CHANCE_OF_ONE)


def _sides(levels: Floats, high: Flags, low: Flags, surges: Surges, lag: int) -> tuple[float, float]:
    """Return the receiver's usual level while the reference is low and while it is high, near the steps."""
    near = np.zeros(WINDOW_S, np.bool_)
    for edge in (np.concatenate([surges.rises, surges.falls]) + lag).tolist():
        near[max(edge - 3 * _SPAN_S, 0) : max(edge + 3 * _SPAN_S, 0)] = True
    # Few steps do not average out what else came and went, so the sides are read towards each other.
    few = len(surges.rises) + len(surges.falls) <= _FEW_STEPS
    shares = (0.5, 0.75) if surges.high_s < _LONG_S else (0.7, 0.25) if few else (0.5, 0.4)
    low_db, top_db = (
        float(quantile(np.where(near & side, levels, np.nan), share))
        for side, share in zip((low, high), shares, strict=True)
    )
    return low_db, top_db


def _energy(during: Floats, between: Floats, low_db: float, top_db: float, long: bool) -> float:
    """Return the energy of the seconds `during` the surges beyond the background, in seconds at 0 dB."""
    if not len(during):
        return 0.0
    background = _BACKGROUND_MARGIN * to_energy(low_db)
    if long:
        return len(during) * (to_energy(min(median(during.tolist()), top_db + _SWAY_DB)) - background)
    # Talk and snoring fall into the seconds of the knocks as often as into those between them.
    knocks, others = (10 ** (0.1 * np.minimum(one, top_db + _OVER_THE_TOP_DB)) for one in (during, between))
    return float(knocks.sum() - len(during) * max(background, others.mean() if len(others) else 0.0))
