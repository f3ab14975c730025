"""Tones that last, what they add to a level, and which of them are a shaft's or the mains'."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Protocol

from quietheat_core.bands import a_weighting_db, exact_hz
from quietheat_core.frame import Frame, Tone
from quietheat_core.levels import SILENCE_DB, to_db, to_energy
from quietheat_core.quantities import OCTAVE, Quantity

MAINS_HZ = 50
HARMONICS = 16
"""The highest multiple of a shaft's speed that is looked for: twice the tone of eight blades."""
_MAINS_WANDER = 0.002
"""The grid mostly keeps within 0.05 Hz; GB/T 15945 allows 0.2."""
_MAINS_MULTIPLES = 20
"""A transformer's hum ends about there. Further up, the multiples would cover much of the spectrum."""
_SAME_TONE_HZ = 0.6
"""From frame to frame. Two pumps that beat show as one peak, which wanders between them."""
_MATCH_HZ = 0.35
_MOST_TONES = 12
_SHAFT_HZ = (8, 65)
_MOST_SHAFTS = 2
_UNDER_ITS_MULTIPLE_DB = 20.0
"""A shaft's own line may be so much weaker in velocity than one of its multiples."""
_OCTAVE_HZ = {quantity: exact_hz(band) for band, quantity in OCTAVE.items()}
_RELATIVE_BANDWIDTH = 10**0.15 - 10**-0.15
"""Of a base-ten octave (IEC 61260-1)."""


class Line(Protocol):
    @property
    def hz(self) -> float: ...

    @property
    def level_db(self) -> float: ...


def lasting(frames: Sequence[Frame], share: float) -> tuple[Tone, ...]:
    """Return the tones that are in that share of the frames, with their mean level, highest first."""
    seen = sorted([(tone.hz, tone.level_db, tone.prominence_db) for frame in frames for tone in frame.tones])
    needed, found, first = max(math.ceil(share * len(frames) - 1e-9), 1), [], 0
    for index in range(1, len(seen) + 1):
        if index == len(seen) or seen[index][0] - seen[index - 1][0] > _SAME_TONE_HZ:
            if index - first >= needed:
                group = seen[first:index]
                energy = sum([10.0 ** (0.1 * level_db) for _, level_db, _ in group]) / len(frames)
                hz, _, prominence_db = group[len(group) // 2]
                found.append(Tone(round(hz, 2), round(to_db(energy), 1), round(prominence_db)))
            first = index
    return tuple(sorted(found, key=lambda tone: -tone.level_db)[:_MOST_TONES])


def tones_db(tones: Sequence[Line], quantity: Quantity) -> float:
    """Return what the tones alone would read in a quantity."""
    return to_db(sum(energies(tones, quantity))) if tones else SILENCE_DB


def energies(tones: Sequence[Line], quantity: Quantity) -> list[float]:
    """Return the energy that each tone adds to a quantity."""
    return [10.0 ** (0.1 * tone.level_db) * _gain(quantity, round(10 * tone.hz)) for tone in tones]


@lru_cache(maxsize=1 << 16)
def _gain(quantity: Quantity, tenths_hz: int) -> float:
    hz = max(tenths_hz, 1) / 10
    if quantity is Quantity.LAEQ:
        return to_energy(a_weighting_db(hz))
    if quantity is Quantity.VLZ:
        # ISO 2631-1:1985 ends at 80 Hz.
        return min(hz / 4, 1.0, (8 / hz) ** 2) if hz <= 90 else 0.0
    if quantity in _OCTAVE_HZ:
        # The Butterworth response of the agent's octave filters.
        detuning = (hz / _OCTAVE_HZ[quantity] - _OCTAVE_HZ[quantity] / hz) / _RELATIVE_BANDWIDTH
        return 1 / (1 + detuning**12) if abs(detuning) < 4 else 0.0
    return 0.0


def velocity_db(tone: Line) -> float:
    """Return the velocity of a tone of acceleration, in dB re 1 µm/s."""
    return tone.level_db - 20 * math.log10(2 * math.pi * tone.hz)


def same(hz: float, other_hz: float) -> bool:
    """Return whether two tones of a minute are too close to tell apart."""
    return abs(hz - other_hz) <= _MATCH_HZ + 0.001 * hz


def is_mains(hz: float) -> bool:
    """Return whether a tone is a multiple of the mains, as every motor and transformer on the grid has."""
    multiple = round(hz / MAINS_HZ)
    return 0 < multiple <= _MAINS_MULTIPLES and abs(hz / (multiple * MAINS_HZ) - 1) <= _MAINS_WANDER


def is_multiple(hz: float, shaft_hz: float, within: float = _MAINS_WANDER) -> bool:
    """Return whether a tone is a whole multiple of a shaft's speed, by one sensor's clock."""
    return abs(hz / (max(round(hz / shaft_hz), 1) * shaft_hz) - 1) <= within


def shafts_of(hz: Mapping[int, float], levels_db: Mapping[int, float]) -> list[int]:
    """Return the keys of the lines that may be a shaft's speed, the likeliest first."""
    speeds = {
        index: levels_db[index] - 20 * math.log10(one)
        for index, one in hz.items()
        if _SHAFT_HZ[0] <= one <= _SHAFT_HZ[1] and not is_mains(one)
    }
    shafts: list[int] = []
    for index in sorted(speeds, key=lambda one: -speeds[one]):
        near = [one for one in speeds if speeds[one] > speeds[index] - _UNDER_ITS_MULTIPLE_DB]
        lowest = min((one for one in near if is_multiple(hz[index], hz[one])), key=hz.__getitem__)
        shafts += [lowest] * (lowest not in shafts)
    return shafts[:_MOST_SHAFTS]
