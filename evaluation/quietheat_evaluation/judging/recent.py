"""A point's last ten minutes of frames, as arrays. NaN stands where there is no valid value."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from quietheat_core.frame import FRAME_S, MAX_LINES, Frame
from quietheat_core.periods import MINUTE_S
from quietheat_core.quantities import Quantity

Floats = NDArray[np.floating]
Flags = NDArray[np.bool_]
Places = NDArray[np.intp]

WINDOW_S = 10 * MINUTE_S
FRAMES = WINDOW_S // FRAME_S
_ERROR_HZ, _LEAST_ERROR_HZ = 0.05, 0.001
"""A line's frequency scatters by the first at a prominence of 0 dB, and never by less than the second."""
_TONE_ERROR_HZ = 0.02
"""What is added for a frame that holds only tones, which are stored in steps of 0.05 Hz."""


class Recent:
    """The newest value comes last."""

    def __init__(self, quantities: Sequence[Quantity]) -> None:
        self.quantities = tuple(quantities)
        self.end = 0
        self.levels: Floats = np.full((len(quantities), WINDOW_S), np.nan, np.float32)
        """By quantity and second. The main quantity comes first."""
        self.lines: Floats = np.full((3, MAX_LINES, FRAMES), np.nan, np.float32)
        """The frequencies, the levels and the frequencies' errors, each by line and frame."""

    def add(self, frames: Sequence[Frame], end: int) -> None:
        """Move on to `end`, and take in the valid ones of the frames before it."""
        end += -end % FRAME_S
        if passed_s := min(end - self.end, WINDOW_S):
            for array, count in ((self.levels, passed_s), (self.lines, passed_s // FRAME_S)):
                array[..., :-count] = array[..., count:]
                array[..., -count:] = np.nan
        self.end = end
        if frames := [frame for frame in frames if frame.valid]:
            slots = [self.second_of(frame.start) // FRAME_S for frame in frames]
            self._add_levels(frames, slots)
            self._add_lines(frames, slots)

    def _add_levels(self, frames: Sequence[Frame], slots: list[int]) -> None:
        levels: list[float | None] = []
        for quantity in self.quantities:
            for frame in frames:
                levels += frame.traces.get(quantity) or (frame.levels.get(quantity),) * FRAME_S
        by_frame = self.levels.reshape(-1, FRAMES, FRAME_S)
        new = np.fromiter(levels, np.float32, len(levels)).reshape(-1, len(slots), FRAME_S)
        # A frame that the edge of an asked time cuts comes in two parts.
        np.fmax(new[:, 0], by_frame[:, slots[0]], out=new[:, 0])
        by_frame[:, slots] = new

    def _add_lines(self, frames: Sequence[Frame], slots: list[int]) -> None:
        values: list[float] = []
        places: list[int] = []
        for frame, slot in zip(frames, slots, strict=True):
            lines, least_hz = (frame.lines, _LEAST_ERROR_HZ) if frame.lines else (frame.tones, _TONE_ERROR_HZ)
            places += range(slot, slot + len(lines) * FRAMES, FRAMES)
            for one in lines:
                values += one.hz, one.level_db, least_hz + _ERROR_HZ * 10 ** (-one.prominence_db / 20)
        if places:
            self.lines.reshape(3, -1)[:, places] = np.array(values).reshape(-1, 3).T

    def second_of(self, moment: int) -> int:
        """Return the column of `levels` that holds a moment."""
        return moment - self.end + WINDOW_S


def quantile(values: Floats, share: float = 0.5) -> Floats:
    """Return a quantile of each row's known values, or NaN. numpy's own takes many times as long."""
    length = values.shape[-1]
    ranked = np.empty((*values.shape[:-1], length + 1), values.dtype)
    ranked[..., :length], ranked[..., length] = values, np.nan
    ranked.sort()
    places = (share * np.isnan(ranked).argmax(axis=-1)).astype(np.intp)
    found: Floats = ranked.take(np.arange(0, ranked.size, length + 1).reshape(places.shape) + places)
    return found


def scatter_of(rows: Floats) -> Floats:
    """Return the median distance of each row's known values from their median."""
    return quantile(np.abs(rows - quantile(rows)[..., None]))


def runs_of(flags: Flags) -> tuple[Places, Places]:
    """Return the starts and the ends of the unbroken runs of true values."""
    padded = np.zeros(len(flags) + 2, np.bool_)
    padded[1:-1] = flags
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]
