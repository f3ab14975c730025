"""How fast one ingest drains a backlog: python -m benchmarks.ingest [--release PATH] [--bridge]

It is set against InfluxDB's raw rate, and on request against the release, or a bridge that writes once a
message. All are sent the same messages, one frame in each, as an agent sends them.
"""

import argparse
import json
import multiprocessing
import os
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from benchmarks.fleet_agents import Agents, template
from benchmarks.fleet_servers import RELEASE, TODAY, Broker, SiteService, add_release_option, pythons
from benchmarks.fleet_station import POINTS, site_text, station_frames
from quietheat_core.frame import FRAME_S, Tone
from quietheat_core.messages import STATUS, Channel, Status, with_sender
from quietheat_core.mqtt import broker_client, parse_broker
from quietheat_edge.delivery.publisher import WINDOW
from quietheat_store.levels.influx import frame_lines
from quietheat_store.levels.influx_api import InfluxApi, parse_influx
from quietheat_store.levels.transcoding import transcode
from testbed.servers import Influx

LEAST_SPEEDUP = 3
_SENDER = "0123456789"


def bridge(broker_url, influx_url, subscribed):
    """The usual few lines. It checks nothing, keeps only the levels, and tells no evaluator."""
    api = InfluxApi(parse_influx(influx_url, "influx"))

    def store(client, _data, message):
        frame, (_, _, station, point) = json.loads(message.payload), message.topic.split("/")
        fields = ",".join(f"{name}={level}" for name, level in frame["levels"].items())
        assert not api.write([f"frame,point={point},station={station} {fields} {frame['start']}"])
        client.publish(f"quietheat/receipt/{station}/{point}", f'{{"stored":[{frame["start"]}]}}')

    client = broker_client(parse_broker(broker_url, "broker"), "bridge")
    client.on_connect = lambda *_: client.subscribe("quietheat/frame/+/+")
    client.on_subscribe = lambda *_: subscribed.set()
    client.on_message = store
    client.loop_forever()


@contextmanager
def running_bridge(broker_url, influx_url):
    subscribed = multiprocessing.Event()
    process = multiprocessing.Process(target=bridge, args=(broker_url, influx_url, subscribed))
    process.start()
    try:
        assert subscribed.wait(60)
        yield
    finally:
        process.kill()
        process.join()


def drain(broker, backlog):
    """Frames a second, from the first message to the last receipt. Each agent keeps to its window."""
    payloads = list(backlog.values())
    sent, total = [WINDOW] * len(payloads), sum(map(len, payloads))
    with closing(Agents(broker, list(backlog))) as agents:
        for index in range(len(payloads)):
            heartbeat = STATUS.encode(Status(online=True, at=int(time.time()), sender=_SENDER))
            agents.publish(index, [heartbeat], Channel.STATUS)
        began, left = time.perf_counter(), total
        for index, own in enumerate(payloads):
            agents.publish(index, own[:WINDOW])
        while left:
            assert time.perf_counter() - began < 600, f"{left} frames have no receipt"
            for index, starts in agents.receipts(1):
                left -= len(starts)
                agents.publish(index, payloads[index][sent[index] : sent[index] + len(starts)])
                sent[index] += len(starts)
        return total / (time.perf_counter() - began)


def raw_rate(influx_url, backlog):
    """Of the very lines that ingest writes, made beforehand and sent in batches by one writer."""
    lines = frame_lines([(address, one) for address, own in backlog.items() for one in transcode(own)])
    with closing(InfluxApi(parse_influx(influx_url, "influx"))) as api:
        api.write(lines[:1])
        began = time.perf_counter()
        assert not api.write(lines)
        return len(lines) / (time.perf_counter() - began)


def count_frames(influx_url):
    with closing(InfluxApi(parse_influx(influx_url, "influx"))) as api:
        (series,) = api.query("SELECT count(laeq), count(vlz) FROM frame")
        return sum(series["values"][0][1:])


def with_lines(frame, count):
    """Harmonics of a shaft that wanders."""
    shaft_hz = 24.5 + frame.start % 97 / 500
    lines = (Tone(round(shaft_hz * order, 3), 50.0 - order, 30.0 - order) for order in range(1, count + 1))
    return replace(frame, lines=tuple(lines))


def one_round(folder, broker, influx_url, backlog, sides, with_bridge):
    """Frames a second by the clock, and microseconds of CPU a frame, for each way."""
    total, rates, cpu_us = sum(map(len, backlog.values())), {}, {}
    for way, python in sides.items():
        url = f"{influx_url}{way}"
        shutil.rmtree(folder / "data", ignore_errors=True)
        with SiteService(python, "ingest", folder, "--mqtt", broker.url, "--influx", url) as ingest:
            # A service that has been running has its imports, its connections and its database.
            drain(broker, dict(list(backlog.items())[-len(POINTS) :]))
            before_s = ingest.cpu_s()
            measured = dict(list(backlog.items())[: -len(POINTS)])
            rates[way] = drain(broker, measured)
            cpu_us[way] = 1e6 * (ingest.cpu_s() - before_s) / sum(map(len, measured.values()))
        assert count_frames(url) == total
    if with_bridge:
        with running_bridge(broker.url, f"{influx_url}bridge"):
            rates["bridge"] = drain(broker, backlog)
        assert count_frames(f"{influx_url}bridge") == total
    rates["InfluxDB"] = raw_rate(f"{influx_url}raw", backlog)
    return rates, cpu_us


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=20, help="of five points each")
    parser.add_argument("--frames", type=int, default=360, help="that each point has spooled")
    parser.add_argument("--lines", type=int, default=12, help="in each frame; released agents send 0")
    parser.add_argument("--rounds", type=int, default=3)
    add_release_option(parser)
    parser.add_argument("--bridge", action="store_true")
    options = parser.parse_args()
    start = int(time.time()) // 60 * 60 - FRAME_S * options.frames
    stations = [f"s{number}" for number in range(options.stations + 1)]
    backlog = {
        f"{station}/{point}": [
            with_sender(template(with_lines(frame, options.lines)) % frame.start, _SENDER) for frame in frames
        ]
        for seed, station in enumerate(stations)
        for point, frames in station_frames(seed, start, options.frames).items()
    }
    sides = pythons(options.release)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "site.toml").write_text(site_text(stations))
        with Broker(folder / "broker") as broker, Influx(folder / "influx") as influx:
            rounds = [
                one_round(folder, broker, f"{influx.url}/r{number}", backlog, sides, options.bridge)
                for number in range(options.rounds)
            ]
    rates, cpu_us = (
        {way: statistics.median(one[way] for one in all_) for way in all_[0]}
        for all_ in zip(*rounds, strict=True)
    )
    total = options.stations * len(POINTS) * options.frames
    print(f"{total} frames, median of {options.rounds}; load {os.getloadavg()[0]:.1f}")
    for way, rate in rates.items():
        cpu = f", {cpu_us[way]:.0f} us of CPU a frame" if way in cpu_us else ""
        print(f"{way:9}{rate:8.0f} frames/s{cpu}")
    if not options.release:
        return True
    speedup = cpu_us[RELEASE] / cpu_us[TODAY]
    by_clock = rates[TODAY] / rates[RELEASE]
    print(f"Against the release: {speedup:.1f} times by CPU, {by_clock:.1f} by the clock")
    return by_clock >= LEAST_SPEEDUP


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
