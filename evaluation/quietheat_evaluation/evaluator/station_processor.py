"""Follows one station through time for the evaluator, and remembers where it stands.

New minutes cost only themselves. After a restart, or for late frames, it goes on from a checkpoint of
a few minutes before. Without one it takes up from the stored summaries, at the start of the hour.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

from quietheat_core.frame import Frame
from quietheat_core.periods import DAY_S, MINUTE_S, Part, Period, minute_of, period_on, periods_between
from quietheat_core.site import Station
from quietheat_evaluation.evaluator.aggregation import PeriodAggregator, hour_of
from quietheat_evaluation.evaluator.checkpoints import FORMAT, CheckpointStore, State, interval_of
from quietheat_evaluation.history.minute_reader import MinuteReader
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.history.stretch import Stretch
from quietheat_evaluation.history.summaries import read_minute
from quietheat_evaluation.judging.rules import Rules
from quietheat_evaluation.judging.statistics import Histogram, histogram_of, parse_histogram
from quietheat_store.levels import Grain
from quietheat_store.register.checkpoints import Checkpoint
from quietheat_store.register.progress import Progress
from quietheat_store.register.retention import LATE_S

_LONG_S = 7 * DAY_S
_LONGEST_REWIND_S = 30 * MINUTE_S


def _basis(rules: Rules, repository: SiteRepository) -> str:
    """Return what must stay the same for a station's state to hold."""
    return f"{rules.fingerprint} {repository.site.timezone} {repository.site.calendar.nights}"


class StationProcessor:
    def __init__(
        self,
        repository: SiteRepository,
        station: Station,
        progress: Progress,
        *,
        current: tuple[int, int] = (0, 0),
    ) -> None:
        """Periods that start in the span `current` take today's settings, even if they have ended."""
        self.station = station
        self.progress = progress
        self._repository, self._current = repository, current
        self._reader = MinuteReader(repository, station, in_order=True)
        self._rules = repository.current_rules(station)
        self._period: Period | None = None
        self._position: int | None = None
        self._aggregators: dict[str, PeriodAggregator] = {}
        self._histograms: dict[str, dict[int, Histogram]] = {}
        self._basis = _basis(self._rules, repository)
        self._exceeded_at = 0
        self._checkpoint_at = 0
        """The position of the newest checkpoint that still holds."""
        self._kept: tuple[int, int] | None = None
        self.resumed_at: int | None = None
        """Where a checkpoint or `begin` has put it, until it goes on from there."""

    @property
    def urgency(self) -> int:
        """The start of its last minute that exceeded without failing yet, or 0 if that is long ago."""
        lately = self._exceeded_at > (self._position or 0) - self._rules.judging.window_minutes * MINUTE_S
        return self._exceeded_at if lately else 0

    def adopts(self, repository: SiteRepository, station: Station) -> bool:
        """Goes on with a reloaded site, if that judges the station alike."""
        if _basis(repository.current_rules(station), repository) != self._basis:
            return False
        self.station = station
        return True

    def resume(
        self, checkpoint_store: CheckpointStore, checkpoints: Sequence[Checkpoint], start: int
    ) -> None:
        """Goes to the last of the checkpoints, which are in order, from which `start` can be judged."""
        earliest = max(min(start, self.progress.judged_until) - _LONGEST_REWIND_S, self._unexpired_from())
        for one in reversed(checkpoints):
            if earliest <= one.position <= start and (state := checkpoint_store.get(one, self._basis)):
                self._period, self._aggregators, self._exceeded_at = (
                    state.period,
                    state.aggregators,
                    state.exceeded_at,
                )
                self._position = self._checkpoint_at = self.resumed_at = one.position
                self._kept = (0, one.position)
                return

    def begin(self, start: int) -> None:
        """Start a station with no summaries that bear on `start`: there is nothing to take up."""
        self._position = self.resumed_at = start
        self._reader.begin(start)

    def checkpoint(self, checkpoint_store: CheckpointStore) -> Checkpoint | None:
        """Saves its state, if that is due."""
        name, position, before = self.station.id, self._position or 0, self._checkpoint_at
        if (
            position < max(self.progress.judged_until, self._unexpired_from())
            or interval_of(name, position) == interval_of(name, before)
            or not self._basis.startswith(self._rules.fingerprint)
        ):
            return None
        self._kept, self._checkpoint_at = (before, before), position
        state = State(FORMAT, self._period, self._aggregators, self._exceeded_at)
        return checkpoint_store.put(name, position, state, self._basis)

    def _unexpired_from(self) -> float:
        return self._repository.clock() - LATE_S

    def checkpoints_to_keep(self) -> tuple[int, int] | None:
        """The first and last position of the earlier ones that stay, if that has changed meanwhile."""
        kept, self._kept = self._kept, None
        return kept

    def continues_at(self, start: int) -> bool:
        """Return whether it has resumed at `start`, or stands before it at the end of all that is judged."""
        return start == self.resumed_at or self._position == self.progress.judged_until <= start

    def follow(
        self,
        start: int,
        end: int,
        at_hand: Mapping[str, list[Frame]] | None,
        on_minute: Callable[[], None],
        *,
        next_is_marked: bool,
    ) -> Iterator[Stretch]:
        """Judges whole minutes. `at_hand` may have their frames, if it `continues_at` the start."""
        # A checkpoint does not know what was written after it.
        may_wait = next_is_marked and self.resumed_at is None
        continues, self.resumed_at = self.continues_at(start), None
        if not continues:
            self._checkpoint_at, self._kept = 0, (0, 0)
        if end - start > _LONG_S:
            start = self._first_data(start, end)
        for period in periods_between(start, end, self._repository.site.calendar):
            first, last = max(start, period.start), min(end, period.end)
            if not continues:
                first = self._take_up(period, first)
            elif period != self._period:
                self._turn_to(period)
            if continues:
                self._reader.skip_to(first)
            stretch = Stretch(self.station, self._rules, period, first, last)
            self._judge(stretch, at_hand if continues else None, on_minute)
            self._summarise(stretch, only_news=continues and may_wait and self._summaries_may_wait(stretch))
            stretch.paths = self._reader.path_changes()
            self._position = last
            yield stretch

    def _summarise(self, stretch: Stretch, *, only_news: bool) -> None:
        for point_id, aggregator in self._aggregators.items():
            if aggregator.write(stretch.summaries, only_news=only_news):
                stretch.passing.add(f"{self.station.id}/{point_id}")

    def _summaries_may_wait(self, stretch: Stretch) -> bool:
        """Those of the hour and the period are two thirds of all that is written, if each minute does it.

        Whoever judges the next minute, which must be marked, writes them: so no crash leaves them behind.
        """
        name, start, end, period = self.station.id, stretch.start, stretch.end, stretch.period
        same_hour = end < period.end and hour_of(start, period) == hour_of(end, period)
        return same_hour and interval_of(name, start) == interval_of(name, end)

    def _first_data(self, start: int, end: int) -> int:
        """A span that someone typed, or that a calibration voids, may begin years before the first frame."""
        addresses = list(self._reader.addresses(self._rules))
        framed = self._repository.levels.first_frame(addresses, start, end) or end
        return max(
            start, minute_of(min([framed, *self._repository.records(self.station, start - DAY_S, framed)]))
        )

    def _judge(
        self, stretch: Stretch, at_hand: Mapping[str, list[Frame]] | None, on_minute: Callable[[], None]
    ) -> None:
        for step in self._reader.steps(self._rules, stretch.start, stretch.end, at_hand):
            on_minute()
            for point_id, minute in step.minutes.items():
                histogram, kept = (
                    histogram_of(step.frames.get(point_id, ())),
                    self._histograms.get(point_id, {}),
                )
                standing = self._aggregators[point_id].add(minute, histogram, stretch.summaries, kept)
                stretch.standings[f"{self.station.id}/{point_id}"].append(standing)
                if standing.exceeds and not standing.failures:
                    self._exceeded_at = step.start

    def _turn_to(self, period: Period) -> None:
        same_date = self._period is not None and self._period.date == period.date
        days = (
            {point_id: aggregator.laeq for point_id, aggregator in self._aggregators.items()}
            if same_date
            else {}
        )
        self._open(period, self._repository.current_rules(self.station), days)

    def _open(self, period: Period, rules: Rules, days: Mapping[str, float | None]) -> None:
        self._period, self._rules, self._histograms = period, rules, {}
        self._aggregators = {
            point_id: PeriodAggregator.of(address, rules, period, days.get(point_id))
            for address, point_id in self._reader.addresses(rules).items()
        }

    def _take_up(self, period: Period, start: int) -> int:
        """Restores what was judged before `start`, and returns where judging must begin."""
        repository = self._repository
        day = period_on(period.date, Part.DAY, repository.site.calendar)
        records = repository.records(self.station, day.start, period.start + 1)
        own = records.get(period.start, {}).values()
        rules = repository.rules_in(
            self.station, period, () if self._current[0] <= period.start < self._current[1] else own
        )
        ids = self._reader.addresses(rules)
        same_rules = all(record.fields["rules"] == rules.fingerprint for record in own)
        start = hour_of(start, period) if same_rules else period.start
        days: dict[str, float | None] = {}
        if period != day and self._period == day and self._position == day.end:
            days = {point_id: aggregator.laeq for point_id, aggregator in self._aggregators.items()}
        elif period != day:
            before = records.get(day.start, {}).values()
            days = {ids[one.point]: float(one.fields["laeq"]) for one in before if "laeq" in one.fields}
        self._open(period, rules, days)

        for address, minutes in repository.levels.summaries(
            Grain.MINUTE, list(ids), period.start, start
        ).items():
            for minute in minutes:
                self._aggregators[ids[address]].restore(read_minute(minute))
        for address, hours in repository.levels.summaries(
            Grain.HOUR, list(ids), period.start, period.end
        ).items():
            kept = {hour.start: parse_histogram(str(hour.fields["histogram"])) for hour in hours}
            self._histograms[ids[address]] = {hour: one for hour, one in kept.items() if hour >= start}
            for hour in kept.keys() - self._histograms[ids[address]].keys():
                self._aggregators[ids[address]].restore_histogram(kept[hour])
        return start
