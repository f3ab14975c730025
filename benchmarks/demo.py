"""How soon `demo --serve` shows a console and its whole week, and how pages answer meanwhile.

    python -m benchmarks.demo [--release PATH]

The targets, on an idle machine with two cores, are 10 s and 60 s.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.fleet_servers import TODAY, add_release_option, pythons, quietheat
from testbed.console import Visitor

PAGES = ("/", "/stations/north-3", "/stations/north-3/bedroom-101", "/complaints/1", "/alerts")
FIRST_PAGE_S, WEEK_S = 10, 60
_PATIENCE_S, _RESTING_S = 90, 5


def cpu_s(process, seen):
    for one in (process, *process.children()):
        try:
            seen[one.pid] = sum(one.cpu_times()[:2])
        except psutil.NoSuchProcess:
            continue
    return sum(seen.values())


def browse(visitor, side, ended):
    """Return how long each page took, until the week has `ended`. The release has no complaints."""
    pages, waits = [one for one in PAGES if side == TODAY or "complaints" not in one], []
    while not ended():
        asked = time.monotonic()
        visitor.words(pages[len(waits) % len(pages)])
        waits.append(time.monotonic() - asked)
        time.sleep(1)
    return waits


def measure(side, python, log):
    """Print one side's figures, and return whether it met the targets."""
    began, seen, busy = time.monotonic(), {}, {"cpu_s": 0, "at": 0}
    with log.open("w") as file:
        command = quietheat(python, "demo", "--serve", "--console-port", 0)
        demo = psutil.Popen(command, stdout=file, stderr=subprocess.STDOUT, start_new_session=True)

    def shows(words):
        if demo.poll() is not None:
            sys.exit(log.read_text())
        cpu_s(demo, seen)
        return words in log.read_text()

    def ended():
        """The release does not say when it is done, but its other processes then rest."""
        done, now = shows("whole week"), time.monotonic()
        if (used_s := sum(seen.values()) - seen[demo.pid]) > busy["cpu_s"] + 0.5:
            busy.update(cpu_s=used_s, at=now)
        return done if side == TODAY else now > min(busy["at"] + _RESTING_S, began + _PATIENCE_S)

    def say(what, moment):
        print(f"{side}: {what} after {moment - began:.1f} s and {cpu_s(demo, seen):.1f} s of CPU", flush=True)
        return moment - began

    try:
        while not shows("Ctrl-C"):
            time.sleep(0.05)
        address, name, password = re.findall(r"^\w+: +(\S+)$", log.read_text(), re.M)
        with Visitor(address) as visitor:
            visitor.log_in(name, password)
            assert "North District" in visitor.words("/")
            first_s = say("the first page", time.monotonic())
            waits, now = browse(visitor, side, ended), time.monotonic()
            if side == TODAY:
                week_s = say("the whole week", now)
                assert visitor.get("/api/v1/complaints/1").json()["finding"] == "station_over_limit"
            else:
                week_s = say("its week" if now > busy["at"] + _RESTING_S else "still at work", busy["at"])
            print(f"{side}: the slowest of {len(waits)} pages meanwhile took {max(waits, default=0):.2f} s")
    finally:
        if demo.poll() is None:
            os.killpg(demo.pid, signal.SIGINT)
        demo.wait(60)
    return first_s <= FIRST_PAGE_S and week_s <= WEEK_S


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_release_option(parser)
    sides = pythons(parser.parse_args().release)
    with tempfile.TemporaryDirectory() as folder:
        met = {side: measure(side, python, Path(folder, side)) for side, python in sides.items()}
    sys.exit(not met[TODAY])


if __name__ == "__main__":
    main()
