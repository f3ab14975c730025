"""A stream of blocks, cut at the seconds of the clock and measured.

The meter sees whole seconds whatever the blocks were, so their size cannot change a result.
"""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Protocol

import numpy as np

from quietheat_core.errors import InputError
from quietheat_core.frame import Flag
from quietheat_core.text import N_
from quietheat_edge.meter.equaliser import inverse_filter
from quietheat_edge.meter.health import constant_fault, is_clipped, repeats_a_buffer
from quietheat_edge.meter.plan import Plan, plan_for
from quietheat_edge.meter.running import Meter, Powers
from quietheat_edge.samples import Samples
from quietheat_edge.signals import Signal

_LARGEST_SAMPLE = 1e15

ONE_AT_A_TIME = threading.Lock()
"""Held while computing. Sensors end their seconds together, and would each need megabytes at once."""


class Timeline(Protocol):
    """When the samples of an unbroken stream were taken."""

    @property
    def start(self) -> float:
        """The time of the first sample."""

    @property
    def rate_hz(self) -> float:
        """The true rate, as far as it is known."""

    def index_at(self, moment: float) -> int: ...


@dataclass(frozen=True, slots=True)
class EvenTimeline:
    start: float
    rate_hz: float

    def index_at(self, moment: float) -> int:
        return round((moment - self.start) * self.rate_hz)


@dataclass(frozen=True, slots=True)
class Second:
    at: int
    length_s: float
    """1.0, unless the stream starts or ends within this second."""
    ended: bool
    """Whether the stream reached the end of this second."""
    plan: Plan
    powers: Powers
    speed: float
    """The true sample rate over the nominal one."""
    constant: float | None
    """The value of all its samples, if they are the same."""
    flags: frozenset[Flag]

    def with_gap(self) -> "Second":
        return replace(self, flags=self.flags | {Flag.GAP})


def design_filters(signal: Signal) -> Plan:
    """Return the plan for a signal, with its equaliser ready. Both are designed once, and kept."""
    with ONE_AT_A_TIME:
        plan = plan_for(signal.sensor, signal.rate_hz)
        if signal.response is not None:
            inverse_filter(signal.response, signal.rate_hz)
    return plan


def measure_seconds(blocks: Iterable[Samples], signal: Signal, timeline: Timeline) -> Iterator[Second]:
    plan = design_filters(signal)
    pieces = _checked(_cut(blocks, timeline), signal, timeline)
    head: deque[_Piece] = deque()
    for piece in pieces:
        head.append(piece)
        if sum(piece.length_s for piece in head) >= plan.head_s:
            break
    if not head:
        return
    with ONE_AT_A_TIME:
        meter = Meter(plan, np.concatenate([piece.samples for piece in head]), signal.response)
    for piece in chain((head.popleft() for _ in range(len(head))), pieces):
        with ONE_AT_A_TIME:
            powers, speed = meter.measure(piece.samples), timeline.rate_hz / signal.rate_hz
        # The generators above hold the piece until the next is complete.
        piece.samples = np.empty(0)
        yield Second(piece.at, piece.length_s, piece.ended, plan, powers, speed, piece.constant, piece.flags)


@dataclass(slots=True)
class _Piece:
    at: int
    length_s: float
    ended: bool
    samples: Samples
    constant: float | None = None
    flags: frozenset[Flag] = frozenset()


def _cut(blocks: Iterable[Samples], timeline: Timeline) -> Iterator[_Piece]:
    held: list[Samples] = []
    taken = arrived = 0
    at = None
    for block in blocks:
        if at is None:
            at = int(timeline.start)
        arrived += len(block)
        while (end := timeline.index_at(at + 1)) <= arrived:
            if end > taken:
                split = max(len(block) - (arrived - end), 0)
                piece = _Piece(
                    at, min(at + 1 - timeline.start, 1.0), True, np.concatenate([*held, block[:split]])
                )
                held, block, taken = [], block[split:], taken + len(piece.samples)
                yield piece
            at += 1
        # A source may fill the same array again.
        held.append(block.copy())
    if at is not None and arrived > taken:
        yield _Piece(at, min((arrived - taken) / timeline.rate_hz, 1.0), False, np.concatenate(held))


def _checked(pieces: Iterable[_Piece], signal: Signal, timeline: Timeline) -> Iterator[_Piece]:
    for piece in pieces:
        low, high = float(piece.samples.min()), float(piece.samples.max())
        if not -_LARGEST_SAMPLE < low <= high < _LARGEST_SAMPLE:
            index = int(np.argmin(np.abs(piece.samples) < _LARGEST_SAMPLE))
            time_s = max(piece.at - timeline.start, 0) + index / signal.rate_hz
            raise InputError(
                N_("{name}, at {time_s:.3f} s: the sample is {samples}"),
                name=signal.name,
                time_s=time_s,
                samples=piece.samples[index],
            )
        flags = {Flag.NARROW_BAND} if signal.narrow_band else set()
        if is_clipped(piece.samples, max(high, -low), signal.rail):
            flags.add(Flag.CLIPPED)
        piece.constant = low if low == high else None
        # A recording may hold silence or a loop. A real sensor always has noise.
        if signal.live and piece.length_s >= 0.5:
            if low == high:
                flags.add(constant_fault(low))
            elif repeats_a_buffer(piece.samples):
                flags.add(Flag.STUCK)
        piece.flags = frozenset(flags)
        yield piece
