"""The worker that keeps the rows in InfluxDB that Grafana reads up to date, beside the evaluator."""

import logging
import threading
from collections.abc import Callable, Hashable
from typing import TypeVarTuple

from quietheat_core.outage import Outage
from quietheat_core.periods import DAY_S, HOUR_S
from quietheat_core.site import Site
from quietheat_evaluation.alerting.health import Health, device_health
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.maintenance.tasks import today
from quietheat_evaluation.status import rows
from quietheat_evaluation.status.station import station_states
from quietheat_store.levels.influx import InfluxLevels
from quietheat_store.notices import Board, Notice, Notices
from quietheat_store.register import alerts
from quietheat_store.register.alerts import ACTIVE

log = logging.getLogger(__name__)

_ROUND_S = 60
_RETRY_S = 5
_REVIEW_S = HOUR_S
"""This often all is compared with InfluxDB: old alerts too, and rows that someone has deleted."""
_RECENT_S = 2 * DAY_S

Inputs = TypeVarTuple("Inputs")


class _RowCache:
    """Makes a row anew only when what it is made from has changed. In a fleet, few do in a minute."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self._made: dict[Hashable, tuple[object, Notice]] = {}

    def row(self, key: Hashable, make: Callable[[*Inputs], Notice], *inputs: *Inputs) -> Notice:
        if (known := self._made.get(key)) is None or known[0] != inputs:
            known = self._made[key] = inputs, make(*inputs)
        return known[1]


class StatusPublisher:
    """Writes the status rows each minute. Without InfluxDB there is no Grafana, and it does nothing."""

    def __init__(self, repository: Callable[[], SiteRepository]) -> None:
        self.outage = Outage(log, "The store, for Grafana,")
        self._repository = repository
        self._notices: Notices | None = None
        self._reviewed_at = 0
        self._cache: _RowCache | None = None

    def run(self, stop: threading.Event) -> None:
        # Another process may have kept the board since this one last did.
        self._notices = None
        while not stop.is_set():
            with self.outage.watching():
                self.update()
            stop.wait(_RETRY_S if self.outage.cause else _ROUND_S)

    def update(self) -> int:
        """Do one round, and return how many rows changed."""
        repository = self._repository()
        if not isinstance(repository.levels, InfluxLevels):
            return 0
        site, now, day = repository.site, int(repository.clock()), today(repository)
        # Only a round that succeeds is built upon.
        notices, self._notices = self._notices, None
        review = notices is None or not 0 <= now - self._reviewed_at < _REVIEW_S
        if notices is None or review:
            notices, self._reviewed_at = Notices(repository.levels.api), now
        if self._cache is None or self._cache.site is not site or review:
            self._cache = _RowCache(site)
        row = self._cache.row
        with repository.register.read() as connection:
            recent = alerts.alerts(connection, start=None if review else now - _RECENT_S)
        active = [alert for alert in recent if alert.state in ACTIVE]
        states, health = station_states(repository), device_health(repository)
        points = {one.address: one for state in states for one in state.points}

        def point_row(one: Health) -> Notice:
            device = rows.device_fields(one, site)
            return row(one.point, rows.point_row, points[one.point], one.condition, device, site)

        choices, numbers = zip(*rows.district_rows(states, health, day, now), strict=True)
        boards = {
            Board.DISTRICT: choices,
            Board.ZOOM: rows.ZOOMS,
            Board.STATION: (row(one.station.id, rows.station_row, one) for one in states),
            Board.POINT: map(point_row, health),
            Board.TASK: (
                row((due.station, due.task), rows.task_row, due, site, day)
                for state in states
                for due in state.tasks
            ),
            Board.ACTIVE_ALERT: (rows.active_alert_row(alert, site) for alert in active),
        }
        changed = sum(notices.post(board, posted) for board, posted in boards.items())
        annotations = (rows.annotation_row(alert, site, now) for alert in recent)
        changed += notices.post(Board.ALERT, annotations, whole=review)
        notices.append(rows.round_row(states, health, day, now), *numbers)
        self._notices = notices
        return changed
