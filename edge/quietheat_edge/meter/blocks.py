"""IIR filters run as matrix products, which BLAS does many times faster than a loop over samples.

Over a block of samples x, a filter that starts in state s gives y = x T + s O, and ends in state
x B + s A. Only the states depend on each other, and a scan finds them in a few steps. The results are
those of `scipy.signal.sosfilt`.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from quietheat_edge.meter.iir import through_sections
from quietheat_edge.samples import Samples

BLOCK = 64
_FEW_ROWS = 32
_DECAYED = 1e-24
_TINY = 1e-70
"""Smaller values become zero, or digital silence would end in slow subnormal numbers."""
_LAGS = np.arange(BLOCK) - np.arange(BLOCK)[:, None]
_UPPER = np.flatnonzero(_LAGS >= 0)
_TWICE = np.where(_LAGS.take(_UPPER), 2.0, 1.0)


@dataclass(frozen=True)
class Blocks:
    rows: Samples
    """One block a row. The last is incomplete, perhaps empty, and padded with zeros."""
    seen: int
    """How many samples of the first row were in the last row of the time before."""
    rest: int
    """How many samples the last row holds."""

    @property
    def fresh(self) -> int:
        return (len(self.rows) - 1) * BLOCK + self.rest - self.seen

    @cached_property
    def gram(self) -> Samples:
        """The sums of products of the samples in the whole rows. It is symmetric, so half of it serves."""
        whole = self.rows[:-1]
        products: Samples = (whole.T @ whole).take(_UPPER)
        return products


class BlockCutter:
    """Cuts a stream into blocks. An incomplete block is given again, once more of it is known."""

    def __init__(self) -> None:
        self._carry = np.empty(0)

    def cut(self, samples: Samples) -> Blocks:
        seen = len(self._carry)
        whole, rest = divmod(seen + len(samples), BLOCK)
        rows = np.empty((whole + 1, BLOCK))
        rows[-1] = 0.0
        flat = rows.reshape(-1)
        flat[:seen] = self._carry
        flat[seen : seen + len(samples)] = samples
        self._carry = rows[-1, :rest].copy()
        return Blocks(rows, seen, rest)


def _flushed(values: Samples) -> Samples:
    return np.where(np.abs(values) < _TINY, 0.0, values)


def _convolution(values: Samples) -> Samples:
    """Returns the matrix that convolves a row with as many `values`."""
    padded = np.zeros(2 * BLOCK)
    padded[: len(values)] = values
    matrix: Samples = padded[_LAGS[: len(values), : len(values)]]
    return matrix


def _probe(sos: Samples, sections: int) -> tuple[Samples, Samples, Samples, Samples]:
    """T, O, B and A, from what the filter does with each unit sample and each unit state."""
    sos = np.vstack([sos, np.tile([1.0, 0, 0, 1, 0, 0], (sections - len(sos), 1))])
    order = 2 * sections
    units = np.eye(BLOCK + order)
    outputs, states = map(_flushed, through_sections(sos, units[:, :BLOCK], units[:, BLOCK:]))
    return outputs[:BLOCK], outputs[BLOCK:], states[:BLOCK], states[BLOCK:]


class Matrices:
    """The block form of some filters that share an input. It holds no state, so meters share it."""

    def __init__(self, filters: Sequence[Samples]) -> None:
        sections = max(map(len, filters))
        t, o, b, a = (
            np.array(part, order="C")
            for part in zip(*(_probe(sos, sections) for sos in filters), strict=True)
        )
        self.count, self.order = len(filters), 2 * sections
        self.impulse_responses, self.state_to_output = t[:, 0].copy(), o
        self.input_to_state = np.ascontiguousarray(b.transpose(1, 0, 2)).reshape(BLOCK, -1)
        self.leaps = self._leaps(a, filters)
        # The three terms of |x T + s O|², each to be summed against products of samples and states.
        self.input_energy = np.array([_flushed(one @ one.T).take(_UPPER) * _TWICE for one in t])
        self.cross_energy = _flushed(2 * o @ t.transpose(0, 2, 1)).reshape(self.count, -1)
        self.state_energy = _flushed(o @ o.transpose(0, 2, 1)).reshape(self.count, -1)

    @staticmethod
    def _leaps(step: Samples, filters: Sequence[Samples]) -> list[Samples]:
        """A, A², A⁴ ... until the slowest pole has died away."""
        radius = max(np.abs(np.roots(section[3:])).max() for sos in filters for section in sos)
        leaps = [step]
        while radius ** (BLOCK << len(leaps)) > _DECAYED:
            leaps.append(_flushed(leaps[-1] @ leaps[-1]))
        return leaps


def _scan(states: Samples, leaps: Sequence[Samples]) -> None:
    """Adds to each row what remains of all rows before it, in two passes' work (Brent and Kung's scan)."""
    if len(states) <= _FEW_ROWS or not leaps:
        # Here a call costs more than its arithmetic, and Hillis and Steele's scan takes half as many.
        for level, leap in enumerate(leaps):
            _carry(states[: -(1 << level)], leap, states[1 << level :])
        return
    even, odd = states[::2], states[1::2]
    _carry(even[: len(odd)], leaps[0], odd)
    _scan(odd, leaps[1:])
    _carry(odd[: len(even) - 1], leaps[0], even[1:])


def _carry(earlier: Samples, leap: Samples, later: Samples) -> None:
    carried = np.empty(later.shape)
    np.matmul(earlier.swapaxes(0, 1), leap, out=carried.swapaxes(0, 1))
    later += carried


class _Running:
    def __init__(self, matrices: Matrices) -> None:
        self._matrices = matrices
        self._state = np.zeros((matrices.count, matrices.order))

    def settle(self, blocks: Blocks) -> None:
        """Takes in whole blocks that are not measured."""
        self._advance(blocks)

    def _advance(self, blocks: Blocks) -> Samples:
        """The state at the start of each row, indexed by row, filter and state."""
        m, rows = self._matrices, len(blocks.rows)
        states = np.empty((rows, m.count, m.order))
        states[0] = self._state
        np.matmul(blocks.rows[:-1], m.input_to_state, out=states.reshape(rows, -1)[1:])
        _scan(states, m.leaps[: (rows - 1).bit_length()])
        self._state = _flushed(states[-1])
        return states


@lru_cache(maxsize=32)
def _output_matrices(matrices: Matrices, keep: int) -> tuple[Samples, Samples]:
    """T and O of one filter, for every `keep`th output. Meters share them."""
    return _convolution(matrices.impulse_responses[0])[:, ::keep].copy(), matrices.state_to_output[
        0, :, ::keep
    ].copy()


class Filter(_Running):
    """One filter, of whose output every `keep`th sample is computed. `keep` divides the block."""

    def __init__(self, matrices: Matrices, keep: int = 1) -> None:
        super().__init__(matrices)
        self._keep = keep
        self._from_input, self._from_state = _output_matrices(matrices, keep)

    def output(self, blocks: Blocks) -> Samples:
        output: Samples = blocks.rows @ self._from_input
        output += self._advance(blocks)[:, 0] @ self._from_state
        first, last = (-(-index // self._keep) for index in (blocks.seen, blocks.seen + blocks.fresh))
        return output.reshape(-1)[first:last]

    def preview(self, blocks: Blocks) -> Samples:
        """The output that these blocks would give. The filter stays as it is."""
        return copy.copy(self).output(blocks)


class Bank(_Running):
    """Filters of which only the energy is wanted. Their outputs are never formed."""

    def __init__(self, matrices: Matrices) -> None:
        super().__init__(matrices)
        self._counted = np.zeros(matrices.count)

    def mean_squares(self, blocks: Blocks) -> Samples:
        m, states = self._matrices, self._advance(blocks)
        whole = states[:-1].swapaxes(0, 1)
        cross = states.reshape(len(states), -1)[:-1].T @ blocks.rows[:-1]
        energy = m.input_energy @ blocks.gram
        energy += np.vecdot(m.cross_energy, cross.reshape(m.count, -1))
        energy += np.vecdot(m.state_energy, (whole.swapaxes(1, 2) @ whole).reshape(m.count, -1))
        energy -= self._counted
        self._counted = self._energy_of_rest(blocks, states[-1])
        mean_squares: Samples = np.maximum(energy + self._counted, 0.0) / max(blocks.fresh, 1)
        return mean_squares

    def _energy_of_rest(self, blocks: Blocks, state: Samples) -> Samples:
        m, rest = self._matrices, blocks.rest
        if not rest:
            return np.zeros(m.count)
        output = m.impulse_responses[:, :rest] @ _convolution(blocks.rows[-1, :rest])
        output += (state[:, None] @ m.state_to_output[:, :, :rest])[:, 0]
        energy: Samples = np.vecdot(output, output)
        return energy
