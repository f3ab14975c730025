"""Fuzzes a parser under a cap on memory and on each input's time: python -m benchmarks.fuzz logs|wav|frames

Each input is made from its seed alone, so `--seed N --count 1` repeats one. The exit status is 1 after any
crash, hang or unsound result.
"""

import argparse
import os
import random
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

TRIALS = {"frames": "try_packed_frames", "logs": "try_meter_log", "wav": "try_wav"}
HANG_CPU_S = 10


class Hang(BaseException):
    """Not an Exception, so that no parser can take it for a refusal."""


def hang(*_):
    raise Hang(f"one input took over {HANG_CPU_S} s of CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parser", choices=TRIALS)
    parser.add_argument("--minutes", type=float, default=10, help="of CPU time")
    parser.add_argument("--memory-mb", type=int, default=1024, help="the cap on the address space")
    parser.add_argument("--seed", type=int, default=0, help="the first input's")
    parser.add_argument("--count", type=int, default=sys.maxsize)
    asked = parser.parse_args()
    # Each of numpy's threads reserves address space, so they are limited before it is loaded.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from testbed import fuzzing

    resource.setrlimit(resource.RLIMIT_AS, (asked.memory_mb * 2**20, resource.RLIM_INFINITY))
    signal.signal(signal.SIGPROF, hang)
    warnings.simplefilter("error", RuntimeWarning)
    trial, outcomes, faults = getattr(fuzzing, TRIALS[asked.parser]), Counter(), set()
    end = time.process_time() + 60 * asked.minutes
    with tempfile.TemporaryDirectory() as folder:
        while outcomes.total() < asked.count and time.process_time() < end:
            seed = asked.seed + outcomes.total()
            signal.setitimer(signal.ITIMER_PROF, HANG_CPU_S)
            try:
                outcomes["read" if trial(random.Random(seed), Path(folder)) else "refused"] += 1
            except (Exception, Hang) as error:  # noqa: BLE001
                outcomes["failed"] += 1
                last = traceback.extract_tb(error.__traceback__)[-1]
                if (last.filename, last.lineno) not in faults:
                    faults.add((last.filename, last.lineno))
                    print(f"seed {seed}:", *traceback.format_exception(error, limit=-3), flush=True)
    signal.setitimer(signal.ITIMER_PROF, 0)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{asked.parser}: {outcomes.total()} inputs in {time.process_time():.0f} s of CPU,",
        f"{peak_mb:.0f} MB at most:",
        ", ".join(f"{outcomes[name]} {name}" for name in ("read", "refused", "failed")),
    )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
