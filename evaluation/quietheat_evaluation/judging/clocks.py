"""How the clocks of two sensors differ, from the lines that both have."""

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from quietheat_evaluation.judging.recent import quantile, scatter_of
from quietheat_evaluation.judging.tones import HARMONICS, MAINS_HZ, is_mains
from quietheat_evaluation.judging.tracks import MOST_RATE, OFFSETS, PointTracks, Tracks

_NEAR = MOST_RATE + 0.01
_FRAMES, _SCATTER = (6, 12, 30), (0.0, 0.15, 0.4)
"""Seen together for so many frames, a line that follows scatters by at most this share of the wander."""
_ALONE = 0.6
"""One line alone must follow more closely, since among many some fit by chance."""
_SAME_RATE = 3e-4
_GRID = 1e-3
"""How far the mains usually are from 50 Hz, where the receiver has no hum to compare with."""
_BLADE_ORDER = 4.5
"""A pump has five blades or more. The low multiples of a shaft's speed are in every motor."""
_PATTERN, _SHARP = 4, 1e-3
"""So many lines, none of which scatters by more, that are all off by one ratio are the same machine's."""


@dataclass(frozen=True, slots=True)
class Clocks:
    rate: float = 0.0
    """The logarithm of the ratio between a line's frequencies at the receiver and at the machine."""
    offset: float = 0.0
    """How many frames later the machine's sensor dates a moment."""
    proven: bool = False
    """Some line follows the machine's wander. Without one, the offset is unknown."""


class _Pair(NamedTuple):
    """A track of the receiver beside a track of the machine, or beside a multiple of it."""

    line: int
    track: int
    order: int
    rate: float
    offset: float
    scatter: float
    misfit: float
    """The scatter as a share of what a line that follows may have."""


def compare(receivers: Tracks, machines: Tracks) -> list[Clocks]:
    """Return how each receiver's clock differs from each machine's, in the order of their product."""
    couples = list(product(receivers.points, machines.points))
    return [
        _most_likely(pairs, *couple)
        for pairs, couple in zip(_pairs(receivers, machines), couples, strict=True)
    ]


def _most_likely(pairs: list[_Pair], receiver: PointTracks, machine: PointTracks) -> Clocks:
    """Return the difference that the most lines speak for. One that follows the wander counts thrice."""
    if not any(pair.misfit < 1 or abs(pair.rate) > _SAME_RATE for pair in pairs):
        return Clocks()
    direct = [pair for pair in pairs if pair.order == 1]
    best, most = Clocks(), len({pair.line for pair in direct if abs(pair.rate) < _SAME_RATE})
    tried: list[float] = []
    for pair in sorted(pairs, key=lambda one: one.misfit):
        if any(abs(pair.rate - rate) < _SAME_RATE / 2 for rate in tried):
            continue
        tried.append(pair.rate)
        agreeing = [one for one in pairs if abs(one.rate - pair.rate) < _SAME_RATE + min(pair.scatter, 1e-3)]
        following = [one for one in agreeing if one.misfit < 1]
        same = [one for one in agreeing if one.order == 1 and one.scatter < _SHARP]
        count = len({one.line for one in following})
        votes = len({one.line for one in same}) + 2 * count
        if votes <= most:
            continue
        closely = count > 1 or pair.misfit < _ALONE or abs(pair.rate) < _SAME_RATE
        if pair.misfit < 1 and closely and _wander_proves(pair.rate, following, receiver, machine):
            best, most = Clocks(pair.rate, pair.offset, proven=True), votes
        elif _pattern_proves(pair.rate, same, receiver, machine):
            best, most = Clocks(float(np.median([one.rate for one in same]))), votes
    return best


def _pairs(receivers: Tracks, machines: Tracks) -> list[list[_Pair]]:
    """Return each couple's pairs that are close enough in frequency, each at the offset that fits it best."""
    found: list[list[_Pair]] = []
    near, homes = [], []
    for receiver in receivers.points:
        heard_hz = [(line, hz) for line, hz in receiver.hz.items() if not is_mains(hz)]
        for machine in machines.points:
            own = _near(heard_hz, machine)
            found.append([])
            near += own
            homes += [found[-1]] * len(own)
    if not near:
        return found
    lines, tracks, orders = np.array(near).T
    heard, every = receivers.log_hz[lines] - np.log(orders)[:, None], np.arange(len(near))
    together = machines.log_hz[tracks] + 0 * heard
    frames, wander = (together == together).sum(axis=1), scatter_of(together)
    allowed = np.interp(frames, _FRAMES, _SCATTER) * wander * (wander > machines.usual_error[tracks])
    apart = heard - machines.shifted[: None if (allowed > 0).any() else 1, tracks]
    rates = quantile(apart)
    scatter = np.fmin(quantile(np.abs(apart - rates[:, :, None])), np.inf)
    best = np.where(allowed > 0, scatter.argmin(axis=0), 0)
    rates, scatter = rates[best, every], scatter[best, every]
    misfits = np.divide(scatter, allowed, out=np.full(len(near), np.inf), where=allowed > 0)
    columns = zip(
        near, frames.tolist(), rates.tolist(), best.tolist(), scatter.tolist(), misfits.tolist(), strict=True
    )
    for home, ((line, track, order), count, rate, offset, own_scatter, misfit) in zip(
        homes, columns, strict=True
    ):
        if count > 2 and abs(rate) < MOST_RATE:
            home.append(_Pair(line, track, order, rate, OFFSETS[offset], own_scatter, misfit))
    return found


def _near(heard_hz: list[tuple[int, float]], machine: PointTracks) -> list[tuple[int, int, int]]:
    """Return each line that lies near a track of the machine or a multiple of its shaft's, with both."""
    near = []
    for track, own_hz in machine.hz.items():
        if track in machine.mains:
            continue
        is_shaft = track in machine.shafts
        for line, hz in heard_hz:
            order = min(round(hz / own_hz) or 1, HARMONICS) if is_shaft else 1
            if -_NEAR < hz / own_hz / order - 1 < _NEAR:
                near.append((line, track, order))
    return near


def _wander_proves(rate: float, pairs: list[_Pair], receiver: PointTracks, machine: PointTracks) -> bool:
    """Return whether lines that follow the wander show that a difference in frequency is the clocks'.

    A motor with no inverter wanders with the mains, and so does every refrigerator. Its wander proves
    nothing, so the mains hum must show the same difference, or with no hum the tone of its blades.
    """
    if abs(rate) < _SAME_RATE:
        return True
    grid = [
        one.log_hz[track] for one in (machine, receiver) for track in one.mains if not one.is_harmonic(track)
    ]
    own = machine.log_hz[pairs[0].track]
    if not grid or not (scatter_of(own - np.array(grid)) < 0.5 * scatter_of(own + 0 * np.array(grid))).any():
        return True
    return _has_blades(pairs, machine) if machine.hum is None else _hum_agrees(rate, receiver, machine)


def _pattern_proves(rate: float, pairs: list[_Pair], receiver: PointTracks, machine: PointTracks) -> bool:
    """Return whether lines that have not been seen to wander show that a difference is the clocks'.

    The multiples of two shafts' speeds are always in one ratio, so the mains hum must bear those out.
    """
    tracks = {pair.track for pair in pairs}
    if len(tracks) < _PATTERN - 1:
        return False
    if machine.hum is not None and is_mains(machine.hz[machine.hum]):
        return False
    irregular = sum(not machine.is_harmonic(track) for track in tracks)
    return irregular >= _PATTERN or (_hum_agrees(rate, receiver, machine) and _has_blades(pairs, machine))


def _hum_agrees(rate: float, receiver: PointTracks, machine: PointTracks) -> bool:
    """Return whether the mains hum at the two sensors differs by this very rate."""
    if machine.hum is None:
        return False
    felt = machine.log_hz[machine.hum]
    if receiver.hum is not None and is_mains(receiver.hz[receiver.hum]):
        return bool(abs(quantile(receiver.log_hz[receiver.hum] - felt) - rate) < _SAME_RATE)
    off = math.log(2 * MAINS_HZ) - float(quantile(felt))
    return abs(off) > _GRID > abs(off - rate)


def _has_blades(pairs: list[_Pair], machine: PointTracks) -> bool:
    shaft_hz = machine.hz[machine.shafts[0]] if machine.shafts else math.inf
    return any(pair.order == 1 and machine.hz[pair.track] > _BLADE_ORDER * shaft_hz for pair in pairs)
