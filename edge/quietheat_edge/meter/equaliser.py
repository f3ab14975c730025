"""Takes a sensor's response out of its signal, before any level is formed."""

from functools import lru_cache
from itertools import count

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from quietheat_edge.samples import Samples
from quietheat_edge.sensors.response import Response

_LENGTH_S = 0.25
"""Follows a 60 Hz corner to 0.1 dB at 20 Hz."""
_MOST_DB = 40


def _fast_length(least: int) -> int:
    """Returns the first length from `least` on that has no prime factor above 5."""
    return next(length for length in count(least) if 30**30 % length == 0)


def _taps(response: Response, rate_hz: float) -> Samples:
    """The minimum-phase inverse, by folding the cepstrum. It delays nothing, so levels keep their time."""
    length = round(_LENGTH_S * rate_hz)
    size = 2 * _fast_length(2 * length)
    gain_db = -np.clip(response.at(np.linspace(0, rate_hz / 2, size // 2 + 1)), -_MOST_DB, _MOST_DB)
    cepstrum = fft.irfft(gain_db * np.log(10) / 20)
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    taps: Samples = fft.irfft(np.exp(fft.rfft(cepstrum)))[:length]
    taps[length // 2 :] *= np.cos(np.linspace(0, np.pi / 2, length - length // 2)) ** 2
    return taps


@lru_cache(maxsize=8)
def inverse_filter(response: Response, rate_hz: float) -> tuple[int, int, NDArray[np.complex128]]:
    """Returns the count of taps, a size that takes a second in three parts, and their spectrum."""
    taps = _taps(response, rate_hz)
    size = _fast_length(len(taps) + round(0.35 * rate_hz))
    return len(taps), size, fft.rfft(taps, size)


class Equaliser:
    def __init__(self, response: Response, rate_hz: float, before: Samples) -> None:
        """`before` is what came before the first sample."""
        count, self._size, self._spectrum = inverse_filter(response, rate_hz)
        self._past = np.zeros(count)
        self._remember(before)

    def _remember(self, samples: Samples) -> None:
        self._past = np.concatenate([self._past[len(samples) :], samples[-len(self._past) :]])

    def preview(self, samples: Samples) -> Samples:
        """The output that these samples would give. The filter stays as it is."""
        joined, known = np.concatenate([self._past, samples]), len(self._past)
        output = np.empty(len(samples))
        # One size of transform serves all lengths: a larger one would cost megabytes.
        for start in range(0, len(samples), self._size - known):
            part = joined[start : start + self._size]
            spectrum = fft.rfft(part, self._size)
            spectrum *= self._spectrum
            filtered = fft.irfft(spectrum, self._size)
            output[start : start + len(part) - known] = filtered[known : len(part)]
        return output

    def output(self, samples: Samples) -> Samples:
        output = self.preview(samples)
        self._remember(samples)
        return output
