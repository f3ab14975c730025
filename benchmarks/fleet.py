"""A fleet in real time, through Mosquitto, InfluxDB, ingest and the evaluator: python -m benchmarks.fleet

With --release, the release then takes the same fleet for a few minutes.
"""

import argparse
import os
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import psutil
from sqlalchemy import func, select

from benchmarks.fleet_agents import Agents, allow_many_files
from benchmarks.fleet_load import Load, zone_at
from benchmarks.fleet_servers import (
    TODAY,
    Broker,
    FleetInflux,
    SiteService,
    add_release_option,
    bare_register,
    pythons,
)
from benchmarks.fleet_station import POINTS, site_text
from benchmarks.ingest import count_frames
from quietheat_core.periods import MINUTE_S, minute_of
from quietheat_evaluation.evaluator.evaluator import GRACE_S
from quietheat_store.register.outbox import outbox
from quietheat_store.register.progress import pending

PATIENCE_S = 70
ALERT_S = 20
WARM_UP_S = 2 * MINUTE_S


class Observer:
    """Watches the register from outside, four times a second."""

    def __init__(self, register, load):
        self.mailed_at, self.judged_after_s = {}, {}
        self._register, self._load, self._last_letter = register, load, 0

    def look(self):
        with self._register.connect() as connection:
            earliest = connection.scalar(select(func.min(pending.c.start)))
            new = select(outbox.c.id, outbox.c.station).where(outbox.c.id > self._last_letter)
            letters = connection.execute(new).all()
        now = time.time()
        for number, station in letters:
            self.mailed_at.setdefault(station, now)
            self._last_letter = max(number, self._last_letter)
        stored_until = min(minute_of(self._load.stored_until()), earliest or 2**33)
        for end in range(self._load.start + MINUTE_S, stored_until + 1, MINUTE_S):
            if end not in self.judged_after_s:
                self.judged_after_s[end] = now - end
                print(
                    f"minute {len(self.judged_after_s)} is judged, after {now - end:.0f} s", file=sys.stderr
                )


def run(load, agents, observer, processes):
    """Returns each process's peak memory, and its share of a core once the service has warmed up."""

    def used_s():
        return {name: sum(process.cpu_times()[:2]) for name, process in processes.items()}

    memory, looked, cpu_s, since = dict.fromkeys(processes, 0), 0, used_s(), time.time()
    warm, warm_at = False, load.start + WARM_UP_S
    while load.end not in observer.judged_after_s and time.time() < load.end + PATIENCE_S:
        load.step(agents)
        if time.time() > looked + 0.25:
            looked = time.time()
            observer.look()
            memory = {name: max(memory[name], one.memory_info().rss) for name, one in processes.items()}
            if not warm and warm_at < load.end and warm_at in observer.judged_after_s:
                cpu_s, since, warm = used_s(), time.time(), True
    took_s = time.time() - since
    return {name: ((now_s - cpu_s[name]) / took_s, memory[name]) for name, now_s in used_s().items()}


def report(load, observer, usage, stored):
    """Prints the figures, and returns whether the service kept up."""
    ends = range(load.start + MINUTE_S, load.end + 1, MINUTE_S)
    judged_s = [observer.judged_after_s.get(end, np.inf) for end in ends]
    receipts_s = [
        max((s for at, s in load.stored_after_s.items() if end - MINUTE_S < at <= end), default=np.inf)
        for end in ends
    ]
    delays_s = [observer.mailed_at.get(station, np.inf) - at for station, at in load.deciding_at.items()]
    false = [one for one, at in observer.mailed_at.items() if at < load.deciding_at.get(one, np.inf)]
    print(f"{len(load.addresses)} points for {len(ends)} minutes; load {os.getloadavg()[0]:.1f}")
    print(f"frames: {load.sent} sent, {load.repeated} repeated, {stored} stored")
    print("each minute's slowest receipt, s:", *(f"{one:.1f}" for one in receipts_s))
    print("each minute all judged after, s: ", *(f"{one:.1f}" for one in judged_s))
    percentile_s = np.percentile(delays_s or [0], 99, method="higher")
    if delays_s:
        print(
            f"alerts: {len(delays_s)} due, {np.isfinite(delays_s).sum()} raised, {len(false)} false, "
            f"in the outbox after {np.median(delays_s):.1f} s (median), {percentile_s:.1f} s (99 %)"
        )
    for name, (cores, memory) in usage.items():
        each_ms = 1000 * MINUTE_S * cores / len(load.stations)
        print(f"{name:12} {cores:5.3f} cores, {each_ms:5.2f} ms a station and minute, {memory / 1e6:6.0f} MB")
    # A minute that is judged before the next is due leaves no lag that could grow.
    no_backlog = max(judged_s[-2:]) < MINUTE_S + GRACE_S
    return stored == load.sent and no_backlog and percentile_s <= ALERT_S and not false


def measure(python, stations, minutes, options):
    """Print one side's figures, and return whether it kept up."""
    load = Load(stations)
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        # About midnight, so that no period ends during the run.
        (folder / "site.toml").write_text(site_text(stations, zone_at(0)))
        broker = stack.enter_context(Broker(folder / "broker", tls=options.tls))
        servers = {"Mosquitto": broker, "InfluxDB": stack.enter_context(FleetInflux(folder / "influx"))}
        database = f"{servers['InfluxDB'].url}/fleet"
        commands = {"ingest": "ingest"} | {
            f"evaluator {n + 1}": "evaluate" for n in range(options.evaluators)
        }
        for label, command in commands.items():
            service = SiteService(python, command, folder, "--mqtt", broker.url, "--influx", database)
            servers[label] = stack.enter_context(service)
        agents = stack.enter_context(closing(Agents(broker, load.addresses)))
        # Frames are sent ten seconds after their start, so the heartbeats come first.
        load.plan(minute_of(time.time() + MINUTE_S - 5), minutes)
        observer = Observer(stack.enter_context(bare_register(folder)), load)
        processes = {name: psutil.Process(server.process.pid) for name, server in servers.items()}
        usage = run(load, agents, observer, processes | {"the agents": psutil.Process()})
        kept_up = report(load, observer, usage, count_frames(database))
    print("It kept up." if kept_up else "It did NOT keep up.", flush=True)
    return kept_up


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=30_000)
    parser.add_argument("--minutes", type=int, default=20, help="an alert needs five")
    parser.add_argument("--evaluators", type=int, default=2)
    parser.add_argument("--tls", action="store_true", help="between the broker and all its clients")
    add_release_option(parser)
    parser.add_argument("--release-minutes", type=int, default=6)
    options = parser.parse_args()
    allow_many_files()
    stations, kept_up = [f"s{number:05}" for number in range(options.points // len(POINTS))], {}
    for side, python in pythons(options.release).items():
        print(f"{side}, with{'' if options.tls else 'out'} TLS:", flush=True)
        minutes = options.minutes if side == TODAY else options.release_minutes
        kept_up[side] = measure(python, stations, minutes, options)
    sys.exit(not kept_up[TODAY])


if __name__ == "__main__":
    main()
