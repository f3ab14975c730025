"""The result of judging, as the evaluator hands it to alerting and maintenance."""

from collections import defaultdict
from dataclasses import dataclass, field

from quietheat_core.periods import Period
from quietheat_core.site import Station
from quietheat_evaluation.judging.accumulator import Standing
from quietheat_evaluation.judging.rules import Rules
from quietheat_store.levels import Summary
from quietheat_store.register.paths import Path


@dataclass(slots=True)
class Stretch:
    """What came of judging some time of one period."""

    station: Station
    rules: Rules
    period: Period
    start: int
    end: int
    summaries: list[Summary] = field(default_factory=list)
    standings: defaultdict[str, list[Standing]] = field(default_factory=lambda: defaultdict(list))
    """By address, in order of time."""
    passing: set[str] = field(default_factory=set)
    """The addresses whose period passes, as it stands."""
    paths: list[tuple[str, int, Path | None]] = field(default_factory=list)
    """Those that are new, changed or gone, by address and time of learning."""
    provisional_since: int | None = None
    """If it was judged without the earlier part of its period: from when on all must be judged again."""
