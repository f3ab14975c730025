"""From readings to the 10 s frames that the level store keeps."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from quietheat_core.frame import FRAME_S, Flag, Frame
from quietheat_core.periods import MINUTE_S
from quietheat_core.quantities import (
    JUDGED_OCTAVE_QUANTITIES,
    MAIN_QUANTITY,
    MAXIMA,
    QUANTITIES_OF,
    Quantity,
    Sensor,
)
from quietheat_ingest.importing.meter.readings import OVERLOAD, THIRD, Floats, Integers, Readings, Series
from quietheat_store.levels.layout import layout_of
from quietheat_store.levels.packing import ROWS_AT_ONCE, PackedFrame, pack_rows

_FRAME_MS = FRAME_S * 1000
_TRACED = frozenset({Quantity.LAEQ, *JUDGED_OCTAVE_QUANTITIES, Quantity.VLZ, Quantity.VLZMAX})
_EXTREMES = MAXIMA | {Quantity.LAFMIN}
_LONGEST_TRACED_MS = 1100
LONGEST_FINE_MS = MINUTE_S * 1000 + 2000
"""Both allow for a logger that writes a row late."""
_Flags = NDArray[np.bool_]


def frames_of(readings: Readings, rows: Readings, sensor: Sensor, start: int, end: int) -> list[PackedFrame]:
    """Return the frames of a span on the 10 s grid. `rows` is `row_lengths` of the readings."""
    origin_ms, count = start * 1000, (end - start) // FRAME_S
    gridded = {name: series.on_grid(name, origin_ms, _FRAME_MS, count) for name, series in readings.items()}
    quantities = [
        quantity for quantity in Quantity if quantity in gridded and quantity in QUANTITIES_OF[sensor]
    ]
    if not quantities:
        return []
    seconds = np.max([gridded[quantity][1] for quantity in quantities], axis=0)
    if (main := MAIN_QUANTITY[sensor]) in gridded:
        seconds = np.where(gridded[main][1] > 0, gridded[main][1], seconds)

    def usable(name: str) -> Floats:
        # A frame has one duration for all its levels, so one that covers little of it would be overstated.
        values, measured_s = gridded[name]
        return values if name in _EXTREMES else np.where(2 * measured_s >= seconds, values, np.nan)

    levels = {quantity: usable(quantity) for quantity in quantities}
    longest_ms = {
        quantity: np.where(np.isnan(levels[quantity]), np.nan, _largest(rows[quantity], origin_ms, count))
        for quantity in quantities
    }
    columns = _Columns(
        starts=start + FRAME_S * np.arange(count),
        seconds=np.round(seconds, 3),
        levels={quantity: np.round(values, 3) for quantity, values in levels.items()},
        traces={
            quantity: (fine, _seconds(quantity, readings[quantity], origin_ms, count))
            for quantity in quantities
            if quantity in _TRACED and (fine := longest_ms[quantity] <= _LONGEST_TRACED_MS).any()
        },
        thirds={name.removeprefix(THIRD): usable(name) for name in gridded if name.startswith(THIRD)},
        flags={
            Flag.IMPORTED: np.ones(count, bool),
            Flag.COARSE: np.any([longest > LONGEST_FINE_MS for longest in longest_ms.values()], axis=0),
        },
    )
    if OVERLOAD in readings:
        columns.flags[Flag.CLIPPED] = _largest(readings[OVERLOAD], origin_ms, count) > 0
    frames = (frame for alike in columns.groups() for frame in columns.packed(sensor, alike))
    return sorted(frames, key=attrgetter("start"))


@dataclass(frozen=True, slots=True)
class _Columns:
    """The frames of a span, an array for each field. NaN is a level that a frame lacks."""

    starts: Integers
    seconds: Floats
    levels: dict[Quantity, Floats]
    traces: dict[Quantity, tuple[_Flags, Floats]]
    """Which frames have the trace, and its ten levels in each."""
    thirds: dict[str, Floats]
    flags: dict[Flag, _Flags]

    def groups(self) -> Iterator[Integers]:
        """Yield the places of the measured frames, those of one layout together."""
        lacking = map(np.isnan, (*self.levels.values(), *self.thirds.values()))
        held = np.packbits([*lacking, *(has for has, _ in self.traces.values()), *self.flags.values()], 0)
        places = np.flatnonzero(self.seconds > 0)
        keys = np.vstack([self.seconds, held])[:, places]
        order = np.lexsort(keys)
        for alike in np.split(places[order], np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1):
            yield from (alike[first : first + ROWS_AT_ONCE] for first in range(0, alike.size, ROWS_AT_ONCE))

    def packed(self, sensor: Sensor, alike: Integers) -> Iterator[PackedFrame]:
        first = alike[0]
        layout = layout_of(
            Frame(
                start=0,
                sensor=sensor,
                seconds=float(self.seconds[first]),
                levels={name: 0 for name, values in self.levels.items() if not np.isnan(values[first])},
                traces={name: () for name, (has, _) in self.traces.items() if has[first]},
                thirds={band: 0 for band, values in self.thirds.items() if not np.isnan(values[first])},
                flags=frozenset(flag for flag, has in self.flags.items() if has[first]),
            )
        )
        values = np.column_stack(
            [self.thirds[band][alike] for band in layout.thirds]
            + [self.levels[quantity][alike] for quantity in layout.levels]
            + [self.traces[quantity][1][alike] for quantity in layout.traces]
        )
        main = MAIN_QUANTITY[sensor]
        mains = self.levels[main][alike].tolist() if main in layout.levels else repeat(None)
        return map(PackedFrame, self.starts[alike].tolist(), pack_rows(layout, values), repeat(layout), mains)


def row_lengths(readings: Readings) -> Readings:
    """Return how long the row of each value was, in ms. Merging cuts rows, and must not make them finer."""
    return {
        name: Series(series.start_ms, series.end_ms, (series.end_ms - series.start_ms).astype(np.float64))
        for name, series in readings.items()
        if not name.startswith(THIRD)
    }


def _largest(series: Series, origin_ms: int, count: int) -> Floats:
    return series.on_grid(Quantity.LAFMAX, origin_ms, _FRAME_MS, count)[0]


def _seconds(quantity: Quantity, series: Series, origin_ms: int, count: int) -> Floats:
    return np.round(series.on_grid(quantity, origin_ms, 1000, count * FRAME_S)[0], 2).reshape(count, FRAME_S)
