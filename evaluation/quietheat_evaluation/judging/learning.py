"""Measuring a path: from the minutes around a start, a stop or a change of speed, or from quiet ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median

from quietheat_core.levels import to_db, to_energy
from quietheat_core.periods import MINUTE_S
from quietheat_core.quantities import LINEAR, MAXIMA, Quantity
from quietheat_evaluation.judging.machines import Machines
from quietheat_evaluation.judging.minute import MinuteFeatures
from quietheat_store.register.paths import Path, PathSource

BEFORE_MINUTES, BETWEEN_MINUTES, AFTER_MINUTES = 3, 2, 2
"""A step is measured from up to three even minutes before it, and two after. It may take two."""
QUIET_MINUTES = 5
_STEP_DB = 2.0
_ALL_DB = 10.0
"""Where every running reference falls by this, the step shows how much the whole station adds."""
_CLEAR_OF_BACKGROUND = 0.5
"""A source under this share of the background's energy cannot be measured (as in HJ 706)."""
_BACKGROUND_DRIFT = 0.25
_LINES_MARGIN = 1.1


@dataclass(frozen=True, slots=True)
class Observation:
    """One valid minute of a receiver, with every reference live."""

    heard: MinuteFeatures
    machines: Machines


def from_step(run: Sequence[Observation]) -> Path | None:
    """Return the path that a step just before the last two of these unbroken minutes shows, if any."""
    after, earlier = run[-AFTER_MINUTES:], run[:-AFTER_MINUTES]
    if len(earlier) < AFTER_MINUTES or not _are_alike(after) or _are_alike([earlier[-1], *after]):
        return None
    ends = range(len(earlier), max(len(earlier) - BETWEEN_MINUTES, AFTER_MINUTES) - 1, -1)
    sides = (earlier[max(end - count, 0) : end] for end in ends for count in (BEFORE_MINUTES, AFTER_MINUTES))
    if (before := next(filter(_are_alike, sides), None)) is None:
        return None
    for low, high in ((before, after), (after, before)):
        under, over = low[-1].machines, high[-1].machines
        awake = over.activity_db.keys() - over.standing
        rises = {one: over.activity_db[one] - under.activity_db[one] for one in awake}
        fallen = over.standing - under.standing or min(rises.values(), default=0) < -_STEP_DB
        if not fallen and max(rises.values(), default=0) >= _STEP_DB:
            timed = any(one.heard.follows for one in run[-AFTER_MINUTES - 1 :])
            return _measured(run[-1].heard, low, high, rises, timed)
    return None


def _measured(
    now: MinuteFeatures,
    low: Sequence[Observation],
    high: Sequence[Observation],
    rises: dict[str, float],
    timed: bool,
) -> Path:
    """Return the path of a step. Only one that the receiver took at the same second establishes anything."""
    path, under, over = _bounded_by_all(now, high), low[-1].machines, high[-1].machines
    least, most, remainder = {}, dict(path.most), to_energy(-min(rises.values()))
    for quantity in path.most:
        if any(quantity not in one.heard.steady or quantity in one.heard.unsteady for one in (*low, *high)):
            continue
        off, on = ([to_energy(one.heard.steady[quantity]) for one in side] for side in (low, high))
        background, spread = fmean(off), (max(off) - min(off) + max(on) - min(on)) / 2
        difference = fmean(on) - background
        if timed and difference - spread > _CLEAR_OF_BACKGROUND * background:
            # A line sounds also in a minute in which it could not be tied.
            lines_on = to_energy(path.lines[quantity])
            lines_off = fmean([to_energy(one.heard.lines_db(quantity)) for one in low])
            # The station kept this share of its sound on the low side, by the reference that rose most.
            kept = to_energy(-_greatest_rise_db(under, over, quantity))
            others = max(background - difference * kept / (1 - kept), 0.0)
            rest = (
                difference
                - spread
                - _BACKGROUND_DRIFT * others
                - _LINES_MARGIN * max(lines_on - lines_off, 0.0)
            )
            if (rest := min(rest / (1 - kept), fmean(on) - _LINES_MARGIN * lines_on)) > 0:
                least[quantity] = round(to_db(rest), 2)
        if min(rises.values()) >= _ALL_DB:
            upper = (
                max(to_energy(most[quantity]) - background, 0.0) + spread + _CLEAR_OF_BACKGROUND * background
            )
            most[quantity] = min(most[quantity], round(to_db(upper / (1 - remainder)), 2))
    return replace(
        path,
        source=PathSource.STANDSTILL if under.stopped else PathSource.STEPS,
        stepped={one: under.activity_db[one] for one in sorted(rises) if rises[one] >= _STEP_DB},
        least=least,
        most=most,
    )


def _greatest_rise_db(under: Machines, over: Machines, quantity: Quantity) -> float:
    """Return the most by which the station's sound may have risen in a step.

    Without a plant microphone that is unknown, and the step counts with its difference alone.
    """
    bands = [
        own[quantity] - under.plant_db[one].get(quantity, -math.inf)
        for one, own in over.plant_db.items()
        if quantity in own
    ]
    return max(
        [
            *(bands or [math.inf]),
            *(over.activity_db[one] - under.activity_db[one] for one in over.activity_db),
        ]
    )


def from_quiet(run: Sequence[Observation]) -> Path | None:
    """Return the bound that the last five of these unbroken minutes give, if the machines ran evenly."""
    last, now = run[-QUIET_MINUTES:], run[-1]
    due = now.heard.start // MINUTE_S % QUIET_MINUTES == QUIET_MINUTES - 1 and len(last) == QUIET_MINUTES
    if due and not now.machines.stopped and _are_alike(last):
        return _bounded_by_all(now.heard, last)
    return None


def _are_alike(run: Sequence[Observation]) -> bool:
    return all(run[-1].machines.is_like(one.machines) for one in run[:-1])


def _bounded_by_all(now: MinuteFeatures, run: Sequence[Observation]) -> Path:
    """Return the path which says only that the station was no louder than all that was heard."""
    states, heard = [one.machines for one in run], [one.heard for one in run]
    last = states[-1]
    quantities = [
        q for q in heard[-1].steady if q not in MAXIMA | LINEAR and all(q in one.steady for one in heard)
    ]

    def middle(values: Sequence[float]) -> float:
        return round(median(values), 2)

    clearest = max(reversed(heard), key=lambda one: sum(tie.gain_db is not None for tie in one.ties))
    return Path(
        learnt_at=now.start + now.length,
        source=PathSource.QUIET_HOURS,
        activity_db={key: middle([one.activity_db[key] for one in states]) for key in last.activity_db},
        speeds_hz={
            key: middle([one.speeds_hz.get(key, hz) for one in states]) for key, hz in last.speeds_hz.items()
        },
        plant_db={
            key: {
                q: middle([one.plant_db[key].get(q, level_db) for one in states])
                for q, level_db in own.items()
            }
            for key, own in last.plant_db.items()
        },
        most={q: middle([one.most(q) for one in heard]) for q in quantities},
        lines={q: round(max(one.lines_db(q) for one in heard), 2) for q in quantities},
        gains=tuple((tie.reference, tie.hz, tie.gain_db) for tie in clearest.ties if tie.gain_db is not None),
    )
