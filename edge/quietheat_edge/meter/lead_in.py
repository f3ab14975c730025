"""What probably came before the first sample.

A filter that meets a signal suddenly rings, and a loud tone then shows in every band of the first frame.
So the filters first hear the signal continued backwards by linear prediction, and faded in.
"""

import numpy as np

from quietheat_edge.meter.iir import through_poles
from quietheat_edge.samples import Samples

_LENGTH = 12288
_FITTED = 4096
_ORDER = 64
_FADE = np.minimum(np.linspace(0, 2, _LENGTH), 1.0)
_FADE = _FADE - np.sin(2 * np.pi * _FADE) / (2 * np.pi)


def offset_of(head: Samples) -> float:
    """DC or gravity. The window keeps an unfinished cycle of a slow tone out of the mean."""
    window = np.arange(1.0, len(head) + 1)
    window *= np.pi / (len(head) + 1)
    np.square(np.sin(window, out=window), out=window)
    return float(head[0]) + float(np.subtract(head, head[0], dtype=np.float64) @ window / window.sum())


def lead_in(head: Samples) -> Samples:
    head = head[:_FITTED]
    predictor = _burg(head)
    if len(predictor) == 1:
        return np.zeros(_LENGTH)
    # A trace of input keeps a prediction that dies away clear of slow subnormal numbers.
    past = through_poles(predictor, np.full(_LENGTH, 1e-60), head[: len(predictor) - 1][::-1])
    lead: Samples = past[::-1] * _FADE
    return lead if np.abs(lead).max() <= 4 * np.abs(head).max() else np.zeros(_LENGTH)


def _burg(samples: Samples) -> Samples:
    """A stable predictor, the same in both directions of time. The taper keeps a tone's frequency true."""
    predictor = np.ones(1)
    forward = backward = samples
    taper = np.hanning(len(samples) + 2)[1:-1]
    exact = 1e-12 * float(samples @ samples)
    for order in range(1, min(_ORDER, len(samples) // 4) + 1):
        forward, backward = forward[1:], backward[:-1]
        tapered = forward * taper[order:]
        error = float(tapered @ forward + (backward * taper[order:]) @ backward)
        if error <= exact:
            break
        reflection = -2 * float(tapered @ backward) / error
        forward, backward = forward + reflection * backward, backward + reflection * forward
        predictor = np.append(predictor, 0.0)
        predictor = predictor + reflection * predictor[::-1]
    return predictor
