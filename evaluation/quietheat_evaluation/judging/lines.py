"""The lines at a receiver that are a machine's: they have its frequency, and wander when it wanders."""

import math
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, islice, product, repeat
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from quietheat_core.levels import to_db
from quietheat_evaluation.judging.clocks import compare
from quietheat_evaluation.judging.minute import Tie
from quietheat_evaluation.judging.recent import FRAMES, Flags, Floats, quantile
from quietheat_evaluation.judging.tones import HARMONICS, is_mains
from quietheat_evaluation.judging.tracks import OFFSETS, PointTracks, Tracks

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
_IN_A_MINUTE = 0.03
_LASTING, _LASTING_NOW = 0.3, 0.6
"""It must be there in this share of the machine's frames of the window, or else of the minute."""
_CLEAR_ERROR_HZ = 0.02
"""A line that is placed better than this is clear enough for its level to measure a path."""
_MULTIPLES = range(2, HARMONICS + 1)

_Hit = tuple[int, int, float, float, float]
"""One line of one frame: a number that names it, the frame's place in the minute, hertz, energy and error."""


@dataclass(frozen=True, slots=True)
class Hearing:
    """How one receiver heard the present minute."""

    like: Collection[str]
    """The references that are like it, as two microphones are. They must hear a line louder."""
    valid: list[int]
    """The places in the minute of the frames that count."""
    calm: list[int]
    """Those of them that no passing sound disturbed."""


class _Wanted(NamedTuple):
    """A machine's track, or a multiple of it, that a receiver may follow."""

    receiver: int
    machine: int
    track: int
    order: int
    rate: float
    offset: float
    proven: bool


def tie_lines(
    receivers: Tracks, hearings: Sequence[Hearing], machines: Tracks, references: Sequence[str]
) -> list[tuple[Tie, ...]]:
    """Return each receiver's lines of the present minute that belong to the machines.

    A line goes to the first machine that has it.
    """
    wanted = _wanted(receivers, hearings, machines, references)
    ties: list[list[Tie]] = [[] for _ in hearings]
    taken: set[int] = set()
    for (receiver, machine), matches in groupby(
        _matches(receivers, machines, wanted), lambda one: one[0][:2]
    ):
        hearing, reference, claimed = hearings[receiver], references[machine], set(taken)
        for one, hits in matches:
            own = [hit for hit in hits if hit[0] not in claimed]
            claimed.update([hit[0] for hit in own])
            if own and (tie := _tie(reference, one.order, own, machines.energies[one.track], hearing)):
                taken.update([hit[0] for hit in own])
                ties[receiver].append(tie)
    return [tuple(sorted(own, key=attrgetter("hz"))) for own in ties]


def _tie(reference: str, order: int, hits: list[_Hit], felt: list[float], hearing: Hearing) -> Tie | None:
    """Return the tie that some lines of the minute make, beside the energies that the reference `felt`."""
    heard, total_hz, worst, valid = [0.0] * len(felt), 0.0, 0.0, hearing.valid
    for _, slot, hz, energy, error in hits:
        heard[slot] += energy
        total_hz += hz
        worst = error if error > worst else worst
    steady, line_hz = all(map(felt.__getitem__, valid)), total_hz / len(hits)
    energy, felt_energy = _mean(heard, hearing, steady), _mean(felt, hearing, steady)
    if not energy or (reference in hearing.like and energy >= felt_energy):
        return None
    clear = order == 1 and steady and worst * line_hz < _CLEAR_ERROR_HZ and all(map(heard.__getitem__, valid))
    gain_db = round(to_db(energy / felt_energy), 1) if clear else None
    return Tie(reference, round(line_hz, 2), round(to_db(energy), 1), gain_db)


def _mean(energies: list[float], hearing: Hearing, steady: bool) -> float:
    """Return a line's energy over the minute. A passing sound may hide a steady line, or add to it."""
    if steady and len(hearing.calm) < 2:
        return sorted(map(energies.__getitem__, hearing.valid))[len(hearing.valid) // 2]
    slots = hearing.calm if steady else hearing.valid
    return sum(map(energies.__getitem__, slots)) / len(slots)


def _wanted(
    receivers: Tracks, hearings: Sequence[Hearing], machines: Tracks, references: Sequence[str]
) -> list[_Wanted]:
    """Return what lies near some line of the present minute, and so needs a closer look."""
    clocks, wanted = iter(compare(receivers, machines)), []
    now_hz = receivers.lines_hz[:, :, receivers.first :].reshape(len(hearings), -1)
    for receiver, heard_hz in enumerate(np.sort(np.fmin(now_hz, np.inf)).tolist()):
        heard_hz.append(math.inf)
        for place, machine in enumerate(machines.points):
            own = next(clocks)
            rate = math.exp(own.rate)
            # A base may not feel every multiple of its shaft's speed that a room hears.
            shafts = () if references[place] in hearings[receiver].like else machine.shafts
            for track, order in chain(zip(machine.hz, repeat(1)), product(shafts, _MULTIPLES)):
                hz = machine.hz[track] * order * rate
                near = heard_hz[bisect_right(heard_hz, hz * (1 - _IN_A_MINUTE))] < hz * (1 + _IN_A_MINUTE)
                if near and not _is_the_mains(machine, track, order, rate, own.proven):
                    wanted.append(_Wanted(receiver, place, track, order, own.rate, own.offset, own.proven))
    return wanted


def _is_the_mains(machine: PointTracks, track: int, order: int, rate: float, proven: bool) -> bool:
    """Return whether a line may be any transformer's: a multiple of the mains, not seen to be the shaft's."""
    if order > 1:
        return not proven and is_mains(order * machine.hz[track])
    mains = track in machine.mains or is_mains(machine.hz[track] * rate)
    return mains and not (proven and machine.is_harmonic(track))


def _matches(receivers: Tracks, machines: Tracks, wanted: list[_Wanted]) -> list[tuple[_Wanted, list[_Hit]]]:
    """Return what the receivers do follow, each with the lines of the present minute that lie right on it."""
    if not wanted:
        return []
    columns = np.array(wanted).T
    (owners, _, tracks), (orders, rates, offsets, proven) = columns[:3].astype(np.intp), columns[3:, :, None]
    expected = (
        machines.shifted[[OFFSETS.index(one.offset) for one in wanted], tracks] + np.log(orders) + rates
    )
    change = machines.change[tracks]
    slack = change * np.where(proven, _BETWEEN_FRAMES, 1.0)
    # The machine's next frame, which covers the end of the receiver's last one, is not there yet.
    slack[:, -1:] += change[:, -1:] * np.maximum(offsets, 0.0)
    slack += (_ERRORS * np.fmax(machines.error, 0.0))[tracks] + np.where(proven, _PROVEN_RATE, _CRYSTALS)
    tolerance = slack[:, None] + (_ERRORS * receivers.lines[2])[owners]
    apart = np.abs(receivers.lines[0, owners] - expected[:, None])
    hits = apart < tolerance
    hit = hits.any(axis=1)
    near = (apart < np.maximum(_NEAR_TOLERANCES * tolerance, (_NEAR_HZ / receivers.lines_hz)[owners])).any(
        axis=1
    )

    now, counted = slice(receivers.first, None), np.array([hit, machines.present[tracks], near])
    (count, present, close), (count_now, present_now) = counted.sum(axis=2), counted[:2, :, now].sum(axis=2)
    lasting = (count >= _LASTING * present) | (count_now >= _LASTING_NOW * present_now)
    found = np.flatnonzero(lasting & (count > 1) & (count_now > 0) & (count >= _FOLLOWING * close))
    flat, width = receivers.lines.reshape(3, -1), apart.shape[1]
    nearest = owners[found, None] * width + np.fmin(apart[found], np.inf).argmin(axis=1)
    heard, errors = np.where(
        near[found], flat[::2].take(nearest * FRAMES + np.arange(FRAMES), axis=1), np.nan
    )
    noise = machines.usual_error[tracks[found]] + _CRYSTALS / 2
    found = found[_wanders_along(heard, errors, expected[found], noise)]

    rows, lines, slots = np.nonzero(hits[found, :, now])
    places = (owners[found][rows] * width + lines) * FRAMES + receivers.first + slots
    _, levels_db, errors = flat.take(places, axis=1)
    values = places, slots, receivers.lines_hz.take(places), 10 ** (0.1 * levels_db), errors
    every = zip(*(column.tolist() for column in values), strict=True)
    counts = np.bincount(rows, minlength=len(found)).tolist()
    return [(wanted[row], list(islice(every, own))) for row, own in zip(found.tolist(), counts, strict=True)]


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
