"""Judges the marked time of some stations, stores the summaries, and raises alerts.

Summaries are written first, and the marks are cleared last, in the transaction that holds the alerts and
their mail. So a crash at any moment only repeats work, and repeated work changes nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from quietheat_core.frame import Frame
from quietheat_core.periods import DAY_S, MINUTE_S, period_at
from quietheat_evaluation.alerting import exceedances
from quietheat_evaluation.evaluator.checkpoints import CheckpointStore
from quietheat_evaluation.evaluator.station_processor import StationProcessor
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.history.stretch import Stretch
from quietheat_store.register import checkpoints, paths, progress
from quietheat_store.register.progress import Pending

_BRIDGED_S = 5 * MINUTE_S
_SUMMARIES_A_COMMIT = 5000


@dataclass(frozen=True, slots=True)
class Job:
    processor: StationProcessor
    marks: list[Pending]
    spans: list[tuple[int, int]]
    marked_starts: frozenset[int]
    """Also of the marks that are not due yet."""

    @property
    def station_id(self) -> str:
        return self.processor.station.id


def job_of(
    repository: SiteRepository,
    processor: StationProcessor,
    marks: list[Pending],
    every_mark: Sequence[Pending],
) -> Job:
    """Late frames also bear on the judged time after them: its Ldn, and the paths that it used."""
    judged_until = processor.progress.judged_until
    wanted = [(mark.start, mark.until) for mark in marks]
    if processor.resumed_at is not None:
        wanted.insert(0, (processor.resumed_at, marks[0].until))
    spans: list[tuple[int, int]] = []
    for start, end in wanted:
        if start < judged_until:
            end = max(end, min(period_at(end + DAY_S, repository.site.calendar).end, judged_until))
        if spans and start <= spans[-1][1] + _BRIDGED_S:
            spans[-1] = (spans[-1][0], max(spans[-1][1], end))
        else:
            spans.append((start, end))
    return Job(processor, marks, spans, frozenset(mark.start for mark in every_mark))


class OvertakenError(Exception):
    """Another process judged a station of the batch. What is still marked is judged in the next round."""


class Batch:
    """After any error its processors may be ahead of what is committed, and must not be used again."""

    def __init__(
        self,
        repository: SiteRepository,
        checkpoint_store: CheckpointStore | None,
        kept_rules: set[str],
        on_minute: Callable[[], None],
    ) -> None:
        """`kept_rules` has the fingerprints that are known to be in the register."""
        self._repository, self._kept_rules, self._on_minute = repository, kept_rules, on_minute
        self._checkpoint_store = checkpoint_store
        self._processors: dict[str, StationProcessor] = {}
        self._stretches: list[Stretch] = []
        self._summary_count = 0
        self._done: list[Job] = []

    def judge(self, job: Job, at_hand: Mapping[str, list[Frame]] | None = None) -> None:
        self._processors[job.station_id] = job.processor
        for start, end in job.spans:
            marked = end in job.marked_starts
            for stretch in job.processor.follow(start, end, at_hand, self._on_minute, next_is_marked=marked):
                self._stretches.append(stretch)
                self._summary_count += len(stretch.summaries)
                # What the processor takes up next may rest on these summaries.
                if at_hand is None and stretch.end < job.spans[-1][1]:
                    self.commit()
        self._done.append(job)
        if self._summary_count > _SUMMARIES_A_COMMIT:
            self.commit()

    def commit(self) -> None:
        repository, stretches, done = self._repository, self._stretches, self._done
        self._stretches, self._summary_count, self._done = [], 0, []
        if not stretches and not done:
            return
        self._keep_rules(stretches)
        repository.levels.write_summaries([summary for one in stretches for summary in one.summaries])
        ends: defaultdict[str, int] = defaultdict(int)
        for stretch in stretches:
            ends[stretch.station.id] = max(ends[stretch.station.id], stretch.end)
        processors = {station: self._processors[station] for station in ends}
        saved = (
            [job.processor.checkpoint(self._checkpoint_store) for job in done]
            if self._checkpoint_store
            else []
        )
        with repository.register.write() as connection:
            won = progress.advance(connection, {key: (processors[key].progress, ends[key]) for key in ends})
            lost = ends.keys() - won.keys()
            # Another process judged these meanwhile, and our summaries may have replaced newer ones.
            spans = [(one.station.id, one.start, one.end) for one in stretches if one.station.id in lost]
            spans += [
                (one.station.id, one.provisional_since, one.end) for one in stretches if one.provisional_since
            ]
            progress.mark(connection, spans, repository.clock())
            paths.save(connection, [path for one in stretches if one.station.id in won for path in one.paths])
            exceedances.follow(connection, repository, [one for one in stretches if one.station.id in won])
            progress.clear(
                connection, [mark for job in done if job.station_id not in lost for mark in job.marks]
            )
            kept = {key: span for key in won if (span := processors[key].checkpoints_to_keep())}
            checkpoints.renew(connection, kept, [one for one in saved if one and one.station in won])
        for station, advanced in won.items():
            processors[station].progress = advanced
        if lost:
            raise OvertakenError

    def _keep_rules(self, stretches: Sequence[Stretch]) -> None:
        used = {one.rules.fingerprint: one.rules for one in stretches}
        if new := sorted(used.keys() - self._kept_rules):
            with self._repository.register.write() as connection:
                for fingerprint in new:
                    progress.keep_rules(connection, fingerprint, used[fingerprint].to_json())
            self._kept_rules.update(new)
