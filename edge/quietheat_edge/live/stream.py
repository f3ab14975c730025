"""A live sensor's packets as unbroken runs of samples, each pinned to the clock, and those as frames."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from quietheat_core.errors import UnavailableError
from quietheat_core.frame import Frame
from quietheat_core.quantities import Sensor
from quietheat_core.text import N_, Text
from quietheat_edge.live.clock import Epoch
from quietheat_edge.live.sample_clock import SampleClock
from quietheat_edge.meter.framing import frames_of_seconds
from quietheat_edge.meter.seconds import Second, measure_seconds
from quietheat_edge.samples import Samples
from quietheat_edge.signals import Signal

START_UP_S = 1.0
"""Dropped: a microphone wakes with a thump, and a pipe starts with what it held before."""
_SHORTEST_RUN_S = 1.0
"""A storm of overruns does not start the meter more often than this."""
_RATE_TOLERANCE = 0.055
"""A sensor may be 5 % off. The rest is what late packets add to the estimate (empirical)."""
_TRUSTED_SHARE = {Sensor.SOUND: 0.007, Sensor.VIBRATION: 0.0}
"""A sound card runs on a crystal. In its first seconds, a small difference is a buffer that fills."""
_FLOOD_S = 30
"""More than any pipe or sound server holds back."""


class Chunk(NamedTuple):
    at: float
    lost: bool
    samples: Samples


class Run:
    """Samples with no hole, within one epoch. It is the timeline of its own samples."""

    def __init__(self, epoch: Epoch, pace: SampleClock, after_gap: bool) -> None:
        self.epoch = epoch
        self.pace = pace
        self.after_gap = after_gap
        self.holed = False
        self.start = 0.0
        self.blocks: Iterator[Samples] = iter(())

    @property
    def rate_hz(self) -> float:
        return self.pace.rate_hz

    def index_at(self, moment: float) -> int:
        return round((moment - self.epoch.offset_s - self.pace.origin) * self.pace.rate_hz)


class Stream:
    def __init__(self, chunks: Iterable[Chunk], signal: Signal, epoch: Callable[[], Epoch]) -> None:
        self.rate_hz = signal.rate_hz
        """The true rate, as far as it is known."""
        self.gaps = 0
        """How many holes have been met."""
        self._signal = signal
        self._epoch = epoch
        self._failure: UnavailableError | None = None
        self._refused = False
        self._chunks = self._after_start_up(chunks)
        self._next: Chunk | None = None

    def runs(self, after_gap: bool = False) -> Iterator[Run]:
        """Each must be read to its end before the next. A device's failure is raised after the last."""
        yield from self._runs(after_gap)
        if self._failure is not None:
            raise self._failure

    def frames(self, full_scale_db: float, after_gap: bool = False) -> Iterator[tuple[Frame, Epoch]]:
        runs = self._runs(after_gap)
        run = next(runs, None)

        def seconds_of(epoch: Epoch) -> Iterator[Second]:
            nonlocal run
            while run is not None and run.epoch == epoch:
                yield from self._seconds(run)
                run = next(runs, None)

        while run is not None:
            epoch, newest = run.epoch, -1
            for frame in frames_of_seconds(seconds_of(epoch), full_scale_db):
                # A run that is pinned a little early must not replace the frame before it with a sliver.
                if frame.start > newest:
                    newest = frame.start
                    yield frame, epoch
        if self._failure is not None:
            raise self._failure

    def _seconds(self, run: Run) -> Iterator[Second]:
        """The filters start afresh in each run, so a hole does not ring on into the next frame."""
        for index, second in enumerate(measure_seconds(run.blocks, self._signal, run)):
            gap = run.holed or (run.after_gap and index == 0)
            yield second.with_gap() if gap else second

    def _runs(self, after_gap: bool) -> Iterator[Run]:
        self._next = next(self._chunks, None)
        while self._next is not None:
            run = Run(
                self._epoch(), SampleClock(self.rate_hz, _TRUSTED_SHARE[self._signal.sensor]), after_gap
            )
            blocks, held = self._blocks(run, self._next.at), []
            # The rate is needed from the first sample on: an accelerometer's own is 1 % off.
            for block in blocks:
                held.append(block)
                if run.pace.known:
                    break
            if self._refused:
                return
            run.start = run.pace.origin + run.epoch.offset_s
            run.blocks = chain((held.pop(0) for _ in range(len(held))), blocks)
            yield run
            after_gap = run.holed or run.pace.slipped or (self._next is not None and self._next.lost)
            self.gaps += run.pace.slipped

    def _blocks(self, run: Run, began: float) -> Iterator[Samples]:
        while (chunk := self._next) is not None:
            run.pace.add(len(chunk.samples), chunk.at)
            if abs(run.rate_hz / self._signal.rate_hz - 1) > _RATE_TOLERANCE:
                words = N_(
                    "{found_hz:.0f} samples come in a second, not {rate_hz:g}: "
                    "check its rate, encoding and channels"
                )
                self._refuse(words.filled(found_hz=run.rate_hz, rate_hz=self._signal.rate_hz))
                return
            self.rate_hz = run.rate_hz
            yield chunk.samples
            self._next = next(self._chunks, None)
            if self._next is not None and (self._next.lost or run.holed):
                self.gaps += self._next.lost
                if self._next.at - began >= _SHORTEST_RUN_S:
                    return
                run.holed = True
            if run.pace.slipped or self._epoch() != run.epoch:
                return

    def _refuse(self, cause: Text) -> None:
        self._failure = UnavailableError(N_("{name}: {cause}"), name=self._signal.name, cause=cause)
        self._next, self._refused = None, True

    def _after_start_up(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """A failure waits, so that what was measured before it still becomes a frame."""
        began, count = None, 0
        try:
            for chunk in chunks:
                began, count = chunk.at if began is None else began, count + len(chunk.samples)
                if count / self._signal.rate_hz > 4 * (chunk.at - began) + _FLOOD_S:
                    self._refuse(
                        N_("samples come far faster than its rate; for a recording, give its `start`")
                    )
                    return
                if chunk.at - began >= START_UP_S:
                    yield chunk
        except UnavailableError as error:
            self._failure = error
