"""The little that the meters need of `scipy.signal`, whose import alone takes 50 MB of a device's memory.

The tests hold each function against its counterpart there.
"""

import numpy as np
from numpy.typing import NDArray

from quietheat_edge.samples import Samples

Roots = NDArray[np.complex128]
_CHUNK = 128


def butterworth_poles(order: int) -> Roots:
    """Return the poles of the analogue low-pass with its corner at 1. The order is even."""
    return np.asarray(-np.exp(1j * np.pi * np.arange(1 - order, order, 2) / (2 * order)))


def low_pass(order: int, corner_hz: float, rate_hz: float) -> Samples:
    corner = _warped(corner_hz, rate_hz)
    return _bilinear(0, corner * butterworth_poles(order), corner**order)


def high_pass(order: int, corner_hz: float, rate_hz: float) -> Samples:
    return _bilinear(order, _warped(corner_hz, rate_hz) * butterworth_poles(order), 1.0)


def band_pass(order: int, edges_hz: tuple[float, float], rate_hz: float) -> Samples:
    lower, upper = (_warped(hz, rate_hz) for hz in edges_hz)
    middle = butterworth_poles(order) * (upper - lower) / 2
    apart = np.sqrt(middle**2 - lower * upper)
    return _bilinear(order, np.concatenate([middle + apart, middle - apart]), (upper - lower) ** order)


def _warped(hz: float, rate_hz: float) -> float:
    return float(np.tan(np.pi * hz / rate_hz))


def _bilinear(zeros_at_dc: int, poles: Roots, gain: float) -> Samples:
    zeros = np.repeat([1 + 0j, -1 + 0j], [zeros_at_dc, len(poles) - zeros_at_dc])
    return sections(zeros, (1 + poles) / (1 - poles), gain / np.prod(1 - poles).real)


def sections(zeros: Roots, poles: Roots, gain: float) -> Samples:
    """The sharpest poles get the nearest zeros and come last, which keeps rounding errors small."""
    count = (max(len(zeros), len(poles)) + 1) // 2
    free, rows = _pairs(zeros, count), []
    for pair in sorted(_pairs(poles, count), key=lambda pair: -abs(pair[0])):
        nearest = free.pop(int(np.argmin([abs(zero - pair[0]) for zero, _ in free])))
        rows.append([term.real for a, b in (nearest, pair) for term in (1, -a - b, a * b)])
    sos = np.array(rows[::-1])
    sos[0, :3] *= gain
    return sos


def _pairs(roots: Roots, count: int) -> list[tuple[complex, complex]]:
    """Conjugates, and neighbours on the real axis. Roots at the origin make up the count."""
    roots = np.pad(roots, (0, 2 * count - len(roots)))
    real = np.sort(roots[roots.imag == 0])[::-1]
    conjugates = [(root, root.conjugate()) for root in roots[roots.imag > 0]]
    return [*conjugates, *zip(real[::2], real[1::2], strict=True)]


def through_sections(sos: Samples, samples: Samples, states: Samples) -> tuple[Samples, Samples]:
    """The outputs and last states of many short signals, one a row, each with two states a section."""
    outputs, states = samples.T.copy(), states.T.copy()
    for (b0, b1, b2, _, a1, a2), state in zip(sos, states.reshape(len(sos), 2, -1), strict=True):
        for now in outputs:
            output = b0 * now + state[0]
            state[0] = b1 * now - a1 * output + state[1]
            state[1] = b2 * now - a2 * output
            now[:] = output
    return outputs.T, states.T


def through_poles(denominator: Samples, samples: Samples, past: Samples) -> Samples:
    """Returns the output of 1 / denominator, after the outputs `past`. It is found a chunk at a time."""
    order = len(denominator) - 1
    impulse = np.zeros(order + _CHUNK)
    impulse[order] = 1.0
    for index in range(1, _CHUNK):
        impulse[order + index] = -denominator[:0:-1] @ impulse[index : order + index]
    lags = np.subtract.outer(np.arange(_CHUNK), np.arange(_CHUNK))
    inverse = np.where(lags >= 0, impulse[order + np.maximum(lags, 0)], 0.0)
    joined = np.concatenate([past, np.zeros(len(samples))])
    for start in range(0, len(samples), _CHUNK):
        part, wanted = joined[start : start + order + _CHUNK], samples[start : start + _CHUNK]
        # The second pass takes out the rounding errors of the first, which close poles make large.
        for _ in range(2):
            missing = wanted - np.convolve(part, denominator, "valid")
            part[order:] += inverse[: len(wanted), : len(wanted)] @ missing
    return joined[order:]
