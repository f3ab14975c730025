"""A simulated station for the benchmarks: five points, with frames as varied as a real meter's.

No audio is made. Each second of each third octave is drawn with the scatter that noise of that bandwidth
has, under a pump's tones, a slow wander, and passing household sounds.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from quietheat_core.bands import (
    JUDGED_OCTAVES,
    OCTAVES,
    SOUND_THIRDS,
    VIBRATION_THIRDS,
    a_weighting_db,
    exact_hz,
    thirds_of,
)
from quietheat_core.frame import FRAME_S, Frame, Tone
from quietheat_core.quantities import OCTAVE, Quantity, Sensor

POINTS = {
    "bedroom-1": 'role = "room"\nbuilding = "residential"\nroom = "A"',
    "bedroom-2": 'role = "room"\nbuilding = "residential"\nroom = "A"',
    "living": 'role = "room"\nbuilding = "residential"\nroom = "B"',
    "boundary": 'role = "boundary"\nbuilding = "residential"',
    "pump": 'role = "machine_base"',
}
LOUD_POINT = "bedroom-1"
_QUIET_DB, _LOUD_DB = 22.0, 48.0
"""The hum's LAeq: under the night's limit of a bedroom, and over the day's."""
_HARMONICS = np.array([1, 2, 3, 6, 7, 12, 13, 18])


def site_text(station_ids: Iterable[str], timezone: str = "Asia/Shanghai") -> str:
    points = "".join(f'[[station.point]]\nid = "{name}"\n{keys}\n' for name, keys in POINTS.items())
    stations = (
        f'[[station]]\nid = "{name}"\nnotify = ["duty@example.org"]\n{points}' for name in station_ids
    )
    return f'timezone = "{timezone}"\nlanguage = "en"\n' + "".join(stations)


def station_frames(
    seed: int, start: int, count: int, *, loud: bool = False, loud_db: float = _LOUD_DB
) -> dict[str, list[Frame]]:
    """`count` frames of each point. The same seed gives the same pump, whether it is loud or not."""
    random = np.random.default_rng(seed)
    # The wander is a function of the clock, so that frames which are made apart fit together.
    time_s = start + FRAME_S * np.arange(count)
    wander_hz = sum(0.012 * np.sin(2 * np.pi * time_s / period_s + seed) for period_s in (120, 300, 600))
    tones_hz = (random.uniform(44, 49.5) + wander_hz)[:, None] * _HARMONICS
    made = {}
    for point in POINTS:
        if point == "pump":
            made[point] = _vibration(random, start, count, tones_hz)
        else:
            hum_db = (loud_db if loud and point == LOUD_POINT else _QUIET_DB) + random.uniform(-3, 0)
            made[point] = _sound(random, start, count, tones_hz[:, : random.integers(3, 7)], hum_db)
    return made


def _db(energy: np.ndarray, decimals: int) -> list:
    return np.round(10 * np.log10(energy), decimals).tolist()


def _noise(random: np.random.Generator, hz: np.ndarray, mean: np.ndarray, count: int) -> np.ndarray:
    """Energies by frame, second and band."""
    freedom = np.maximum(0.23 * hz, 1)
    wander_db = np.convolve(random.normal(0, 0.3, count + 29), np.ones(30), "valid") * 0.5
    scatter = random.gamma(freedom, 1 / freedom, (count, FRAME_S, len(hz)))
    return mean * scatter * 10 ** (wander_db[:, None, None] / 10)


def _lines(random: np.random.Generator, hz: np.ndarray, energies: np.ndarray) -> list[tuple[Tone, ...]]:
    """`hz` and `energies` are by frame and line. A line's scatter follows from its prominence."""
    standing = np.round(random.uniform(15, 35, hz.shape[1]) + random.normal(0, 1, hz.shape), 1)
    found_hz = np.round(hz + random.normal(0, 0.04, hz.shape) * 10 ** (-standing / 20), 3).tolist()
    rows = zip(found_hz, _db(energies, 1), standing.tolist(), strict=True)
    return [tuple(map(Tone, *row)) for row in rows]


def _sound(
    random: np.random.Generator, start: int, count: int, tones_hz: np.ndarray, hum_db: float
) -> list[Frame]:
    hz = np.array([exact_hz(band) for band in SOUND_THIRDS])
    weights = 10 ** (np.array([a_weighting_db(one) for one in hz]) / 10)
    spectrum = 10 ** (random.normal(0, 0.2, len(hz))) * (hz**-1.3 + 1e-4)
    energy = _noise(random, hz, spectrum * 10**1.9 / (spectrum @ weights), count)

    bands = np.abs(np.log(tones_hz[0, :, None] / hz)).argmin(axis=1)
    hum = 10 ** random.normal(0, 0.3, len(bands)) * tones_hz[0] ** -1.5
    hum = hum * 10 ** (hum_db / 10) / (hum @ weights[bands])
    hums = hum * 10 ** random.normal(0, 0.04, (count, FRAME_S, len(bands)))
    for index, band in enumerate(bands):
        energy[:, :, band] += hums[:, :, index]
    # A door, a voice or a car in one frame of five.
    voice = np.exp(-(np.log(hz / 400) ** 2) / 3)
    for frame in np.flatnonzero(random.random(count) < 0.2):
        first = random.integers(0, 8)
        loudness = 10 ** random.uniform(2.8, 5) * random.uniform(0.3, 1, (3, len(hz)))
        energy[frame, first : first + 3] += loudness * voice / (voice @ weights)

    seconds = {Quantity.LAEQ: energy @ weights, Quantity.LZEQ: energy.sum(axis=2)}
    seconds[Quantity.LCEQ] = energy @ (hz**2 / (hz**2 + 20.6**2)) ** 2
    for octave in OCTAVES:
        seconds[OCTAVE[octave]] = sum(energy[:, :, SOUND_THIRDS.index(band)] for band in thirds_of(octave))
    levels = {quantity: _db(values.mean(axis=1), 2) for quantity, values in seconds.items()}
    levels[Quantity.LAFMAX] = _db(seconds[Quantity.LAEQ].max(axis=1) * random.uniform(1.1, 1.6, count), 2)
    levels[Quantity.LAFMIN] = _db(seconds[Quantity.LAEQ].min(axis=1) * random.uniform(0.7, 0.9, count), 2)
    traced = (Quantity.LAEQ, *(OCTAVE[octave] for octave in JUDGED_OCTAVES))
    traces = {quantity: _db(seconds[quantity], 1) for quantity in traced}
    thirds = [dict(zip(SOUND_THIRDS, row, strict=True)) for row in _db(energy.mean(axis=1), 1)]
    return _frames(Sensor.SOUND, start, levels, traces, thirds, _lines(random, tones_hz, hums.mean(axis=1)))


def _vibration(random: np.random.Generator, start: int, count: int, tones_hz: np.ndarray) -> list[Frame]:
    hz = np.array([exact_hz(band) for band in VIBRATION_THIRDS])
    energy = _noise(random, hz, 1e6 * hz, count)
    hums = 10 ** (random.uniform(10.5, 11.5, tones_hz.shape[1]) + random.normal(0, 0.03, tones_hz.shape))
    energy[:, :, VIBRATION_THIRDS.index("50")] += hums[:, :1]
    vlz = energy @ np.minimum(1, (8 / hz) ** 2)
    peaks = vlz * random.uniform(1.02, 1.2, vlz.shape)
    levels = {
        Quantity.VLZ: _db(vlz.mean(axis=1), 2),
        Quantity.VLZMAX: _db(peaks.max(axis=1), 2),
        Quantity.VLK: _db(2 * vlz.mean(axis=1), 2),
        Quantity.VELOCITY: np.round(np.sqrt(hums @ (2 * np.pi * tones_hz[0]) ** -2.0) / 1000, 3).tolist(),
    }
    traces = {Quantity.VLZ: _db(vlz, 1), Quantity.VLZMAX: _db(peaks, 1)}
    thirds = [dict(zip(VIBRATION_THIRDS, row, strict=True)) for row in _db(energy.mean(axis=1), 1)]
    return _frames(Sensor.VIBRATION, start, levels, traces, thirds, _lines(random, tones_hz, hums))


def _frames(sensor: Sensor, start: int, levels: dict, traces: dict, thirds: list, lines: list) -> list[Frame]:
    return [
        Frame(
            start=start + FRAME_S * index,
            sensor=sensor,
            levels={quantity: levels[quantity][index] for quantity in Quantity if quantity in levels},
            traces={quantity: tuple(rows[index]) for quantity, rows in traces.items()},
            thirds=thirds[index],
            tones=tuple(replace(one, hz=round(one.hz, 2)) for one in lines[index]),
            lines=lines[index],
        )
        for index in range(len(thirds))
    ]
