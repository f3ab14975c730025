"""The cost of importing and judging 1 s rows of LAeq and five octaves: python -m benchmarks.importing

Each import runs the command in a process of its own, into SQLite. `--release PATH` names a checkout with a
`.venv`, which imports the same file in the same run.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from quietheat_core.periods import DAY_S
from testbed.station import BEDROOM, SITE

HEADING = "time,LAeq,31.5Hz,63Hz,125Hz,250Hz,500Hz"
LEVELS_DB = (28, 50, 45, 35, 27, 22)
FIRST = datetime.fromisoformat("2025-12-01T06:00")
TIMED_COMMAND = """
import json, resource, sys, time
try:
    from quietheat.cli.main import main
    from quietheat_evaluation.evaluator.evaluator import Evaluator
except ImportError:
    from quietheat.main import main
    from quietheat_evaluation.evaluator import Evaluator
judging, catch_up = [], Evaluator.catch_up
def timed(*arguments):
    began = time.process_time()
    catch_up(*arguments)
    judging.append(time.process_time() - began)
Evaluator.catch_up = timed
try:
    main(sys.argv[1:])
finally:
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps([time.process_time() - sum(judging), sum(judging), peak_mb]), file=sys.stderr)
"""


def write_log(path, rows):
    chance = random.Random(rows)
    with path.open("w") as file:
        print(HEADING, file=file)
        for row in range(rows):
            cells = (f"{chance.gauss(level, 1.5):.1f}" for level in LEVELS_DB)
            print(FIRST + timedelta(seconds=row), *cells, sep=",", file=file)


def cost(name, python, log, rows):
    """Print and return the CPU seconds and the peak megabytes of one import."""
    with tempfile.TemporaryDirectory() as folder:
        (site := Path(folder, "site.toml")).write_text(SITE, encoding="utf-8")
        options = ["--point", BEDROOM, "--site", site, "--data", folder, "--json"]
        command = [python, "-c", TIMED_COMMAND, "import", log, *options]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["seconds"] == rows
    import_s, judging_s, peak_mb = json.loads(done.stderr.splitlines()[-1])
    print(f"{name}, {rows} rows: import {import_s:.1f} s, judging {judging_s:.1f} s, {peak_mb:.0f} MB")
    return import_s + judging_s, peak_mb


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=4)
    parser.add_argument("--release", type=Path, metavar="PATH")
    asked = parser.parse_args()
    rows = round(asked.days * DAY_S)
    with tempfile.TemporaryDirectory() as folder:
        write_log(log := Path(folder, "log.csv"), rows // 10)
        tenth_s, tenth_mb = cost("now", sys.executable, log, rows // 10)
        write_log(log, rows)
        cpu_s, peak_mb = cost("now", sys.executable, log, rows)
        print(
            f"ten times the rows: {cpu_s / tenth_s:.1f} times the CPU,",
            f"{peak_mb / tenth_mb:.2f} times the memory",
        )
        if asked.release:
            release_s, _ = cost("release", asked.release.absolute() / ".venv/bin/python", log, rows)
            print(f"{cpu_s / release_s:.0%} of the release's CPU")


if __name__ == "__main__":
    main()
