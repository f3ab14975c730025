"""The lines at a receiver that are a machine's: they have its frequency, and wander when it wanders."""

import math
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, product, repeat
from operator import attrgetter

import numpy as np

from quietheat_core.levels import to_db
from quietheat_evaluation.judging.clocks import compare
from quietheat_evaluation.judging.matching import Hit, Wanted, matches
from quietheat_evaluation.judging.minute import Tie
from quietheat_evaluation.judging.tones import HARMONICS, is_mains
from quietheat_evaluation.judging.tracks import PointTracks, Tracks

_IN_A_MINUTE = 0.03
"""How far a line may move within a minute, as a share of its frequency."""
_CLEAR_ERROR_HZ = 0.02
"""A line that is placed better than this is clear enough for its level to measure a path."""
_MULTIPLES = range(2, HARMONICS + 1)


@dataclass(frozen=True, slots=True)
class Hearing:
    """How one receiver heard the present minute."""

    like: Collection[str]
    """The references that are like it, as two microphones are. They must hear a line louder."""
    valid: list[int]
    """The places in the minute of the frames that count."""
    calm: list[int]
    """Those of them that no passing sound disturbed."""


def tie_lines(
    receivers: Tracks, hearings: Sequence[Hearing], machines: Tracks, references: Sequence[str]
) -> list[tuple[Tie, ...]]:
    """Return each receiver's lines of the present minute that belong to the machines.

    A line goes to the first machine that has it.
    """
    wanted = _wanted(receivers, hearings, machines, references)
    ties: list[list[Tie]] = [[] for _ in hearings]
    taken: set[int] = set()
    followed = matches(receivers, machines, wanted)
    for (receiver, machine), couple in groupby(followed, lambda one: one[0][:2]):
        hearing, reference, claimed = hearings[receiver], references[machine], set(taken)
        for one, hits in couple:
            own = [hit for hit in hits if hit[0] not in claimed]
            claimed.update([hit[0] for hit in own])
            if own and (tie := _tie(reference, one.order, own, machines.energies[one.track], hearing)):
                taken.update([hit[0] for hit in own])
                ties[receiver].append(tie)
    return [tuple(sorted(own, key=attrgetter("hz"))) for own in ties]


def _tie(reference: str, order: int, hits: list[Hit], felt: list[float], hearing: Hearing) -> Tie | None:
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
) -> list[Wanted]:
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
                    wanted.append(Wanted(receiver, place, track, order, own.rate, own.offset, own.proven))
    return wanted


def _is_the_mains(machine: PointTracks, track: int, order: int, rate: float, proven: bool) -> bool:
    """Return whether a line may be any transformer's: a multiple of the mains, not seen to be the shaft's."""
    if order > 1:
        return not proven and is_mains(order * machine.hz[track])
    mains = track in machine.mains or is_mains(machine.hz[track] * rate)
    return mains and not (proven and machine.is_harmonic(track))
