"""The narrow peaks of a spectrum, by which a room's hum is matched with a pump.

Short, overlapping transforms weigh the whole frame evenly, so they find each line and give its energy.
One transform of the whole frame then places it, and parts two pumps that run close together.
The thresholds are empirical.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from quietheat_core.frame import HIGHEST_TONE_HZ, MAX_LINES, MAX_TONES, Tone
from quietheat_core.levels import to_db
from quietheat_core.quantities import Sensor
from quietheat_edge.samples import Samples, Singles

_LOWEST_HZ, _HIGHEST_HZ = 10, 1000
WHISTLE_RATE_HZ, _FLAT = 8000, 0.4
"""A valve whistles higher than a pump hums. From this rate on, lines are sought up to that share of it."""
_SEGMENT_S = 2
"""So the bins of the short transforms are 0.5 Hz apart."""
_NOISE_BINS = 1.5
"""The noise bandwidth of a Hann window."""
_SAMPLES_AT_ONCE = 100_000
_HANN_POWER = 3 / 8
"""Its mean square."""
_FLOOR_REACH, _FLOOR_STEP = 32, 8
"""The local floor is the median of so many bins on either side, taken at every so many."""
_FALSE_PEAK_SIGMAS = 5.0
_OVER_THE_FLOOR = 1.4
"""A line reaches as far as its bins stand this high."""
_VALLEY = 4.0
"""Two lines are apart where the spectrum sinks by this factor between them."""
_WIDEST_BINS = 14
"""On either side of a peak. A blade tone of a drive that hunts sweeps some hertz within a frame."""
_RANGE = 1e-7
"""Peaks more than 70 dB under the whole signal are the distortion and aliases of something else."""
_MOST_PEAKS = 48
_FINE_OVER_THE_FLOOR, _FINE_RANGE = 5.0, 0.003
"""A bin of the long transform counts from so many times the floor, and from this share of the highest."""
_APART_OVER_THE_FLOOR = 40.0
"""Weaker parts of a peak may be the ups and downs of a narrow band of noise."""
_NARROW_HZ = 0.1
"""The spread of a steady line in the long transform is 0.06 Hz."""
_TONE_PROMINENCE_DB = 8.0
_MOST_SOUND_TONES = 6
_SOUND_TONES_HZ = (19.75, 2000)
"""The range that the first release's messages allow a microphone's tones."""


class _Part(NamedTuple):
    hz: float
    power: float
    spread_hz: float


def find_lines(samples: Singles, rate_hz: float, whole_power: float, full_scale_db: float) -> list[Tone]:
    """Return the lines of a frame, each with its energy above the local floor.

    `whole_power` is the mean square of the signal before it was decimated.
    """
    length = _fast_length(int(_SEGMENT_S * rate_hz))
    if len(samples) < length:
        return []
    power, averages = _spectrum(samples, length, 0.5)
    step_hz = rate_hz / length
    whistles = rate_hz >= 0.98 * WHISTLE_RATE_HZ
    highest_hz = min(_FLAT * rate_hz, HIGHEST_TONE_HZ) if whistles else _HIGHEST_HZ + 0.25
    first, last = int(_LOWEST_HZ / step_hz), min(int(highest_hz / step_hz) + 2, len(power) - _WIDEST_BINS)
    least = _RANGE * max(whole_power, float(power[first:].sum()), 1e-30)
    floor = np.maximum(_local_floor(power[: last + _WIDEST_BINS], averages), least / 1000)
    peaks = first + _peaks(
        power[first - 1 : last + 1], np.maximum(floor[first:last] * _chance(averages), least)
    )
    if not len(peaks):
        return []
    fine_length = _fast_length(len(samples))
    fine = _spectrum(samples[:fine_length], fine_length, (len(floor) + 1) / length)[0]
    fine_hz = rate_hz / fine_length
    lines = []
    for peak, low, high in _extents(peaks.tolist(), power[: len(floor)].tolist(), floor.tolist()):
        noise, excess = float(floor[peak]), np.maximum(power[low:high] - floor[low:high], 0.0)
        energy, begin = float(excess.sum()), round((low - 0.5) * step_hz / fine_hz)
        bins = fine[begin : round((high - 0.5) * step_hz / fine_hz) + 1].tolist()
        parts = _parts(bins, begin, fine_hz, noise * fine_hz / step_hz, energy)
        parts = parts or [_Part(float(excess @ np.arange(low, high)) * step_hz / energy, energy, 0.0)]
        for part in parts:
            own = part.power if len(parts) > 1 else energy
            level_db = min(max(full_scale_db + 10 * math.log10(own), -100.0), 250.0)
            # A line that sweeps has more noise under it.
            under = noise * max(_NOISE_BINS, 2.5 * part.spread_hz / step_hz)
            lines.append(
                Tone(round(part.hz, 3), round(level_db, 1), round(min(to_db(own / under), 100.0), 1))
            )
    return [line for line in lines if _LOWEST_HZ - 0.25 <= line.hz <= highest_hz]


def _chance(averages: int) -> float:
    """Return the ratio to the floor that noise alone hardly reaches (after Wilson and Hilferty)."""
    return (1 - 1 / (9 * averages) + _FALSE_PEAK_SIGMAS / (3 * math.sqrt(averages))) ** 3


def _local_floor(power: Samples, averages: int) -> Samples:
    """Return the mean power of the noise in each bin."""
    windows = sliding_window_view(np.pad(power, _FLOOR_REACH, "reflect"), 2 * _FLOOR_REACH + 1)[::_FLOOR_STEP]
    medians = np.partition(windows, _FLOOR_REACH, axis=1)[:, _FLOOR_REACH] / (1 - 1 / (9 * averages)) ** 3
    floor: Samples = np.interp(np.arange(len(power)), np.arange(len(medians)) * _FLOOR_STEP, medians)
    return floor


def _peaks(power: Samples, least: Samples) -> np.typing.NDArray[np.intp]:
    """Return the local maxima over `least`, the highest first. `power` has one more bin at either end."""
    inner = power[1:-1]
    found = np.flatnonzero((inner > least) & (inner >= power[:-2]) & (inner > power[2:]))
    found = found[np.argsort(least[found] / inner[found])[:_MOST_PEAKS]]
    return found[np.argsort(-inner[found])]


def _extents(peaks: list[int], power: list[float], floor: list[float]) -> Iterator[tuple[int, int, int]]:
    """Yield each peak that is not the shoulder of a higher one, with the first and the end of its bins."""
    taken: set[int] = set()

    def reach(peak: int, way: int) -> int:
        edge = lowest = peak
        while abs(edge - peak) < _WIDEST_BINS and 0 < edge < len(power) - 1 and edge + way not in taken:
            edge += way
            if power[edge] > _VALLEY * power[lowest]:
                return lowest
            lowest = edge if power[edge] < power[lowest] else lowest
            if power[edge] < _OVER_THE_FLOOR * floor[edge]:
                break
        return edge

    for peak in peaks:
        if peak not in taken:
            low, high = reach(peak, -1), reach(peak, 1) + 1
            taken.update(range(low, high))
            yield peak, low, high


def _parts(bins: list[float], begin: int, step_hz: float, noise: float, energy: float) -> list[_Part]:
    """Return the steady lines within a peak if it holds several, or else the peak as one."""
    least = max(_FINE_OVER_THE_FLOOR * noise, _FINE_RANGE * max(bins))
    runs: list[list[int]] = []
    for index, power in enumerate(bins):
        if power > least and runs and runs[-1][1] == index:
            runs[-1][1] += 1
        elif power > least:
            runs.append([index, index + 1])

    def part(low: int, high: int) -> _Part:
        own = [
            (index, max(bins[index] - noise, 0.0))
            for index in range(max(low - 1, 0), min(high + 1, len(bins)))
        ]
        power = sum([one for _, one in own])
        centre = sum([index * one for index, one in own]) / power
        spread = math.sqrt(sum([(index - centre) ** 2 * one for index, one in own]) / power)
        return _Part((begin + centre) * step_hz, power, spread * step_hz)

    strongest_bin = max(bins)
    runs = [run for run in runs if max(bins[run[0] : run[1]]) >= min(4 * least, strongest_bin / 3)]
    parts = [part(*run) for run in runs]
    if len(parts) < 2:
        return parts
    # This window favours the middle of the frame, so steady lines must explain the energy of all of it.
    steady = (
        all(one.spread_hz < _NARROW_HZ and one.power > _APART_OVER_THE_FLOOR * noise for one in parts)
        and 0.7 < sum(one.power for one in parts) / energy < 1.3
    )
    return parts if steady else [part(runs[0][0], runs[-1][1])]


def clearest(lines: Sequence[Tone]) -> tuple[Tone, ...]:
    """Return the lines that a frame has room for, in order of frequency."""
    kept = sorted(lines, key=lambda line: -line.prominence_db)[:MAX_LINES]
    return tuple(sorted(kept, key=lambda line: line.hz))


def strongest(lines: Iterable[Tone], sensor: Sensor) -> tuple[Tone, ...]:
    """Return the few prominent tones that a person would name, the highest level first.

    Acceleration favours high tones, while a room hears velocity. So half the places of a vibration
    sensor go to the tones of highest velocity, which keeps a pump's shaft and blade tones in.
    """
    ranked = [
        Tone(round(line.hz, 2), line.level_db, line.prominence_db)
        for line in sorted(lines, key=lambda line: -line.level_db)
        if line.prominence_db >= _TONE_PROMINENCE_DB
    ]
    if sensor is Sensor.SOUND:
        heard = [tone for tone in ranked if _SOUND_TONES_HZ[0] <= tone.hz <= _SOUND_TONES_HZ[1]]
        return tuple(heard[:_MOST_SOUND_TONES])
    fastest = sorted(ranked, key=lambda tone: 20 * math.log10(tone.hz) - tone.level_db)[: MAX_TONES // 2]
    others = [tone for tone in ranked if tone not in fastest][: MAX_TONES - len(fastest)]
    return tuple(sorted(fastest + others, key=lambda tone: -tone.level_db))


@lru_cache(maxsize=64)
def _fast_length(most: int) -> int:
    """Return the greatest length up to `most` whose prime factors are 2, 3 and 5."""
    odd: list[int] = [3**threes * 5**fives for threes in range(7) for fives in range(6)]
    return max(one << (most // one).bit_length() - 1 for one in odd if one <= most)


def _spectrum(samples: Singles, length: int, highest: float) -> tuple[Samples, int]:
    """Return Welch's estimate up to a share of the rate, and its count of segments.

    All its bins would add up to the mean square. Single precision holds far more than `_RANGE`.
    """
    count = round(2 * len(samples) / length) - 1
    starts = np.linspace(0, len(samples) - length, count).astype(int)
    power = np.zeros(min(int(highest * length), length // 2) + 1)
    for first in range(0, count, at_once := max(_SAMPLES_AT_ONCE // length, 1)):
        segments = sliding_window_view(samples, length)[starts[first : first + at_once]]
        segments *= _hann(length)
        # Without `norm`, numpy would transform in double precision.
        segments = np.abs(np.fft.rfft(segments, norm="forward")[:, : len(power)])
        power += np.einsum("ij,ij->j", segments, segments, dtype=np.float64)
    return power * (2 / (_HANN_POWER * count)), count


def _hann(length: int) -> Singles:
    window = np.arange(length, dtype=np.float32)
    window *= np.pi / length
    return np.square(np.sin(window, out=window), out=window)
