"""Pages of a real `serve` while it judges a backlog, and once it is done: python -m benchmarks.serve_backlog

The target is that 95 % of pages answer within 1 s meanwhile, and say how far judging has come. A program
asks for the verdicts of the waiting stations all the while. With --release, the release does the same.
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC
from pathlib import Path

import numpy as np

from benchmarks.fleet_servers import TODAY, SiteService, add_release_option, bare_register, pythons, quietheat
from benchmarks.fleet_station import LOUD_POINT, site_text, station_frames
from quietheat.server.workers import working
from quietheat_core.frame import FRAME_S
from quietheat_core.periods import HOUR_S, iso, minute_of
from quietheat_store.levels.packing import packed_frames
from quietheat_store.levels.sqlite import SqliteLevels
from quietheat_store.register import progress
from testbed.console import PASSWORD, Visitor
from testbed.servers import free_port

TARGET_S = 1.0
READING_S = 0.3
"""Between one page and the next."""
BANNER = "It has come as far as"


def fill(folder, behind, start, end, *, lines):
    """Store some hours of some stations. The release cannot read frames that have `lines`."""
    made = station_frames(1, start, (end - start) // FRAME_S, loud=True)
    packed = {
        point: packed_frames(own if lines else [replace(one, lines=()) for one in own])
        for point, own in made.items()
    }
    with closing(SqliteLevels(folder / "data" / "levels.sqlite")) as levels:
        for name in behind:
            levels.write_packed([(f"{name}/{point}", one) for point, own in packed.items() for one in own])


def let_in(python, folder):
    """Add a user, and return a token of hers."""
    places = "--site", folder / "site.toml", "--data", folder / "data"
    add = quietheat(python, "user", "add", "olga", "--role", "operator", "--password-stdin", *places)
    subprocess.run(add, input=PASSWORD.encode(), check=True, capture_output=True)
    return subprocess.check_output(quietheat(python, "token", "create", "olga", *places), text=True).strip()


def visit(visitor, path):
    time.sleep(READING_S)
    began = time.perf_counter()
    page = visitor.get(path).raise_for_status().text
    return path, time.perf_counter() - began, BANNER in page


def measure(side, python, folder, asked):
    """Return the pages while the backlog lasts, or for at most `asked.seconds`, and how many still wait."""
    names, port = [f"s{number}" for number in range(asked.stations)], free_port()
    behind, end = sorted(names[: asked.behind]), minute_of(time.time()) - HOUR_S
    start, url = end - asked.hours * HOUR_S, f"http://127.0.0.1:{port}"
    paths = ["/", "/alerts", "/maintenance", f"/stations/{behind[-1]}"]
    # One is judged early, and has a whole page to show while the other still waits.
    paths += [f"/stations/{name}/{LOUD_POINT}" for name in (behind[0], behind[-1])]
    (folder / "data").mkdir(parents=True)
    (folder / "site.toml").write_text(site_text(names))
    fill(folder, behind, start, end, lines=side == TODAY)
    login = {"Authorization": f"Bearer {let_in(python, folder)}"}

    def ask_for_verdicts(stop):
        span = {"from": iso(end - HOUR_S, UTC), "to": iso(end, UTC)}
        with Visitor(url, headers=login) as program:
            for name in itertools.takewhile(lambda _: not stop.is_set(), itertools.cycle(reversed(behind))):
                verdicts = program.get(f"/api/v1/stations/{name}/verdicts", params=span, timeout=600).json()
                assert "fail" in [one["verdict"] for one in verdicts]

    with (
        SiteService(python, "serve", folder, "--broker-port", 0, "--console-port", port),
        bare_register(folder) as register,
        Visitor(url) as visitor,
    ):
        visitor.log_in("olga")
        visitor.get("/").raise_for_status()
        with register.begin() as connection:
            progress.mark(connection, [(name, start, end) for name in behind], time.time())
        # The banner is read anew every five seconds.
        time.sleep(5)
        deadline, pages = time.monotonic() + asked.seconds, []
        with register.connect() as connection, working([ask_for_verdicts], threading.Event()):
            while (waiting := progress.marked(connection)) and time.monotonic() < deadline:
                pages.append(visit(visitor, paths[len(pages) % len(paths)]))
    return pages, len({mark.station for mark in waiting})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=2000)
    parser.add_argument("--behind", type=int, default=60, help="Stations with a backlog.")
    parser.add_argument("--hours", type=int, default=12, help="Of each backlog.")
    parser.add_argument("--seconds", type=int, default=60, help="For which pages are asked for.")
    add_release_option(parser)
    asked, met = parser.parse_args(), {}
    print(f"{asked.behind} of {asked.stations} stations are {asked.hours} h behind.")
    for side, python in pythons(asked.release).items():
        with tempfile.TemporaryDirectory() as folder:
            pages, waiting = measure(side, python, Path(folder), asked)
        for path in dict.fromkeys(one[0] for one in pages):
            print(f"  {path:28} median {np.median([one[1] for one in pages if one[0] == path]):.2f} s")
        usual_s, telling = np.percentile([one[1] for one in pages], 95), sum(one[2] for one in pages)
        print(
            f"{side}: 95 % of {len(pages)} pages took at most {usual_s:.2f} s, and {telling} said how far "
            f"judging had come. {waiting} stations still waited; load {os.getloadavg()[0]:.1f}",
            flush=True,
        )
        met[side] = usual_s <= TARGET_S and telling >= 0.95 * len(pages)
    sys.exit(not met[TODAY])


if __name__ == "__main__":
    main()
