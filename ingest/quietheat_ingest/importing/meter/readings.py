"""Readings: for each quantity, intervals of time and its value in each."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quietheat_core.errors import InputError
from quietheat_core.quantities import LINEAR, MAXIMA, Quantity, combine
from quietheat_core.text import N_
from quietheat_ingest.importing.scratch import Scratch, Stored

FORMAT_VERSION = 1
OVERLOAD = "overload"
THIRD = "third_"
_SAME_DB = 0.051
"""One export of a measurement may have one decimal, and another two."""
_ROWS_AT_ONCE = 50_000
_PART_MS = 6 * 3_600_000
"""Long logs are worked through in parts of these sizes, so that their length takes no memory."""

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Series:
    """A quantity's values over intervals, in order of time. No two intervals overlap."""

    start_ms: Integers
    end_ms: Integers
    values: Floats

    @property
    def seconds(self) -> float:
        return float((self.end_ms - self.start_ms).sum() / 1000)

    def touching(self, start_ms: int, end_ms: int) -> Self:
        """Return the intervals that reach into a span, whole."""
        part = slice(np.searchsorted(self.end_ms, start_ms, "right"), np.searchsorted(self.start_ms, end_ms))
        return type(self)(self.start_ms[part].copy(), self.end_ms[part].copy(), self.values[part].copy())

    def within(self, start_ms: int, end_ms: int) -> Self:
        """Return the intervals cut to a span."""
        part = self.touching(start_ms, end_ms)
        return type(self)(np.maximum(part.start_ms, start_ms), np.minimum(part.end_ms, end_ms), part.values)

    def rows_at(self, moments_ms: Integers) -> Integers:
        """Return the interval that holds each moment, or -1."""
        rows = np.searchsorted(self.start_ms, moments_ms, "right") - 1
        return np.where(moments_ms < np.append(self.end_ms, 0)[rows], rows, -1)

    def on_grid(self, name: str, origin_ms: int, cell_ms: int, count: int) -> tuple[Floats, Floats]:
        """Return for each of `count` cells its value, NaN if it has none, and the seconds measured in it."""
        part = self.within(origin_ms, origin_ms + cell_ms * count)
        starts, ends = part.start_ms - origin_ms, part.end_ms - origin_ms
        cells, lengths, values = starts // cell_ms, ends - starts, part.values
        if ((pieces := (ends - 1) // cell_ms - cells + 1) > 1).any():
            rows = np.repeat(np.arange(pieces.size), pieces)
            cells = cells[rows] + np.arange(rows.size) - np.repeat(np.cumsum(pieces) - pieces, pieces)
            lengths = np.minimum(ends[rows], (cells + 1) * cell_ms) - np.maximum(
                starts[rows], cells * cell_ms
            )
            values = values[rows]
        measured_ms = np.bincount(cells, lengths, count).astype(np.float64)
        combined = np.full(count, np.nan)
        if name in MAXIMA or name == Quantity.LAFMIN:
            (np.fmax if name in MAXIMA else np.fmin).at(combined, cells, values)
        else:
            energies = values**2 if name in LINEAR else 10 ** (values / 10)
            np.divide(
                np.bincount(cells, energies * lengths, count), measured_ms, combined, where=measured_ms > 0
            )
            combined = np.sqrt(combined) if name in LINEAR else 10 * np.log10(combined)
        return combined, measured_ms / 1000


Readings = Mapping[str, Series]
"""By quantity, by `THIRD` and a band, and by `OVERLOAD`, whose value is 1 or 0."""


class StoredReadings(Readings):
    """Readings that lie in a temporary file. A series takes memory only while it is held."""

    def __init__(self) -> None:
        self._scratch = Scratch()
        self._stored: dict[str, tuple[Stored, Stored, Stored]] = {}

    def add(self, name: str, series: Series) -> None:
        """Keep a series. Most have the times of the one before, which are then kept once."""
        keep, last = self._scratch.keep, next(reversed(self._stored.values()), None)
        if last and _holds(last[0], series.start_ms) and _holds(last[1], series.end_ms):
            self._stored[name] = last[0], last[1], keep(series.values)
        else:
            self._stored[name] = keep(series.start_ms), keep(series.end_ms), keep(series.values)

    def __getitem__(self, name: str) -> Series:
        return Series(*(array() for array in self._stored[name]))

    def __contains__(self, name: object) -> bool:
        return name in self._stored

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)


def _holds(stored: Stored, array: Integers) -> bool:
    parts = in_parts(array.size)
    return stored().size == array.size and all(np.array_equal(stored()[one], array[one]) for one in parts)


def in_parts(count: int) -> Iterator[slice]:
    return (slice(first, first + _ROWS_AT_ONCE) for first in range(0, count, _ROWS_AT_ONCE))


def touching(readings: Readings, start_ms: int, end_ms: int) -> Readings:
    """Return the rows that reach into a span, whole and in memory."""
    parts = ((name, series.touching(start_ms, end_ms)) for name, series in readings.items())
    return {name: part for name, part in parts if part.values.size}


def spans_ms(readings: Readings) -> Iterator[tuple[int, int]]:
    """Yield the span of the readings in each quarter of a day that holds any."""
    part_ms = span_ms(readings)[0]
    while True:
        later = (
            one.start_ms[np.searchsorted(one.end_ms, part_ms, "right") :][:1].tolist()
            for one in readings.values()
        )
        if not (starts := [start for found in later for start in found]):
            return
        first_ms = max(min(starts), part_ms)
        part_ms = (first_ms // _PART_MS + 1) * _PART_MS
        earlier = (
            one.end_ms[: np.searchsorted(one.start_ms, part_ms)][-1:].tolist() for one in readings.values()
        )
        yield first_ms, min(max(end for found in earlier for end in found), part_ms)


def span_ms(readings: Readings) -> tuple[int, int]:
    spans = [(int(one.start_ms[0]), int(one.end_ms[-1])) for one in readings.values() if one.values.size]
    return min(start for start, _ in spans), max(end for _, end in spans)


def overall(name: str, series: Series) -> float:
    """Return a quantity's value over all of a series."""
    values, seconds = [], []
    for part in in_parts(series.values.size):
        one = Series(series.start_ms[part], series.end_ms[part], series.values[part])
        start_ms, end_ms = span_ms({name: one})
        (value,), (measured_s,) = one.on_grid(name, start_ms, end_ms - start_ms, 1)
        values.append(float(value))
        seconds.append(float(measured_s))
    return combine(Quantity(name), values, seconds)


def _pieces(old: Series, new: Series) -> tuple[Integers, Integers, Integers]:
    """Return the edges of both series, and for the piece after each edge its row in either."""
    edges = np.unique(np.concatenate([old.start_ms, old.end_ms, new.start_ms, new.end_ms]))
    return edges, old.rows_at(edges[:-1]), new.rows_at(edges[:-1])


def laid_over(old: Series, new: Series) -> Series:
    edges, old_rows, new_rows = _pieces(old, new)
    values = np.where(new_rows >= 0, np.append(new.values, 0)[new_rows], np.append(old.values, 0)[old_rows])
    kept = (old_rows >= 0) | (new_rows >= 0)
    return Series(edges[:-1][kept], edges[1:][kept], values[kept])


def merged(oldest_first: Iterable[Readings]) -> Readings:
    together: dict[str, Series] = {}
    for readings in oldest_first:
        for name, series in readings.items():
            together[name] = laid_over(together[name], series) if name in together else series
    return together


def first_difference(old: Readings, new: Readings) -> tuple[str, int] | None:
    """Return a quantity and a moment at which both have a value, and not the same."""
    for name in (name for name in new if name in old and name != OVERLOAD):
        edges, old_rows, new_rows = _pieces(old[name], new[name])
        both = np.flatnonzero((old_rows >= 0) & (new_rows >= 0))
        differing = np.abs(old[name].values[old_rows[both]] - new[name].values[new_rows[both]]) > _SAME_DB
        if differing.any():
            return name, int(edges[both[differing][0]])
    return None


def covers(old: Readings, new: Readings) -> bool:
    return all(name in old and laid_over(old[name], new[name]).seconds == old[name].seconds for name in new)


def encode(readings: Readings) -> bytes:
    """Return the readings as a NumPy .npz archive; docs/import.md describes it."""
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("format.npy", "w") as member:
            np.save(member, FORMAT_VERSION)
        for name in readings:
            for column, kind in (("steps", "<i8"), ("lengths", "<i4"), ("values", "<i4")):
                with archive.open(f"{name}:{column}.npy", "w") as member:
                    count = readings[name].values.size
                    np.lib.format.write_array_header_1_0(
                        member, {"descr": kind, "fortran_order": False, "shape": (count,)}
                    )
                    for part in in_parts(count):
                        member.write(_encoded(readings[name], column, part).astype(kind).data)
    return out.getvalue()


def _encoded(series: Series, column: str, part: slice) -> Integers | Floats:
    if column == "steps":
        return np.diff(series.start_ms[part], prepend=series.start_ms[part.start - 1] if part.start else 0)
    return (
        series.end_ms[part] - series.start_ms[part]
        if column == "lengths"
        else np.round(series.values[part] * 1000)
    )


def decode(data: bytes) -> Readings:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        if arrays["format"] != FORMAT_VERSION:
            raise InputError(
                N_("the register holds readings of format {version}, which a later release wrote"),
                version=arrays["format"],
            )
        readings = StoredReadings()
        for name in (key.removesuffix(":steps") for key in arrays.files if key.endswith(":steps")):
            starts = np.cumsum(arrays[f"{name}:steps"])
            readings.add(
                name, Series(starts, starts + arrays[f"{name}:lengths"], arrays[f"{name}:values"] / 1000)
            )
        return readings
