"""A data logger's CSV file as acceleration at an even rate."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from quietheat_core.errors import InputError
from quietheat_core.periods import DAY_S
from quietheat_core.text import N_, Text
from quietheat_edge.samples import Samples
from quietheat_edge.signals import G_DB, LOWEST_VIBRATION_RATE_HZ
from quietheat_edge.sources.logger_table import LoggerTable, number
from quietheat_edge.sources.recording import Recording

SUFFIXES = (".csv", ".tsv", ".txt", ".log")
_TIME = re.compile(r"time|^(t|s|ms|us|secs?|seconds|millis|micros)\b|^t_|elapsed|时间|时刻")
_AXIS = re.compile(r"(?:^|[^a-z]|\ba|acc|accel|acceleration)([xyz])(?![a-z])")
_NOT_ACCELERATION = re.compile(r"temp|gyr|mag|date|^(index|no|n|sample|#)\W*$|^$|温度|序号|日期")
_ACCELERATION = re.compile(r"acc|加速度|^a[xyz]\b|[(\[]g[)\]]|m/s\^?[2²]")
_SENSOR = re.compile(r"device[ _]?(name|id)?|sensor[ _]?(name|id)|设备(名称|地址|编号)")
_FULL_SCALES_DB = {r"[(\[]g[)\]]": G_DB, r"[(\[]m/s\^?[2²][)\]]": 120.0}
"""By the unit that a heading names."""
_UNIX_S = (1e9, 4e9)
"""The years 2001 to 2096."""
_SLOWEST_CLOCK = 0.95
"""A phone's nominal 200 Hz may be 199.4. Down to this share, the 80 Hz third is still whole."""
_UNITS = {
    r"ns|nanos\w*": 1e-9,
    r"[uµμ]s|micros\w*|微秒": 1e-6,
    r"ms|millis\w*|毫秒": 1e-3,
    r"s|secs?|seconds|秒": 1.0,
}
_HIGHEST_GUESSED_HZ = 5000
"""Above this, a slow log in one unit could pass for a fast one in the next."""
_GAP_STEPS = 3.5
_SHORTEST_RUN = 16
_GRAVITY_WITHIN_DB = 2
"""These three are empirical."""


@dataclass(frozen=True, slots=True)
class _Columns:
    names: list[str]
    time: int | None
    values: list[int]
    """One, or X, Y and Z."""


def open_logger_file(
    path: Path, column: str | None, rate_hz: float | None, full_scale_db: float
) -> Recording:
    """Return the vertical acceleration in a logger's file, or the column that is asked for."""
    table = LoggerTable(path)
    columns = _columns(table, column)
    lines, values = table.columns(columns.values + ([] if columns.time is None else [columns.time]))
    present = np.isfinite(values).all(axis=1)
    if columns.time is None and not present.all():
        raise InputError(
            N_("{path}, line {line:.0f}: the sample is missing"), path=path, line=lines[present.argmin()]
        )
    lines, values = lines[present], values[present]
    if len(values) < _SHORTEST_RUN:
        raise InputError(N_("{path}: it holds only {count} samples"), path=path, count=len(values))
    samples, channel = _vertical(values[:, : len(columns.values)], columns, full_scale_db)
    if columns.time is not None:
        stamps = _stamps(table, columns.time, lines, values[:, -1])
        rate_hz, runs = _even_runs(table, columns.time, stamps, samples, rate_hz)
    elif rate_hz is not None:
        runs = [(0.0, samples)]
    else:
        raise InputError(N_("{path}: no column holds the time, so `measure` needs --rate-hz"), path=path)
    if _SLOWEST_CLOCK <= rate_hz / LOWEST_VIBRATION_RATE_HZ < 1:
        runs = [(offset_s, _resampled(run, LOWEST_VIBRATION_RATE_HZ / rate_hz)) for offset_s, run in runs]
        rate_hz = LOWEST_VIBRATION_RATE_HZ
    return Recording(
        path=path,
        rate_hz=rate_hz,
        seconds=runs[-1][0] + len(runs[-1][1]) / rate_hz,
        rail=None,
        channel=channel,
        runs=lambda: ((offset_s, iter([run])) for offset_s, run in runs),
        notes=(*table.notes, *_unit_notes(columns.names[columns.values[-1]], full_scale_db)),
    )


def _resampled(samples: Samples, ratio: float) -> Samples:
    """Return the samples at a higher rate, with their spectrum unchanged."""
    count = round(len(samples) * ratio)
    return np.fft.irfft(np.fft.rfft(samples), count) * count / len(samples)


def _unit_notes(heading: str, full_scale_db: float) -> list[Text]:
    note = N_("The unit of {heading!r} calls for --full-scale-db {right_db:g}, not {given_db:g}.")
    return [
        note.filled(heading=heading, right_db=right_db, given_db=full_scale_db)
        for unit, right_db in _FULL_SCALES_DB.items()
        if re.search(unit, heading.lower()) and abs(right_db - full_scale_db) > _GRAVITY_WITHIN_DB
    ]


def _ticks(table: LoggerTable, index: int) -> int:
    """Return how often a time column advances in the first rows. A computer stamps samples in bunches."""
    times = [number(cells[index]) for cells in table.first_rows]
    steps = np.diff([time for time in times if time is not None])
    return int((steps > 0).sum()) if (steps >= 0).all() else 0


def _require_one_sensor(table: LoggerTable, names: list[str]) -> None:
    """Refuse rows of several sensors in turns. Read as one signal, their difference would be a vibration."""
    for index in (index for index, name in enumerate(names) if _SENSOR.fullmatch(name.lower())):
        counts = Counter(cells[index].strip()[:40] for cells in table.first_rows)
        if len(found := sorted(name for name, count in counts.items() if count >= _SHORTEST_RUN)) > 1:
            words = N_("{path}: it holds the rows of several sensors ({names}): give each a file of its own")
            raise InputError(words, path=table.path, names=", ".join(found[:4]))


def _columns(table: LoggerTable, asked: str | None) -> _Columns:
    def recognised(row: list[str]) -> int:
        return sum(bool(_TIME.search(c.lower()) or _AXIS.search(c.lower())) for c in row[: table.width])

    numbered = [str(index + 1) for index in range(table.width)]
    # Of rows that do equally well, the shortest: a banner may repeat the names in a sentence.
    names = max(table.headings, key=lambda row: (recognised(row), -len("".join(row))), default=numbered)
    names = names[: table.width]
    lower = [name.lower() for name in names]
    _require_one_sensor(table, names)
    times = [index for index, name in enumerate(lower) if _TIME.search(name)]
    if not table.headings and table.width in (2, 4) and (np.diff(table.columns([0])[1][:, 0]) >= 0).all():
        times = [0]
    time = max(times, key=lambda index: _ticks(table, index), default=None)
    if asked is not None:
        known = next((one for one in (lower, numbered) if asked.lower() in one), None)
        if known is None:
            raise InputError(
                N_("{path}: there is no column {asked!r}; it has {names}"),
                path=table.path,
                asked=asked,
                names=", ".join(names),
            )
        return _Columns(names, time, [known.index(asked.lower())])
    others = [i for i, name in enumerate(lower) if i not in times and not _NOT_ACCELERATION.search(name)]
    others = [index for index in others if index in table.numeric or _AXIS.search(lower[index])]
    # Beside the acceleration, a motion sensor logs angles and their rates on the same three axes.
    named = [index for index in others if _ACCELERATION.search(lower[index]) and _AXIS.search(lower[index])]
    others = named if len(named) == 3 else others
    axes = {index: found[1] for index in others if (found := _AXIS.search(lower[index]))}
    if sorted(axes.values()) == list("xyz"):
        return _Columns(names, time, sorted(axes, key=axes.__getitem__))
    if not others:
        raise InputError(
            N_("{path}: no column holds an acceleration; it has {names}"),
            path=table.path,
            names=", ".join(names),
        )
    if len(others) > 1:
        raise InputError(
            N_("{path}: choose the acceleration with --column, from {names}"),
            path=table.path,
            names=", ".join(names),
        )
    return _Columns(names, time, others)


def _vertical(values: Samples, columns: _Columns, full_scale_db: float) -> tuple[Samples, str]:
    """Return the samples along gravity, however the sensor lay, and their name. Without gravity, take Z."""
    mean = values.mean(axis=0)
    size = float(np.linalg.norm(mean))
    if len(mean) == 3 and size and abs(full_scale_db + 20 * np.log10(size) - G_DB) < _GRAVITY_WITHIN_DB:
        return values @ (mean / size), "vertical"
    return np.ascontiguousarray(values[:, -1]), columns.names[columns.values[-1]]


def _stamps(table: LoggerTable, time: int, lines: Samples, raw: Samples) -> Samples:
    stamps: Samples = raw - raw[0]
    if ":" in table.first_row[time]:
        stamps[1:] += DAY_S * np.cumsum(np.diff(stamps) < 60 - DAY_S)
    if len(back := np.flatnonzero(np.diff(stamps) < 0)):
        raise InputError(
            N_("{path}, line {line:.0f}: the time runs backwards"), path=table.path, line=lines[back[0] + 1]
        )
    if not stamps[-1]:
        raise InputError(
            N_("{path}: the time in column {time} never changes"), path=table.path, time=time + 1
        )
    return stamps


def _even_runs(
    table: LoggerTable, time: int, stamps: Samples, samples: Samples, rate_hz: float | None
) -> tuple[float, list[tuple[float, Samples]]]:
    """Return the rate, and each stretch between gaps with its time from the start."""
    steps = np.diff(stamps)
    gaps = 1 + np.flatnonzero(steps > _GAP_STEPS * np.median(steps[steps > 0]))
    spans = [
        span
        for span in map(slice, [0, *gaps], [*gaps, len(stamps)])
        if span.stop - span.start >= _SHORTEST_RUN
    ]
    # Rows may share a stamp. Only the first of them was taken at that time.
    ticks = [span.start + 1 + np.flatnonzero(np.diff(stamps[span])) for span in spans]
    ends = np.array([tick[[0, -1]] for tick in ticks if len(tick) > 1])
    if not len(ends):
        raise InputError(
            N_("{path}: the times in column {time} are too broken to give a rate"),
            path=table.path,
            time=time + 1,
        )
    step = float(np.diff(stamps[ends]).sum() / np.diff(ends).sum())
    unit_s = 1 / (step * rate_hz) if rate_hz else _unit_s(table, time, step)
    runs = [
        (
            float(stamps[span.start] * unit_s),
            samples[span] if rate_hz else _evened(stamps[span], samples[span], step),
        )
        for span in spans
    ]
    return float(f"{1 / (step * unit_s):.7g}"), runs


def _unit_s(table: LoggerTable, time: int, step: float) -> float:
    if ":" in table.first_row[time]:
        return 1.0
    said = " ".join(row[time] for row in table.headings).lower()
    for words, unit_s in _UNITS.items():
        if re.search(rf"(?<![a-zµμ])({words})(?![a-z])", said):
            return unit_s
    for unit_s in _UNITS.values():
        if _UNIX_S[0] <= (number(table.first_row[time]) or 0) * unit_s <= _UNIX_S[1] and step * unit_s < 1:
            return unit_s
    slowest_hz = _SLOWEST_CLOCK * LOWEST_VIBRATION_RATE_HZ
    if step <= 1 / slowest_hz:
        return 1.0
    for unit_s in (1e-3, 1e-6):
        if step != 1 and slowest_hz <= 1 / (step * unit_s) <= _HIGHEST_GUESSED_HZ:
            return unit_s
    raise InputError(
        N_(
            "{path}: column {time} grows by {step:g} a row, and may count rows or any unit of "
            "time: name its unit, as in Time(ms), or give --rate-hz"
        ),
        path=table.path,
        time=time + 1,
        step=step,
    )


def _evened(stamps: Samples, samples: Samples, step: float) -> Samples:
    """Return the samples at even steps. Those whose stamps are only rounded are left alone."""
    steps, rows = np.diff(stamps), np.arange(len(stamps))
    off_line = np.ptp(stamps - np.polyval(np.polyfit(rows, stamps, 1), rows))
    rounding = max((size for size in 10.0 ** np.arange(-6, 7) if _multiples(steps, size)), default=0)
    if not steps.all() or off_line <= max(1.1 * rounding, step / 100):
        return samples
    # It takes 20 MB, which an agent never needs.
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(stamps, samples)(np.arange(stamps[0], stamps[-1] + step / 2, step)))


def _multiples(steps: Samples, size: float) -> bool:
    return bool(size <= 1.01 * steps.min() and np.abs(steps / size - np.round(steps / size)).max() < 0.01)
