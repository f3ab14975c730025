"""One alert for each point and episode, however many checks fail and however often time is judged again."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy

from sqlalchemy import Connection

from quietheat_core.periods import period_at
from quietheat_evaluation.alerting import news
from quietheat_evaluation.alerting.dispatch import addressees, post_by_station
from quietheat_evaluation.alerting.episodes import Episode, Episodes, Happening
from quietheat_evaluation.alerting.notice import Item
from quietheat_evaluation.alerting.sources import FORGOTTEN_S, KINDS, SourceAlerts
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.history.stretch import Stretch
from quietheat_evaluation.judging.accumulator import Standing
from quietheat_evaluation.maintenance.repairs import RepairTracker
from quietheat_store.register import alerts, failing, silences
from quietheat_store.register.alerts import Action, Alert, Event, Kind
from quietheat_store.register.failing import Failing


def follow(connection: Connection, repository: SiteRepository, stretches: Sequence[Stretch]) -> None:
    """Called in the evaluator's transaction, with time that is new or that was judged again.

    The number of statements does not grow with the number of points.
    """
    if stretches:
        batch = _Batch(connection, repository, stretches)
        for stretch in stretches:
            batch.follow(stretch)
        batch.save()


class _Batch:
    def __init__(
        self, connection: Connection, repository: SiteRepository, stretches: Sequence[Stretch]
    ) -> None:
        self._connection, self._site, self._now = connection, repository.site, int(repository.clock())
        stations = {stretch.station.id for stretch in stretches}
        starts = {stretch.period.start for stretch in stretches}
        self._points: dict[str, Episodes] = {}
        self._sources: dict[str, SourceAlerts] = {}
        known = alerts.alerts(
            connection,
            stations=stations,
            kinds=[Kind.LIMIT, *KINDS],
            start=min(starts) - FORGOTTEN_S,
            lock=True,
        )
        known = [one for one in known if one.kind in KINDS or (one.resolved_at or min(starts)) >= min(starts)]
        self._stored = {alert.id: copy(alert) for alert in known}
        self._stored_minutes = {
            (one.alert_id, one.period_start): (one.minutes, one.exceeding)
            for one in (failing.in_periods(connection, self._stored.keys(), starts) if known else ())
        }
        episodes = {alert.id: Episode(alert) for alert in known}
        for (alert_id, start), (minutes, exceeding) in self._stored_minutes.items():
            episodes[alert_id].minutes[start], episodes[alert_id].exceeding[start] = minutes, exceeding
        for episode in episodes.values():
            of_point = self._episodes if episode.alert.kind is Kind.LIMIT else self._source_alerts
            of_point(episode.alert.point).all.append(episode)
        self._silences = silences.silences(connection, min(starts), max(stretch.end for stretch in stretches))
        self._repairs = RepairTracker(connection, stations, min(starts), self._site.calendar)

    def _episodes(self, address: str) -> Episodes:
        if address not in self._points:
            self._points[address] = Episodes(address, self._site, self._now, self._may_tell)
        return self._points[address]

    def _source_alerts(self, address: str) -> SourceAlerts:
        if address not in self._sources:
            self._sources[address] = SourceAlerts(address, self._site, self._now, self._may_tell)
        return self._sources[address]

    def _may_tell(self, address: str, moment: int) -> bool:
        silenced = any(silence.covers(address, moment) for silence in self._silences)
        return not silenced and bool(addressees(self._site, self._site.locate(address)[0]))

    def follow(self, stretch: Stretch) -> None:
        station, period, passing = stretch.station, stretch.period, stretch.passing
        final = stretch.provisional_since is None
        for address in station.addresses:
            standings = stretch.standings.get(address, [])
            if final and address not in passing:
                self._repairs.not_passed(address, period, stretch.end)
            if address in self._points or any(standing.failures for standing in standings):
                episodes = self._episodes(address)
                for end in episodes.follow(period, stretch.start, stretch.end, standings):
                    self._repairs.failed(address, period, end)
                if address in passing and stretch.end >= period.end:
                    episodes.passed(period, any(standing.imported for standing in standings))
            if address in passing:
                self._repairs.passed(station, address, period, stretch.end)
            if final:
                self._follow_sources(stretch, address, standings)

    def _follow_sources(self, stretch: Stretch, address: str, standings: Sequence[Standing]) -> None:
        if address in self._sources or any(one.unexplained or one.moved_db for one in standings):
            sources = self._source_alerts(address)
            limits = (one.alert for one in self._points[address].all) if address in self._points else ()
            sources.follow(stretch.start, stretch.end, standings, limits)
            if address in stretch.passing and stretch.end >= stretch.period.end:
                sources.passed(stretch.period, bool(standings) and standings[-1].has_path)

    def save(self) -> None:
        every = [episode for own in self._points.values() for episode in own.all]
        every += [episode for own in self._sources.values() for episode in own.all]
        alerts.save(
            self._connection, [one.alert for one in every if one.alert != self._stored.get(one.alert.id)]
        )
        failing.save(
            self._connection,
            [
                Failing(
                    one.alert.id,
                    start,
                    one.alert.point,
                    period_at(start, self._site.calendar).part.value,
                    minutes,
                    one.exceeding.get(start, 0),
                )
                for one in every
                for start, minutes in one.minutes.items()
                if (minutes, one.exceeding.get(start, 0)) != self._stored_minutes.get((one.alert.id, start))
            ],
        )
        if shrunk := [episode for episode in every if episode.shrunk]:
            self._reconsider(shrunk)
        self._repairs.save()
        happened = [(episode.alert, one) for episode in every for one in episode.happened]
        alerts.note(self._connection, [Event(alert.id, self._now, one.action) for alert, one in happened])
        told = sorted((pair for pair in happened if pair[1].tell), key=lambda pair: pair[1].at)
        post_by_station(self._connection, self._site, [self._item(*pair) for pair in told], self._now)

    def _reconsider(self, shrunk: Sequence[Episode]) -> None:
        """An alert stands as long as one of its minutes fails, in whatever period."""
        points = {episode.alert.point for episode in shrunk}
        left: defaultdict[str, list[Failing]] = defaultdict(list)
        for one in failing.of_points(self._connection, points):
            left[one.point].append(one)
        for episode in shrunk:
            alert = episode.alert
            if own := [one for one in left[alert.point] if one.alert_id == alert.id]:
                alert.failed_until = own[-1].last_end
                if all(one.part != alert.part for one in own):
                    alert.part, alert.clear_minutes = own[-1].part, 0
            else:
                self._points[alert.point].withdraw(episode)
        alerts.save(self._connection, [episode.alert for episode in shrunk])
        for address in points:
            self._repairs.reconsider(address, left[address])

    def _item(self, alert: Alert, happening: Happening) -> Item:
        if happening.action is Action.WITHDRAWN:
            return news.withdrawn(alert, self._site)
        word = news.recovered if happening.action is Action.RECOVERED else news.opened
        return word(alert, self._site, happening.at)
