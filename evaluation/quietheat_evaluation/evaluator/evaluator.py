"""The evaluator: decides which marked time is judged when.

Stations that only go on by a few minutes are judged together, and those that are about to fail come
first: a whole fleet ends its minute at once. Longer work is done beside that, and gives way to it.
While a station waits for that, its new minutes are judged provisionally.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import groupby

from quietheat_core.errors import UnavailableError
from quietheat_core.frame import FRAME_S, Frame
from quietheat_core.outage import Outage
from quietheat_core.periods import DAY_S, MINUTE_S, minute_of
from quietheat_evaluation.evaluator.batch import Batch, Job, OvertakenError, job_of
from quietheat_evaluation.evaluator.checkpoints import CheckpointStore
from quietheat_evaluation.evaluator.lanes import Lanes
from quietheat_evaluation.evaluator.provisional import ProvisionalProcessor
from quietheat_evaluation.evaluator.station_processor import StationProcessor
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.judging.baseline import LOOK_BACK_S
from quietheat_store.levels import Grain
from quietheat_store.register import checkpoints, progress
from quietheat_store.register.progress import Pending

log = logging.getLogger(__name__)

GRACE_S = 8
"""How long after its end a minute waits for the frames of all points."""
_LONGEST_GRACE_S = 22
"""How long it waits for the last frame of a point that has sent the others."""
_ROUND_S = 0.5
_SETTLE_S = 3
_LONGEST_SETTLING_S = 60
"""A backlog is judged once it has stopped coming in, or after this long."""
_LIVE_S = 5 * MINUTE_S
_SHORT_S = 20 * MINUTE_S
_STATIONS_A_BATCH = 100
_STATION_MINUTES_A_READ = 40
"""Empirical. More frames leave the processor's cache, and set off the garbage collector."""
_GIVE_WAY_S, _GIVE_WAY_FIRST_S = 0.1, 30
"""At each minute that it judges, and before each station. So long work slows down, but never stops."""


class Evaluator:
    """`repository` is asked anew in each round, so the site may change. Rounds leave what it `owns` not."""

    def __init__(
        self,
        repository: Callable[[], SiteRepository],
        *,
        current: tuple[int, int] = (0, 0),
        owns: Callable[[str], bool] = lambda _: True,
        checkpoint_store: CheckpointStore | None = None,
    ) -> None:
        self.outage = Outage(log, "The store")
        self._repository, self._current, self._owns, self._checkpoint_store = (
            repository,
            current,
            owns,
            checkpoint_store,
        )
        self._processors: dict[str, StationProcessor] = {}
        self._settling_since: dict[str, float] = {}
        self._incomplete: dict[str, list[Pending]] = {}
        self._kept_rules: set[str] = set()
        self._idle = threading.Event()

    def run(self, stop: threading.Event) -> None:
        lanes = Lanes(partial(self._judge_aside, stop), self._await_pause)
        try:
            while not stop.wait(_ROUND_S):
                self._idle.clear()
                try:
                    lanes.collect()
                    self._round(stop, lanes)
                except UnavailableError as error:
                    self.outage.failed(error)
                self._idle.set()
        finally:
            stop.set()
            self._idle.set()
            lanes.close()

    def judge_due(self, stop: threading.Event | None = None) -> None:
        """One round: the minutes that have ended, and backlogs that have settled."""
        self._round(stop or threading.Event(), None)

    def catch_up(self, station_id: str | None = None) -> None:
        """Judges all that is marked now, without waiting. It is safe beside a running evaluator."""
        repository = self._repository()
        for _ in range(5):
            with repository.register.read() as connection:
                due = list(_by_station(repository, progress.marked(connection, station_id)))
            for first in range(0, len(due), _STATIONS_A_BATCH):
                self._judge(repository, self._jobs(repository, due[first : first + _STATIONS_A_BATCH], None))
            if self._processors.keys() >= set(due):
                return

    def _round(self, stop: threading.Event, lanes: Lanes | None) -> None:
        repository = self._repository()
        now = repository.clock()
        with repository.register.read() as connection:
            marks = progress.marked(connection, before=int(now) - GRACE_S - MINUTE_S + 1)
        marked = _by_station(repository, [mark for mark in marks if mark.until + GRACE_S <= now])
        if not marked:
            self.outage.recovered()
        if lanes is not None:
            marked = {
                key: self._unseen(key, own, now) if key in lanes else own for key, own in marked.items()
            }
        due = [key for key, own in marked.items() if own and self._ready(key, own, now)]
        due.sort(key=lambda key: (-self._urgency(key), marked[key][0].start))
        for first in range(0, len(due), _STATIONS_A_BATCH):
            # With the next minute, the urgent ones are due again.
            if stop.is_set() or (first and minute_of(repository.clock() - GRACE_S) > now - GRACE_S):
                return
            some = due[first : first + _STATIONS_A_BATCH]
            if lanes is None:
                self._judge(repository, self._jobs(repository, some, now), patient=True)
                continue
            jobs = self._jobs(repository, [key for key in some if key not in lanes], now)
            for job in jobs:
                if not _is_short(job):
                    lanes.add(job.station_id, slow=sum(end - start for start, end in job.spans) > DAY_S)
            self._judge(repository, [job for job in jobs if job.station_id not in lanes], patient=True)
            with lanes.holding(set(some) - {job.station_id for job in jobs}) as waiting:
                self._judge(repository, self._provisional_jobs(repository, waiting, now), patient=True)

    def _unseen(self, station_id: str, marks: Sequence[Pending], now: float) -> list[Pending]:
        processor = self._processors.get(station_id)
        return _new_minutes(marks, processor.progress.judged_until if processor else 0, now)

    def _urgency(self, station_id: str) -> int:
        return processor.urgency if (processor := self._processors.get(station_id)) else 0

    def _ready(self, station_id: str, marks: Sequence[Pending], now: float) -> bool:
        if not self._owns(station_id):
            self._processors.pop(station_id, None)
            return False
        if self._incomplete.get(station_id) == marks and now < marks[-1].until + _LONGEST_GRACE_S:
            return False
        arriving = any(mark.until < now - _LIVE_S and mark.marked_at > now - _SETTLE_S for mark in marks)
        if arriving and now - self._settling_since.setdefault(station_id, now) < _LONGEST_SETTLING_S:
            return False
        self._settling_since.pop(station_id, None)
        return True

    def _jobs(self, repository: SiteRepository, station_ids: Sequence[str], now: float | None) -> list[Job]:
        """Return the jobs for what is marked by now, and, unless `now` is None, has ended by then."""
        with repository.register.read() as connection:
            seen = progress.progress_of(connection, station_ids)
            marks = progress.marked_of(connection, station_ids)
            marked = _by_station(
                repository, [one for one in marks if now is None or one.until + GRACE_S <= now]
            )
            fresh = {}
            for station_id, own in marked.items():
                station, processor = (
                    repository.site.stations_by_id[station_id],
                    self._processors.get(station_id),
                )
                fits = (
                    processor
                    and not isinstance(processor, ProvisionalProcessor)
                    and processor.progress == seen[station_id]
                    and processor.adopts(repository, station)
                )
                if not (processor and fits and processor.continues_at(own[0].start)):
                    fresh[station_id] = StationProcessor(
                        repository, station, seen[station_id], current=self._current
                    )
            kept = (
                checkpoints.checkpoints(connection, list(fresh)) if fresh and self._checkpoint_store else []
            )
        for station_id, saved in groupby(kept, lambda one: one.station):
            if self._checkpoint_store:
                fresh[station_id].resume(self._checkpoint_store, list(saved), marked[station_id][0].start)
        _begin_new(repository, [(processor, marked[key][0].start) for key, processor in fresh.items()])
        self._processors |= fresh
        every = _by_station(repository, marks)
        return [job_of(repository, self._processors[key], own, every[key]) for key, own in marked.items()]

    def _provisional_jobs(
        self, repository: SiteRepository, station_ids: Sequence[str], now: float
    ) -> list[Job]:
        """Return the jobs for the new minutes of stations whose longer work has yet to begin."""
        if not station_ids:
            return []
        with repository.register.read() as connection:
            seen = progress.progress_of(connection, station_ids)
            marked = _by_station(repository, progress.marked_of(connection, station_ids))
        jobs = []
        for station_id, own in marked.items():
            if not (new := _new_minutes(own, seen[station_id].judged_until, now)):
                continue
            station, processor = repository.site.stations_by_id[station_id], self._processors.get(station_id)
            if not (
                isinstance(processor, ProvisionalProcessor)
                and processor.progress == seen[station_id]
                and processor.adopts(repository, station)
                and processor.continues_at(new[0].start)
            ):
                processor = ProvisionalProcessor(repository, station, seen[station_id])
                processor.begin(new[0].start)
                self._processors[station_id] = processor
            jobs.append(job_of(repository, processor, new, own))
        return jobs

    def _await_pause(self) -> None:
        self._idle.wait(_GIVE_WAY_FIRST_S)

    def _judge_aside(self, stop: threading.Event, station_id: str) -> None:
        def give_way() -> None:
            self._idle.wait(_GIVE_WAY_S)
            if stop.is_set():
                raise _StoppedError

        repository = self._repository()
        if self._owns(station_id) and not stop.is_set():
            self._judge(
                repository, self._jobs(repository, [station_id], repository.clock()), on_minute=give_way
            )

    def _judge(
        self,
        repository: SiteRepository,
        jobs: Sequence[Job],
        *,
        patient: bool = False,
        on_minute: Callable[[], None] = lambda: None,
    ) -> None:
        batch = Batch(repository, self._checkpoint_store, self._kept_rules, on_minute)
        with self._forgetting(jobs):
            for job, at_hand in _with_frames(repository, jobs):
                self._incomplete.pop(job.station_id, None)
                if patient and at_hand is not None and _awaits_frames(job, at_hand, repository.clock()):
                    self._incomplete[job.station_id] = job.marks
                else:
                    batch.judge(job, at_hand)
            batch.commit()
        if jobs:
            self.outage.recovered()

    @contextmanager
    def _forgetting(self, jobs: Sequence[Job]) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            for job in jobs:
                self._processors.pop(job.station_id, None)
            if not isinstance(error, OvertakenError | _StoppedError):
                raise


class _StoppedError(Exception):
    """The service is stopping. The marks stay."""


def _by_station(repository: SiteRepository, marks: Sequence[Pending]) -> dict[str, list[Pending]]:
    """Marks of a station that the site lacks stay, in case it comes back."""
    found: dict[str, list[Pending]] = {}
    for mark in marks:
        if mark.station in repository.site.stations_by_id:
            found.setdefault(mark.station, []).append(mark)
    return found


def _new_minutes(marks: Sequence[Pending], judged_until: int, now: float) -> list[Pending]:
    """Return the ended marks of time that was never judged, if that is only the last few minutes."""
    new = [mark for mark in marks if judged_until < mark.until <= now - GRACE_S]
    return new if new and new[0].start >= max(judged_until, now - _SHORT_S) else []


def _begin_new(repository: SiteRepository, starts: Sequence[tuple[StationProcessor, int]]) -> None:
    """One query shows which stations are new indeed: the level store may have outlived the register."""
    now = int(repository.clock())
    new = [(one, start) for one, start in starts if not one.progress.round and start > now - _SHORT_S]
    addresses = [address for processor, _ in new for address in processor.station.addresses]
    since = now - _SHORT_S - LOOK_BACK_S - DAY_S
    known = repository.levels.summaries(Grain.PERIOD, addresses, since, now + DAY_S) if new else {}
    for processor, start in new:
        if not any(known[address] for address in processor.station.addresses):
            processor.begin(start)


def _is_short(job: Job) -> bool:
    start, end = job.spans[0][0], job.spans[-1][1]
    return len(job.spans) == 1 and end - start <= _SHORT_S and job.processor.continues_at(start)


def _with_frames(
    repository: SiteRepository, jobs: Sequence[Job]
) -> Iterator[tuple[Job, Mapping[str, list[Frame]] | None]]:
    """One query serves many stations that only go on by the same few minutes."""
    groups: defaultdict[tuple[int, int], list[Job]] = defaultdict(list)
    for job in jobs:
        if _is_short(job):
            groups[job.spans[0]].append(job)
        else:
            yield job, None
    for (start, end), alike in groups.items():
        count = _STATION_MINUTES_A_READ * MINUTE_S // (end - start)
        for some in (alike[first : first + count] for first in range(0, len(alike), count)):
            addresses = [one for job in some for one in job.processor.station.addresses]
            frames = repository.levels.frames(addresses, start, end)
            yield from ((job, frames) for job in some)


def _awaits_frames(job: Job, frames: Mapping[str, list[Frame]], now: float) -> bool:
    """Return whether a point has yet to send its last frame of the minute.

    To judge a minute again for a frame that is a few seconds late costs ten times as much as waiting.
    """
    end = job.spans[-1][1]
    lasts = (frames[address][-1].start for address in job.processor.station.addresses if frames[address])
    return now < end + _LONGEST_GRACE_S and any(end - MINUTE_S <= last < end - FRAME_S for last in lasts)
