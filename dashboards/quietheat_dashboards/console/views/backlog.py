"""What still awaits the evaluator. A page says so, and never judges it itself."""

from quietheat_core.periods import DAY_S, MINUTE_S
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_store.register import progress

_LIVE_S = 5 * MINUTE_S
"""The latest minutes always await judging, and are no backlog. Empirical."""


def waiting_since(repository: SiteRepository, station_id: str, start: int, end: int) -> int | None:
    """Return the first moment of a span that awaits judging, or None if the stored verdicts are final."""
    with repository.register.read() as connection:
        marks = progress.marked(connection, station_id, min(end, int(repository.clock()) - _LIVE_S))
    return min((max(mark.start, start) for mark in marks if mark.until > start), default=None)


def backlog_s(repository: SiteRepository, station_id: str, start: int, end: int) -> int:
    """Return how much unjudged time a fresh verdict on a span would have to work through.

    Judging looks back, so this includes what awaits judging up to a day before, and so on from there.
    """
    with repository.register.read() as connection:
        marks = progress.marked(connection, station_id, end)
    total_s, counted_from = 0, end
    for mark in reversed(marks):
        if mark.until > start - DAY_S:
            total_s += min(mark.until, counted_from) - mark.start
            start, counted_from = min(start, mark.start), mark.start
    return total_s
