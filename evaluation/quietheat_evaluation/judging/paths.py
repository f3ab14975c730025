"""A receiver's paths through time: which hold at a minute, which are new, and which have moved."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from msgspec import structs

from quietheat_core.levels import SILENCE_DB, energy_sum
from quietheat_core.periods import MINUTE_S
from quietheat_core.quantities import Quantity
from quietheat_evaluation.judging import learning
from quietheat_evaluation.judging.learning import Observation
from quietheat_evaluation.judging.machines import Machines
from quietheat_evaluation.judging.minute import MinuteFeatures
from quietheat_evaluation.judging.prediction import MOVED_DB, Prediction, bounds, predict
from quietheat_store.register.paths import Path, PathSource

MOVED_MINUTES = 5
"""For so long the gain must be off, or back, before the record says so."""
_BACK_DB = 1.5
_NEWS_DB = 1.0
"""A path is kept only if it moves a bound by this much."""
_NO_MATTER_DB = 10.0
"""Nor does a bound matter that is this far under its limit already."""
_MOST_PATHS = 12


class Paths:
    """It holds the paths of all time. Judging a time again first forgets what that time had taught."""

    def __init__(self, records: Iterable[Path] = (), *, hindsight: bool = False) -> None:
        """With `hindsight`, later paths count too, and nothing is learnt or forgotten."""
        self.records = {one.learnt_at: one for one in records}
        self._hindsight = hindsight
        self._kept: list[Path] | None = None
        self._before: dict[int, Path | None] = {}
        """What each changed record was when `changes` was last asked."""
        self._forgotten: dict[int, Path] = {}
        self._latest = max(map(_last_event, self.records.values()), default=0)

    def forget(self, start: int, end: int) -> None:
        """Undo what the minutes of a span have taught."""
        for at, one in list(self.records.items()) if self._latest > start and not self._hindsight else ():
            moves = tuple(move for move in one.moves if not start < move[0] <= end)
            replaced_at = None if start < (one.replaced_at or 0) <= end else one.replaced_at
            self._put(replace(one, moves=moves, replaced_at=replaced_at))
            if start < at <= end:
                self._forgotten[at] = self.records.pop(at)

    def changes(self) -> dict[int, Path | None]:
        """Return what has changed since the last call, by the time of learning. None is one that is gone."""
        before, self._before = self._before, {}
        return {at: self.records.get(at) for at, old in before.items() if old != self.records.get(at)}

    def kept(self, now: int) -> list[Path]:
        """Return the paths that are kept at a moment, oldest first. Time runs forwards until `forget`."""
        if self._kept is None:
            self._kept = [
                self.records[at] for at in sorted(self.records) if self.records[at].is_kept(max(now, at))
            ]
        if self._hindsight:
            nearest = sorted(self._kept, key=lambda one: (not one.stepped, abs(one.learnt_at - now)))
            return sorted(
                (one for one in nearest[: 2 * _MOST_PATHS] if one.is_kept(now)), key=lambda one: one.learnt_at
            )
        return [one for one in self._kept if one.learnt_at <= now and one.is_kept(now)]

    def predictions(self, heard: MinuteFeatures, machines: Machines) -> list[Prediction]:
        """Return what each path that is kept says of a minute. One that has moved says only by how much."""
        found = [predict(one, machines, heard) for one in self.kept(heard.start)]
        return [replace(one, least={}, most={}) if one.path.moved_db(heard.start) else one for one in found]

    def learn(
        self, run: Sequence[Observation], predictions: Sequence[Prediction], limits: Mapping[Quantity, float]
    ) -> float | None:
        """Learn from the unbroken minutes up to now, and return how far a path is newly found to have moved.

        That is 0 when it is back, or when a standstill has measured the path anew.
        """
        if self._hindsight:
            return None
        moves = [by_db for one in predictions if (by_db := self._check(one, run)) is not None]
        new = learning.from_step(run) or learning.from_quiet(run)
        if new and _is_news(new, run, predictions, limits):
            self._add(new, run[-1], predictions)
            moves += [0.0] * (new.source is PathSource.STANDSTILL)
        return max(moves, default=None)

    def _put(self, path: Path) -> None:
        self._before.setdefault(path.learnt_at, self.records.get(path.learnt_at))
        self.records[path.learnt_at], self._kept = path, None
        self._latest = max(self._latest, _last_event(path))

    def _check(self, prediction: Prediction, run: Sequence[Observation]) -> float | None:
        path, now = prediction.path, run[-1].heard.start
        moved = bool(path.moved_db(now))

        def has_turned(by_db: float | None) -> bool:
            return by_db is not None and (abs(by_db) <= _BACK_DB if moved else abs(by_db) > MOVED_DB)

        earlier = run[-MOVED_MINUTES:-1]
        if not has_turned(prediction.moved_db) or len(earlier) < MOVED_MINUTES - 1:
            return None
        if not all(has_turned(predict(path, one.machines, one.heard).moved_db) for one in earlier):
            return None
        by_db = 0.0 if moved else prediction.moved_db or 0.0
        self._put(replace(path, moves=tuple(sorted([*path.moves, (now + MINUTE_S, by_db)]))))
        return by_db

    def _add(self, new: Path, now: Observation, predictions: Sequence[Prediction]) -> None:
        """Add a path. It replaces the quiet minutes that it betters, and the least useful of too many."""
        own = predict(new, now.machines, now.heard).most
        bettered = [
            one.path
            for one in predictions
            if one.path.source is PathSource.QUIET_HOURS and one.most and _is_at(one.path, now.machines)
            if all(
                own.get(quantity, level_db + 1) <= level_db + _NEWS_DB / 2
                for quantity, level_db in one.most.items()
            )
        ]
        others = [one.path for one in predictions if one.path not in bettered]
        # A stop test takes somebody's time, so it is the last to go.
        others.sort(
            key=lambda one: (
                not one.moved_db(new.learnt_at),
                one.source is PathSource.STANDSTILL,
                one.learnt_at,
            )
        )
        for old in [*bettered, *others[: max(len(others) + 1 - _MOST_PATHS, 0)]]:
            self._put(replace(self.records[old.learnt_at], replaced_at=new.learnt_at))
        # What became of it after the time that is judged again still holds.
        earlier = self._forgotten.pop(new.learnt_at, new)
        self._put(replace(new, moves=earlier.moves, replaced_at=earlier.replaced_at))


def _last_event(path: Path) -> int:
    return max(path.learnt_at, path.replaced_at or 0, *(at for at, _ in path.moves))


def _is_at(path: Path, machines: Machines) -> bool:
    then = Machines(path.activity_db, path.speeds_hz, path.plant_db, machines.standing, watched=True)
    return machines.is_like(then)


def _is_news(
    new: Path, run: Sequence[Observation], predictions: Sequence[Prediction], limits: Mapping[Quantity, float]
) -> bool:
    """Return whether a path narrows the bounds that the others give for its own state of the machines."""
    then = next(
        (one for one in reversed(run) if _is_at(new, one.machines) and not one.machines.stopped), run[-1]
    )
    holding = (one.path for one in predictions if not one.path.moved_db(new.learnt_at))
    known = [predict(one, then.machines, then.heard) for one in holding]
    tested = new.source is PathSource.STANDSTILL
    if tested and not any(one.most and one.path.source is new.source for one in known):
        return True
    # Quiet hours are those within the limit, and they clear nothing without a plant microphone.
    clears = tested or (new.plant_db and all(new.most.get(one, 0) <= limits[one] for one in list(limits)[:1]))
    masked = structs.replace(then.heard, steady=dict.fromkeys(new.most, math.inf), recurring={}, stepped={})
    for quantity in limits.keys() & new.most.keys():
        before, most_db = bounds(known, masked, quantity), new.most[quantity]
        no_matter_db = limits[quantity] - _NO_MATTER_DB
        least_db = energy_sum([new.least.get(quantity, SILENCE_DB), before.lines_db])
        raises = least_db > max(before.path_db, before.lines_db, no_matter_db) + _NEWS_DB
        refutes = max(most_db, no_matter_db) < before.suspected_db - _NEWS_DB
        lowers = max(most_db, no_matter_db) < before.most_db - _NEWS_DB and (
            tested or most_db <= limits[quantity]
        )
        if raises or refutes or (clears and lowers):
            return True
    return False
