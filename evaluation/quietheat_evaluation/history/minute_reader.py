"""Reads a station's stored time and judges each minute. `assess` and the evaluator both use it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from quietheat_core.frame import FRAME_S, Frame
from quietheat_core.periods import HOUR_S, MINUTE_S, Period, minute_of, period_at
from quietheat_core.site import Role, Station
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.history.summaries import read_minute
from quietheat_evaluation.judging.attribution import attribute
from quietheat_evaluation.judging.baseline import LOOK_BACK_S, BaselineHistory
from quietheat_evaluation.judging.circumstances import Circumstances
from quietheat_evaluation.judging.clipping import clip
from quietheat_evaluation.judging.features import FeatureExtractor
from quietheat_evaluation.judging.machines import machines_of
from quietheat_evaluation.judging.minute import Minute, MinuteFeatures
from quietheat_evaluation.judging.paths import Paths
from quietheat_evaluation.judging.recent import WINDOW_S
from quietheat_evaluation.judging.rules import Rules
from quietheat_store.levels import Grain
from quietheat_store.register import progress
from quietheat_store.register.paths import LIFE_S, Path

_READ_S = 2 * HOUR_S


@dataclass(frozen=True, slots=True)
class Step:
    """One minute of a station, by point id. A point with no data is absent."""

    start: int
    minutes: dict[str, Minute]
    frames: Mapping[str, list[Frame]]
    """Lacks a point whose frames have expired."""


class MinuteReader:
    """It remembers what it has read. Where it starts anew, it reads the time before."""

    def __init__(
        self,
        repository: SiteRepository,
        station: Station,
        *,
        in_order: bool = False,
        hindsight: bool = False,
        paths_until: float = math.inf,
    ) -> None:
        """`in_order` promises that all earlier time is judged and stored, as the evaluator does.

        With `hindsight`, paths that were learnt later count too, up to `paths_until`: those from after a
        repair say nothing of the time before it.
        """
        self._repository, self._station = repository, station
        self._in_order, self._hindsight, self._paths_until = in_order, hindsight, paths_until
        self._extractor, self._history = FeatureExtractor(), BaselineHistory()
        self._paths: defaultdict[str, Paths] | None = None
        self._position: int | None = None
        self._period: Period | None = None

    def addresses(self, rules: Rules) -> dict[str, str]:
        """Return the id of each point, by its address."""
        return {f"{self._station.id}/{point_id}": point_id for point_id in rules.points}

    def begin(self, start: int) -> None:
        """Start at a moment before which nothing bears on the station."""
        self._position = start

    def skip_to(self, start: int) -> None:
        """Go on at a moment. Nothing is stored between it and the end of what was read."""
        self._position = None if self._position is None else start

    def recall(self, rules: Rules, start: int) -> dict[str, list[Minute]]:
        """Go on at a moment, and return the stored minutes that bear on it, by point id."""
        stored = self._stored_before(rules, start)
        self._remember(rules, start, stored)
        return stored

    def path_changes(self) -> list[tuple[str, int, Path | None]]:
        """Return the paths that are new, changed or gone since the last call, by address and time."""
        return [
            (f"{self._station.id}/{point_id}", at, path)
            for point_id, own in (self._paths or {}).items()
            for at, path in own.changes().items()
        ]

    def steps(
        self, rules: Rules, start: int, end: int, at_hand: Mapping[str, list[Frame]] | None = None
    ) -> Iterator[Step]:
        """Yield the clock's minutes in a span. `at_hand` may hold the frames of new time."""
        self._recall(rules, minute_of(start))
        yield from self._go(rules, start, end, at_hand)

    def short_steps(self, rules: Rules, start: int, end: int) -> Iterator[Step]:
        """Yield minutes counted from `start`, for a short reading. The last takes what is left over."""
        ids = self.addresses(rules)
        frames = self._repository.levels.frames(list(ids), start - FRAME_S + 1, end)
        if not any(frames.values()):
            yield from self.steps(rules, start, end)
            return
        self._recall(rules, minute_of(start))
        self._position = None
        starts = list(range(start, max(end - MINUTE_S, start) + 1, MINUTE_S))
        for first, last in zip(starts, [*starts[1:], end], strict=True):
            inside = {ids[address]: part for address in ids if (part := clip(frames[address], first, last))}
            yield self._step(rules, first, self._extractor.minute(rules, inside, first, last - first), inside)

    def _recall(self, rules: Rules, start: int) -> None:
        """Bring what is remembered to where it would be after judging all time up to `start`."""
        if self._paths is None:
            self._paths = self._read_paths(rules, start)
        if self._position != start and not self._in_order:
            self._judge_marked(
                rules, start - (LIFE_S if rules.references and not self._hindsight else LOOK_BACK_S), start
            )
        self._move_to(rules, start)

    def _read_paths(self, rules: Rules, start: int) -> defaultdict[str, Paths]:
        if not any(point.is_reference for point in self._station.points) and not rules.references:
            return defaultdict(Paths)
        if not self._hindsight:
            stored = self._repository.paths(self._station, start - LIFE_S)
            return defaultdict(Paths, {point_id: Paths(own) for point_id, own in stored.items()})
        ahead = MinuteReader(self._repository, self._station)
        ahead._paths = known = ahead._read_paths(rules, start)
        ahead._judge_marked(rules, start - LIFE_S, start + LIFE_S)
        allowed = {
            key: [one for at, one in own.records.items() if at <= self._paths_until]
            for key, own in known.items()
        }
        return defaultdict(Paths, {key: Paths(own, hindsight=True) for key, own in allowed.items()})

    def _judge_marked(self, rules: Rules, start: int, end: int) -> None:
        """Judge what the evaluator has yet to judge in a span, since its stored minutes and paths lack it."""
        if not _looks_back(rules):
            return
        with self._repository.register.read() as connection:
            marks = progress.marked(connection, self._station.id, end)
        for mark in marks:
            first, last = max(mark.start, start, self._position or 0), min(mark.until + LOOK_BACK_S, end)
            if last - first > _READ_S:
                first = minute_of(
                    self._repository.levels.first_frame(self._station.addresses, first, last) or last
                )
            if first < last:
                self._move_to(rules, first)
                for _ in self._go(rules, first, last, None):
                    pass

    def _move_to(self, rules: Rules, start: int) -> None:
        """Remember the time just before `start`, from the stored minutes and frames."""
        if self._position == start:
            return
        if self._position is not None and 0 < start - self._position <= LOOK_BACK_S and not self._in_order:
            for _ in self._go(rules, self._position, start, None):
                pass
            return
        self._remember(rules, start, self._stored_before(rules, start) if _looks_back(rules) else {})

    def _stored_before(self, rules: Rules, start: int) -> dict[str, list[Minute]]:
        ids = self.addresses(rules)
        stored = self._repository.levels.summaries(Grain.MINUTE, list(ids), start - LOOK_BACK_S, start)
        return {ids[address]: list(map(read_minute, own)) for address, own in stored.items()}

    def _remember(self, rules: Rules, start: int, stored: Mapping[str, list[Minute]]) -> None:
        ids, levels = self.addresses(rules), self._repository.levels
        self._extractor, self._history, self._position = FeatureExtractor(), BaselineHistory(), start
        frames = levels.frames([one for one in ids if ids[one] in rules.traced], start - WINDOW_S, start)
        self._extractor.remember(rules, {ids[address]: own for address, own in frames.items()}, start)
        minutes: defaultdict[int, dict[str, Minute]] = defaultdict(dict)
        for point_id, earlier in stored.items():
            for minute in earlier:
                minutes[minute.start][point_id] = minute
        for moment, own in sorted(minutes.items()):
            self._history.remember(rules, moment, own, machines_of(rules, own))

    def _go(
        self, rules: Rules, start: int, end: int, at_hand: Mapping[str, list[Frame]] | None
    ) -> Iterator[Step]:
        whole, self._position = not (start % MINUTE_S or end % MINUTE_S), None
        for own in (self._paths or {}).values():
            own.forget(start, end)
        while start < end:
            until = min(minute_of(start) + _READ_S, end)
            yield from self._read(rules, start, until, at_hand)
            start = until
        self._position = end if whole else None

    def _read(
        self, rules: Rules, start: int, end: int, at_hand: Mapping[str, list[Frame]] | None
    ) -> Iterator[Step]:
        ids, levels = self.addresses(rules), self._repository.levels
        found = levels.frames(list(ids), start - FRAME_S + 1, end) if at_hand is None else at_hand
        frames: defaultdict[int, dict[str, list[Frame]]] = defaultdict(dict)
        for address, point_id in ids.items():
            for frame in clip(found.get(address, ()), start, end):
                frames[minute_of(frame.start)].setdefault(point_id, []).append(frame)

        # Where the frames have expired, the stored minute still says what was heard.
        expired: defaultdict[int, dict[str, MinuteFeatures]] = defaultdict(dict)
        if at_hand is None:
            for address, stored in levels.summaries(Grain.MINUTE, list(ids), start, minute_of(end)).items():
                for summary in stored:
                    if ids[address] not in frames.get(summary.start, ()):
                        expired[summary.start][ids[address]] = read_minute(summary).heard

        for minute in sorted(frames.keys() | expired.keys()):
            first, last = max(minute, start), min(minute + MINUTE_S, end)
            heard = self._extractor.minute(rules, frames[minute], first, last - first)
            yield self._step(rules, first, heard | expired[minute], frames[minute])

    def _step(
        self, rules: Rules, start: int, heard: dict[str, MinuteFeatures], frames: Mapping[str, list[Frame]]
    ) -> Step:
        if self._period is None or not self._period.start <= start < self._period.end:
            self._period = period_at(start, self._repository.site.calendar)
        paths = defaultdict(Paths) if self._paths is None else self._paths
        return Step(
            start,
            attribute(rules, start, self._period, heard, self.circumstances, self._history, paths),
            frames,
        )

    @cached_property
    def circumstances(self) -> Circumstances:
        return self._repository.circumstances(self._station)


def _looks_back(rules: Rules) -> bool:
    """Return whether a station's minutes rest on the minutes before them, and not only on their frames."""
    return bool(rules.references) or any(point.role is Role.FLOOR for point in rules.points.values())
