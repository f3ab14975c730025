"""Samples of one channel, as doubles, with full scale at 1.0."""

from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]
Singles = NDArray[np.float32]


def to_samples(block: NDArray[Any]) -> Samples:
    """Integers are PCM that fills its type, so 24-bit samples must be left-aligned in 32."""
    if block.dtype.kind not in "iu":
        return np.asarray(block, dtype=np.float64)
    half = 2.0 ** (8 * block.dtype.itemsize - 1)
    scaled: Samples = block.astype(np.float64) / half
    return scaled - 1.0 if block.dtype.kind == "u" else scaled


def median(values: Samples) -> float:
    """Returns the median. `numpy.median` would load `numpy.ma`, which takes a megabyte."""
    ordered = sorted(values.tolist())
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def rail_of(bits: int) -> float:
    """The magnitude at which an integer format ends. Converters of fewer bits end just short of it."""
    return min(1.0 - 2.0 ** (1 - bits), 0.9999)


class Encoding(StrEnum):
    """Raw PCM, by ALSA's names."""

    U8 = "u8"
    S16_LE = "s16_le"
    S16_BE = "s16_be"
    S24_3LE = "s24_3le"
    S24_LE = "s24_le"
    """The low three bytes of four."""
    S32_LE = "s32_le"
    S32_BE = "s32_be"
    FLOAT_LE = "float_le"
    FLOAT64_LE = "float64_le"

    @property
    def width(self) -> int:
        return np.dtype(_LAYOUTS[self][0]).itemsize

    @property
    def rail(self) -> float | None:
        bits = _LAYOUTS[self][1]
        return None if bits is None else rail_of(bits)

    def decode(self, data: bytes) -> Samples:
        raw = np.frombuffer(data, _LAYOUTS[self][0])
        if self is Encoding.S24_3LE:
            raw = np.pad(raw, ((0, 0), (1, 0))).view("<i4")[:, 0]
        elif self is Encoding.S24_LE:
            raw = raw << 8
        return to_samples(raw)


_LAYOUTS = {
    Encoding.U8: ("u1", 8),
    Encoding.S16_LE: ("<i2", 16),
    Encoding.S16_BE: (">i2", 16),
    Encoding.S24_3LE: ("3u1", 24),
    Encoding.S24_LE: ("<i4", 24),
    Encoding.S32_LE: ("<i4", 32),
    Encoding.S32_BE: (">i4", 32),
    Encoding.FLOAT_LE: ("<f4", None),
    Encoding.FLOAT64_LE: ("<f8", None),
}
