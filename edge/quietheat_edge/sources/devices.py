"""Live sources: a capture process for a microphone or an accelerometer, or a pipe."""

import threading
from collections.abc import Generator
from contextlib import closing

import numpy as np

from quietheat_core.errors import UnavailableError
from quietheat_core.text import N_
from quietheat_edge.capture.chips import CHIPS
from quietheat_edge.config import Source
from quietheat_edge.live.inbox import Inbox
from quietheat_edge.live.stream import Chunk
from quietheat_edge.meter.seconds import design_filters
from quietheat_edge.samples import rail_of
from quietheat_edge.sensors.instrument import Instrument
from quietheat_edge.signals import Signal
from quietheat_edge.sources.capture_process import PATIENCE_S, capture_of
from quietheat_edge.sources.pipe import pipe_packets, pipe_signal

_MICROPHONE_RATE_HZ = 48_000


class CapturedDevice:
    def __init__(self, instrument: Instrument) -> None:
        config = instrument.config
        job = config.model_dump(include={"source", "device", "axis", "range_g"})
        if config.source in CHIPS:
            chip = CHIPS[config.source](config.rate_hz, config.range_g, config.axis)
            name = job["device"] = config.spi_device
            rate_hz, rail, self._unit = chip.rate_hz, chip.rail_g, chip.g_per_count
            band_hz = chip.band_share * rate_hz
        else:
            name = config.device or "the default microphone"
            rate_hz, rail, self._unit = config.rate_hz or _MICROPHONE_RATE_HZ, rail_of(32), 2.0**-31
            band_hz = None
        self._channel, self._capture = config.channel, capture_of(job | {"rate_hz": rate_hz}, config.channel)
        self.signal = Signal(
            name=name,
            sensor=config.kind,
            rate_hz=rate_hz,
            rail=rail,
            band_hz=band_hz,
            response=instrument.response,
            live=True,
        )

    def chunks(self, stop: threading.Event) -> Generator[Chunk]:
        # Once the device is open, its samples would pile up meanwhile.
        design_filters(self.signal)
        with closing(self._capture.packets(self.signal.name, stop)) as packets:
            for packet in packets:
                if self._channel > packet.channels:
                    words = N_("{name}: there is no channel {channel}; it has {count}, counted from 1")
                    raise UnavailableError(
                        words, name=self.signal.name, channel=self._channel, count=packet.channels
                    )
                counts = np.frombuffer(packet.data, np.int32)[self._channel - 1 :: packet.channels]
                # Single precision holds a converter's 24 bits, and seconds of samples wait for the meter.
                yield Chunk(packet.at, packet.lost, np.multiply(counts, self._unit, dtype=np.float32))


class PipedDevice:
    def __init__(self, instrument: Instrument) -> None:
        self._config = instrument.config
        self._inbox: Inbox | None = None
        self.signal = pipe_signal(instrument)

    def chunks(self, stop: threading.Event) -> Generator[Chunk]:
        """Ends with the pipe."""
        assert self._config.encoding is not None
        if self._inbox is None:
            self._inbox = Inbox(self.signal.name)
            threading.Thread(target=self._read, args=(self._inbox,), daemon=True).start()
        for packet in self._inbox.packets(stop, PATIENCE_S):
            yield Chunk(packet.at, packet.lost, self._config.encoding.decode(packet.data))

    def _read(self, inbox: Inbox) -> None:
        try:
            for packet in pipe_packets(self._config):
                inbox.put(packet)
        finally:
            inbox.end()


Device = CapturedDevice | PipedDevice


def open_device(instrument: Instrument) -> Device:
    return PipedDevice(instrument) if instrument.config.source is Source.STDIN else CapturedDevice(instrument)
