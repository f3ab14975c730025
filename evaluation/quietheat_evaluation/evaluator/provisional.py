"""Alerts for a station that waits to be taken up, as a whole fleet does after an upgrade.

To take up a station means to read its whole period. But a failure rests on half an hour, so that much is
enough to go on alerting. Fewer minutes can only hide a failure, and never make one. All that is judged in
this way stays marked, and is judged again when the station's turn comes.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from quietheat_core.frame import Frame
from quietheat_core.limits import Limit
from quietheat_core.periods import period_at
from quietheat_core.quantities import excess_db
from quietheat_evaluation.evaluator.checkpoints import CheckpointStore
from quietheat_evaluation.evaluator.station_processor import StationProcessor
from quietheat_evaluation.history.stretch import Stretch
from quietheat_evaluation.judging.minute import Minute
from quietheat_store.levels import Grain

_NEAR_DB = 6
"""Minutes that are further under a limit bring half an hour at most a quarter of the way to failing."""


def _come_near(minutes: Sequence[Minute], limits: Sequence[Limit]) -> bool:
    return any(
        excess_db(limit.quantity, share.level, limit.value) > -_NEAR_DB
        for minute in minutes
        for limit in limits
        if (share := minute.shares.get(limit.quantity))
    )


class ProvisionalProcessor(StationProcessor):
    """It stores minutes, but no hour, period, path or checkpoint."""

    _since = 0

    def begin(self, start: int) -> None:
        """Start with the stored minutes just before `start`, as far as they still hold."""
        repository, rules = self._repository, self._rules
        period = period_at(start, repository.site.calendar)
        self._since = self._position = self.resumed_at = start
        self._open(period, rules, {})
        recalled = self._reader.recall(rules, start)
        records = repository.records(self.station, period.start, period.start + 1).get(period.start, {})
        if any(record.fields["rules"] != rules.fingerprint for record in records.values()):
            return
        # An exclusion or a background reading may have been entered since the minutes were judged.
        entered = self._reader.circumstances
        for point_id, minutes in recalled.items():
            aggregator = self._aggregators[point_id]
            holding = [
                minute
                for minute in minutes
                if minute.start >= period.start
                and not entered.void(point_id, minute.heard)
                and not entered.background(point_id, minute.start, period)
            ]
            for minute in holding if _come_near(holding, aggregator.accumulator.limits) else holding[-1:]:
                aggregator.restore(minute)
            if aggregator.whole.exceeding_minutes:
                self._exceeded_at = start

    def checkpoint(self, checkpoint_store: CheckpointStore) -> None:
        """Save nothing, since the state lacks most of the period."""

    def follow(
        self,
        start: int,
        end: int,
        at_hand: Mapping[str, list[Frame]] | None,
        on_minute: Callable[[], None],
        *,
        next_is_marked: bool,
    ) -> Iterator[Stretch]:
        for stretch in super().follow(start, end, at_hand, on_minute, next_is_marked=next_is_marked):
            stretch.provisional_since, stretch.paths = self._since, []
            stretch.summaries = [one for one in stretch.summaries if one.grain is Grain.MINUTE]
            # A minute that does not exceed fails only as its period's first failure, which is not known here.
            for own in stretch.standings.values():
                own[:] = [
                    replace(one, failures=()) if one.failures and not one.exceeds else one for one in own
                ]
            yield stretch

    def _summarise(self, stretch: Stretch, *, only_news: bool) -> None:
        """Leave the hour and the period as they are stored."""
