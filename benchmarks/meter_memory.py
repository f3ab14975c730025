"""The agent's memory, on a 6- and a 60-minute file and as a live node: python -m benchmarks.meter_memory

The agent runs as a user starts it, and sends to Mosquitto. A peak is the kernel's peak resident size.
PSS depends on what else runs, and a sum of RSS counts the interpreter once for each process.
"""

import argparse
import os
import re
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import soundfile

from testbed.command import running
from testbed.devices import SPIDEV, virtual_microphone
from testbed.receiver import Receiver
from testbed.servers import Mosquitto, wait_for
from testbed.signals import noise, tone

RATE_HZ = 48_000
MOST_MB = 70
MOST_GROWTH = 1.05
FILE = """
[[sensor]]
point = "s/file"
source = "file"
path = "recording.wav"
profile = "inmp441"
start = 2026-01-15T00:00:00Z
pace = "full_speed"
"""
MICROPHONE = 'source = "microphone"\ndevice = "testmic"\nprofile = "inmp441"'
SENSORS = {
    **{f"s/microphone-{channel}": f"{MICROPHONE}\nchannel = {channel}" for channel in (1, 2)},
    **{f"s/chip-{number}": f'source = "adxl355"\ndevice = "/dev/spidev0.{number}"' for number in range(4)},
}
NODE = "".join(f'[[sensor]]\npoint = "{point}"\n{keys}\n' for point, keys in SENSORS.items())


def minute(seed):
    return noise(40, 60, RATE_HZ, seed) + tone(49, 55, 60, RATE_HZ)


def peak_mb(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e6


def agent(folder, url, sensors, **popen):
    (folder / "edge.toml").write_text(f'mqtt = "{url}"\nclock = "trusted"\n{sensors}')
    return running("edge", "--config", folder / "edge.toml", log=folder / "log", **popen)


def on_a_file(folder, url, minutes):
    with soundfile.SoundFile(folder / "recording.wav", "w", RATE_HZ, 1, "PCM_16") as file:
        for seed in range(minutes):
            file.write(minute(seed))
    with Receiver(url) as server, agent(folder, url, FILE) as process:
        while process.poll() is None:
            # A process that is ending has no memory left to report.
            with suppress(TypeError, OSError):
                found_mb = peak_mb(process.pid)
            time.sleep(0.05)
        assert (process.returncode, len(server.frames("s/file"))) == (0, 6 * minutes)
    return found_mb


def resident_mb(pids):
    """Return what some processes hold together, with each page of a file that they share counted once."""
    own_kb, files_kb = 0, Counter()
    for pid in pids:
        mappings = r"(?m)^\S+ (\S+) (\w+) \S+ (\d+).*\n(?:.*\n)*?Rss: +(\d+)(?:.*\n)*?Anonymous: +(\d+)"
        for *place, resident, anonymous in re.findall(mappings, Path(f"/proc/{pid}/smaps").read_text()):
            files_kb[tuple(place)] = max(files_kb[tuple(place)], int(resident) - int(anonymous))
        own_kb += int(re.search(r"Pss_Anon: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1])
    return (own_kb + files_kb.total()) * 1024 / 1e6


def as_a_node(name, url):
    """Print the memory of all the agent's processes, and return the peak of the one that measures."""
    with tempfile.TemporaryDirectory() as folder_name:
        ((folder := Path(folder_name)) / "spidev.py").write_text(SPIDEV)
        for number in range(4):
            (folder / f"spidev0.{number}").touch()
        paths = {"PYTHONPATH": os.pathsep.join([str(folder), str(Path(__file__).parents[1])])}
        with (
            virtual_microphone(folder, np.tile(minute(0)[:, None], (2, 2))) as environment,
            Receiver(url) as server,
            agent(folder, url, NODE, env=environment | paths, cwd=folder) as process,
        ):
            wait_for(lambda: all(len(server.frames(point)) > 3 for point in SENSORS), "frames", 110)
            family = [main := psutil.Process(process.pid), *main.children(recursive=True)]
            sizes, main_mb = [one.memory_full_info() for one in family], peak_mb(process.pid)
            whole_mb = resident_mb(one.pid for one in family)
    print(
        f"{name}, two microphones and four chips: the main process {main_mb:.1f} MB at its peak.",
        f"All {len(family)} processes {whole_mb:.0f} MB, with shared pages counted once;",
        f"PSS {sum(one.pss for one in sizes) / 1e6:.0f} MB, RSS {sum(one.rss for one in sizes) / 1e6:.0f} MB",
    )
    return main_mb


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--release", type=Path, metavar="PATH", help="a checkout with a .venv, to run as well"
    )
    parser.add_argument("--node-only", action="store_true", help="leave the files out")
    options, steady = parser.parse_args(), True
    with tempfile.TemporaryDirectory() as name, Mosquitto(Path(name) / "broker") as broker:
        if not options.node_only:
            short_mb, long_mb = (on_a_file(Path(name), broker.url, minutes) for minutes in (6, 60))
            print(f"6-minute file  {short_mb:4.0f} MB\n60-minute file {long_mb:4.0f} MB", flush=True)
            steady = long_mb < min(MOST_GROWTH * short_mb, MOST_MB)
        agent_mb = as_a_node("now", broker.url)
        if options.release:
            # `running` starts its commands with this interpreter.
            sys.executable = str(options.release.absolute() / ".venv/bin/python")
            as_a_node("release", broker.url)
    return steady and agent_mb < MOST_MB


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
