"""Right and wrong verdicts on 400 seeded scenes of 10 minutes: python -m benchmarks.scenes

The scenes are mixtures of synthetic sound and of the recordings in QUIETHEAT_REFERENCE_DATA, not field data.
They rest on 136 rooms at 34 stations: each room is judged with three different kits.
Work on the judging with `--part tuning`, and quote the other part.
"""

from collections import Counter
from functools import partial
from itertools import groupby

from benchmarks.scenes import product
from benchmarks.scenes.product import share
from benchmarks.scenes.scene import COUNT, PER_STATION, kind_of
from benchmarks.scenes.stations import KINDS, STOPPING
from benchmarks.scenes.trial import outcomes

LEVEL_WITHIN_DB = 1.5
FIRST = 102 * PER_STATION
"""The judging was corrected on the earlier scenes of both parts, so figures come from later ones."""


def _limit(row: dict) -> bool:
    return "limit" in row["alerts"]


def _alerted(row: dict) -> bool:
    return _limit(row) or "unexplained" in row["alerts"]


def _provable(row: dict) -> bool:
    """Whether the station is guilty, and its lines alone exceed a limit or a stop test was made."""
    return row["guilty"] and (row["tonal"] or row["stop_test"])


def _near(row: dict) -> bool:
    return row["error_db"] is not None and abs(row["error_db"]) <= LEVEL_WITHIN_DB


def figures(rows: list[dict]) -> dict[str, str]:
    guilty = [row for row in rows if row["guilty"]]
    provable = list(filter(_provable, rows))
    watched = [row for row in provable if row["watched"]]
    innocent = [row for row in rows if not row["guilty"]]
    referenced = [row for row in innocent if row["references"]]
    return {
        "Guilty: pass (target: none)": share(row["verdict"] == "pass" for row in guilty),
        "Guilty: `limit` or `unexplained` (99 %)": share(map(_alerted, guilty)),
        "Guilty, tonal or with a known path: `limit` (97 %)": share(map(_limit, provable)),
        "  of those alerts, level within 1.5 dB (95 %)": share(map(_near, filter(_limit, provable))),
        "Innocent with a reference: `limit` (at most 0.5 %)": share(map(_limit, referenced)),
        "Tonal or known, and a live reference hears the source: `limit`": share(map(_limit, watched)),
        "  of those alerts, level within 1.5 dB": share(map(_near, filter(_limit, watched))),
        "Innocent with a reference: `unexplained`": share(
            "unexplained" in row["alerts"] for row in referenced
        ),
        "Innocent with no reference: `limit`": share(
            _limit(row) for row in innocent if not row["references"]
        ),
        "Innocent: pass": share(row["verdict"] == "pass" for row in innocent),
    }


MISSES = {
    "false pass": lambda row: row["guilty"] and row["verdict"] == "pass",
    "no alert": lambda row: row["guilty"] and not _alerted(row),
    "no limit": lambda row: _provable(row) and not _limit(row),
    "level off": lambda row: _provable(row) and _limit(row) and not _near(row),
    "false limit": lambda row: not row["guilty"] and bool(row["references"]) and _limit(row),
}


def _described(row: dict) -> str:
    kit = row["kit"] + " + stop test" * row["stop_test"] + ", source unwatched" * (not row["watched"])
    lines = "" if row["lines_db"] is None else f" (lines {row['lines_db']:.1f})"
    others = ", ".join(f"{name} {level:.0f}" for name, level in row["others"].items())
    error = "none" if row["error_db"] is None else f"{row['error_db']:+.1f} dB"
    return (
        f"{row['kind']}; kit {kit}; {row['quantity']} {row['true_db']:.1f}{lines}; {others}; "
        f"got {row['verdict']}, alerts {row['alerts']}, level {error}"
    )


def report(answers: dict[str, list[dict]]) -> None:
    rows = answers["Quietheat"]
    for row in rows:
        if missed := [name for name, is_miss in MISSES.items() if is_miss(row)]:
            print(f"{row['number']:3} {', '.join(missed).upper()}: {_described(row)}")
    print(f"\nMisses by kind, as {' / '.join(answers)}")
    print(f"{'':16}{'scenes':>6}" + "".join(f"{name:>14}" for name in MISSES))
    for kind, count in Counter(row["kind"] for row in rows).items():
        own = [[row for row in column if row["kind"] == kind] for column in answers.values()]
        cells = ("/".join(str(sum(map(is_miss, column))) for column in own) for is_miss in MISSES.values())
        print(f"{kind:16}{count:6}" + "".join(f"{cell:>14}" for cell in cells))
    print(f"\nThe pump never stops in {share(row['kind'] not in STOPPING for row in rows)}.")
    print(f"Other sound is louder than the station in {share(row['others_louder'] for row in rows)}.")
    print(f"A stop test was made in {share(row['stop_test'] for row in rows)}.")
    print(
        "Kits:",
        ", ".join(f"{kit} {count}" for kit, count in Counter(row["kit"] for row in rows).items()),
        "\n",
    )
    product.print_figures({name: figures(column) for name, column in answers.items()})


def _numbers(text: str) -> list[int]:
    return sorted({int(one) for one in text.split(",")})


def main() -> None:
    parser = product.parser_of(__doc__)
    parser.add_argument("--count", type=int, default=COUNT, help="the first so many of the chosen scenes")
    parser.add_argument("--first", type=int, default=FIRST, help="the number of the first scene")
    parser.add_argument("--kind", choices=KINDS, action="append", help="only stations of this kind")
    parser.add_argument("--only", type=_numbers, metavar="N,N", help="only these scenes")
    options = parser.parse_args()
    numbers = options.only or range(options.first, options.first + max(COUNT, options.count))
    numbers = [number for number in numbers if kind_of(number) in (options.kind or KINDS)][: options.count]
    if not numbers or numbers[0] < 0:
        parser.error("no such scenes")
    stations = [list(own) for _, own in groupby(numbers, lambda number: number // PER_STATION)]
    run = partial(outcomes, product.reference_data(), options.part, options.cache)
    product.compare(__package__, options, partial(product.gathered, run, stations, options.jobs), report)


if __name__ == "__main__":
    main()
