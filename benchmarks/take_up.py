"""How soon a fleet is alerting again after an upgrade: python -m benchmarks.take_up [--release PATH]

It is about four in the morning, the night so far is judged and stored, and there is no checkpoint. One
station in ten has been loud for four minutes, so its next minute must raise an alert. The agents go on
sending, and first deliver what they have spooled during the upgrade. With --release, the stored night is
the release's work, and the release then starts on it too.
"""

import argparse
import os
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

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
from benchmarks.fleet_station import site_text
from benchmarks.take_up_history import History
from quietheat_core.periods import MINUTE_S, minute_of
from quietheat_store.register import progress
from quietheat_store.register.outbox import outbox

TARGET_S = 3 * MINUTE_S


def watch(load, agents, register, began):
    """Keep sending until all are alerting or the time is up. Return the time, and how many are."""
    again = select(func.count()).where(progress.progress.c.judged_until > load.start)
    looked = 0
    while True:
        load.step(agents)
        if time.time() > looked + 1:
            looked = time.time()
            with register.connect() as connection:
                judged = connection.scalar(again)
                mailed = set(connection.scalars(select(outbox.c.station))) - {None}
                lag_s = looked - connection.scalar(select(func.min(progress.progress.c.judged_until)))
            done = judged == len(load.stations) and mailed >= load.deciding_at.keys()
            if done or looked > began + TARGET_S:
                return looked - began, judged, mailed, lag_s


def measure(python, folder, history, load, options):
    """Print one side's figures, and return whether it met the target."""
    folder.mkdir()
    (folder / "site.toml").write_text(site_text(load.stations, history.zone))
    with ExitStack() as stack:
        broker = stack.enter_context(Broker(folder / "broker"))
        database = stack.enter_context(FleetInflux(folder / "influx")).url + "/fleet"
        named = "--mqtt", broker.url, "--influx", database
        stack.enter_context(SiteService(python, "ingest", folder, *named))
        register = stack.enter_context(bare_register(folder))
        agents = stack.enter_context(closing(Agents(broker, load.addresses)))
        load.plan_after_loud_minutes(minute_of(time.time()))
        history.write(database, load.stations, load.deciding_at, load.start, options.whole)
        with register.begin() as connection:
            rows = [{"station": one, "judged_until": load.start, "round": 1} for one in load.stations]
            connection.execute(progress.progress.insert(), rows)
        while load.stored_until() < load.start + MINUTE_S:
            load.step(agents)
        began = time.time()
        evaluators = [
            stack.enter_context(SiteService(python, "evaluate", folder, *named))
            for _ in range(options.evaluators)
        ]
        took_s, judged, mailed, lag_s = watch(load, agents, register, began)
        cpu_s = sum(one.cpu_s() for one in evaluators)
    raised, false = len(mailed & load.deciding_at.keys()), len(mailed - load.deciding_at.keys())
    print(
        f"{folder.name}: {took_s:.0f} s after the start, {judged} of {len(load.stations)} stations are "
        f"judged again, and {raised} of {len(load.deciding_at)} alerts are out, with {false} false. "
        f"The last station is {lag_s:.0f} s behind, and the evaluators used {cpu_s:.0f} s of CPU; "
        f"load {os.getloadavg()[0]:.1f}",
        flush=True,
    )
    return took_s <= TARGET_S and not false


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=2000)
    parser.add_argument(
        "--whole",
        type=int,
        default=100,
        help="so many of the first stations have the whole night stored, and the others half an hour",
    )
    parser.add_argument("--evaluators", type=int, default=2)
    add_release_option(parser)
    options = parser.parse_args()
    allow_many_files()
    sides, stations = pythons(options.release), [f"s{number:05}" for number in range(options.stations)]
    with tempfile.TemporaryDirectory() as name:
        history = History(list(sides.values())[-1], Path(name, "history"), zone_at(4))
        met = {
            side: measure(python, Path(name, side), history, Load(stations), options)
            for side, python in sides.items()
        }
    sys.exit(not met[TODAY])


if __name__ == "__main__":
    main()
