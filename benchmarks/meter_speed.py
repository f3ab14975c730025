"""The whole sound meter against a full-rate order-6 `sosfilt` bank of the same 41 bands, on one core.

Both get the same 48 kHz noise and hum in blocks of 1 s, in turns, and are timed in CPU seconds.
`--release PATH` names a checkout with a `.venv`, whose meter takes turns with ours on a pump's lines.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy import signal

from quietheat_core.bands import OCTAVES, SOUND_THIRDS
from quietheat_core.quantities import Sensor
from quietheat_edge.feeds import frames_of_samples
from quietheat_edge.meter.filters import band_pass

RATE_HZ = 48_000
SECONDS = 60
ROUNDS = 5
TARGET = 2.5
TURNS = 15
ONE_METER = """
import sys, time, numpy as np
from quietheat_core.quantities import Sensor
from quietheat_edge.feeds import frames_of_samples
sensor, rate_hz, seconds = Sensor(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
times = np.arange(seconds * rate_hz) / rate_hz
pump = sum(np.sin(2 * np.pi * 48.7 * order * times) / order for order in range(1, 13))
blocks = np.split(0.01 * (np.random.default_rng(1).standard_normal(len(times)) + pump), seconds)
for _ in sys.stdin:
    began = time.process_time()
    frames = frames_of_samples(blocks, sensor, rate_hz, 120, 0)
    assert sum(bool(frame.tones) for frame in frames) == seconds // 10
    print((time.process_time() - began) / seconds * 1000, flush=True)
"""


def whole_meter(blocks):
    frames = list(frames_of_samples(blocks, Sensor.SOUND, RATE_HZ, 120, 0))
    assert len(frames) == SECONDS // 10
    assert all(frame.tones and len(frame.thirds) == 31 for frame in frames)


def plain_bank(blocks, bank):
    states = [np.zeros((len(sos), 2)) for sos in bank]
    energies = np.zeros(len(bank))
    for block in blocks:
        for index, sos in enumerate(bank):
            output, states[index] = signal.sosfilt(sos, block, zi=states[index])
            energies[index] += output @ output


def cpu_s(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def beside(release, sensor, rate_hz):
    """Print and return the share of the release's CPU time that our meter takes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    arguments = ["-P", "-c", ONE_METER, sensor, str(rate_hz), str(2 * SECONDS)]

    def turn(meter):
        print(file=meter.stdin, flush=True)
        return float(meter.stdout.readline())

    with (
        subprocess.Popen([sys.executable, *arguments], **pipes) as now,
        subprocess.Popen([release.absolute() / ".venv/bin/python", *arguments], **pipes) as then,
    ):
        turns = [(turn(now), turn(then)) for _ in range(1 + TURNS)][1:]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    share = statistics.median(one / other for one, other in turns)
    print(f"{sensor} at {rate_hz} Hz: {ours:.2f} ms a second, the release {theirs:.2f} ms: {share:.0%}")
    return share


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, metavar="PATH")
    release = parser.parse_args().release
    shares = [beside(release, *one) for one in (("sound", RATE_HZ), ("vibration", 4000)) if release]
    times = np.arange(SECONDS * RATE_HZ) / RATE_HZ
    samples = 0.01 * (np.random.default_rng(1).standard_normal(len(times)) + np.sin(2 * np.pi * 49 * times))
    blocks = np.split(samples, SECONDS)
    bands = [(band, 1) for band in SOUND_THIRDS] + [(band, 3) for band in OCTAVES]
    bank = [band_pass(band, thirds, 6, RATE_HZ) for band, thirds in bands]
    whole_meter(blocks)
    rounds = [
        (cpu_s(partial(whole_meter, blocks)), cpu_s(partial(plain_bank, blocks, bank))) for _ in range(ROUNDS)
    ]
    ours, theirs = (statistics.median(column) / SECONDS * 1000 for column in zip(*rounds, strict=True))
    ratios = sorted(plain / meter for meter, plain in rounds)
    print(f"whole meter     {ours:5.2f} ms per second of sound")
    print(f"{len(bank)} plain bands  {theirs:5.2f} ms per second of sound")
    print(f"ratio           {statistics.median(ratios):5.1f} ({ratios[0]:.1f} to {ratios[-1]:.1f})")
    print(f"load average    {os.getloadavg()[0]:5.1f}")
    return statistics.median(ratios) >= TARGET and all(share <= 1 for share in shares)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
