"""The status rows that Grafana reads. Words stand in both languages, as `NAME_zh` and `NAME_en`."""

import html
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date

from quietheat_core.limits import Limit
from quietheat_core.periods import DAY_S, HOUR_S, clock_text
from quietheat_core.site import Site, Station
from quietheat_core.text import N_, Language, Text
from quietheat_evaluation.alerting.conditions import fault_causes
from quietheat_evaluation.alerting.health import Condition, Health
from quietheat_evaluation.alerting.words import KINDS, STATES
from quietheat_evaluation.maintenance.schedule import date_at
from quietheat_evaluation.maintenance.tasks import Due
from quietheat_evaluation.maintenance.words import task_lines
from quietheat_evaluation.status.results import UNCHECKED, live_mark
from quietheat_evaluation.status.station import (
    SEPARATOR,
    PointState,
    StationState,
    StationStatus,
    district_of,
)
from quietheat_store.levels import Grain
from quietheat_store.notices import WHOLE_FLEET, Board, Notice, district_key, district_keys
from quietheat_store.register.alerts import Alert, State
from quietheat_store.register.upkeep import Task

SOON_DAYS = 30
_BACKLOG_FRAMES = 6
"""Fewer are only on their way."""
_WORST_FIRST = (Condition.OFFLINE, Condition.FAULTY, Condition.NEVER_HEARD, Condition.ONLINE)

ZOOMS = [
    Notice(Board.ZOOM, {"zoom": step}, {"grain": grain, "step": step, "over_ms": over, "up_to_ms": up_to})
    for grain, step, over, up_to in (
        (Grain.MINUTE, "1m", -1, 2 * DAY_S * 1000),
        (Grain.MINUTE, "10m", 2 * DAY_S * 1000, 8 * DAY_S * 1000),
        (Grain.HOUR, "1h", 8 * DAY_S * 1000, 1e15),
    )
]
"""Which summaries a dashboard reads for a range of each length. No step straddles 06:00 or 22:00."""


def _both(name: str, text: Callable[[Language], str]) -> dict[str, float | str]:
    return {f"{name}_{language}": text(language) for language in Language}


def _tags(address: str) -> dict[str, str]:
    station, _, point = address.partition("/")
    return {"station": station, "point": point}


def _district(station: Station | None) -> dict[str, float | str]:
    name = district_of(station) if station else ""
    return {"district": name, "district_keys": district_keys(name)}


def station_row(state: StationState) -> Notice:
    station, task = state.station, state.tasks[0] if state.tasks else None
    fields: dict[str, float | str] = {
        "label": station.label,
        "choice": f"{station.id} {station.label}",
        **_district(station),
        "need": state.need,
        "compliance": state.compliance,
        "urgency": state.urgency,
        "unanswered": sum(alert.state is State.OPEN for one in state.points for alert in one.alerts),
        "next_task": task.task if task else "",
        "next_due": str(task.due) if task else "",
    }
    return Notice(Board.STATION, {"station": station.id}, fields | _both("why", state.why))


def point_row(
    state: PointState, condition: Condition, device: Mapping[str, float | str], site: Site
) -> Notice:
    """Return a point's row. `device` has its `device_fields`."""
    station, point = site.locate(state.address)
    fields: dict[str, float | str] = {
        "label": point.label,
        "choice": f"{point.id} {point.label}",
        "station_label": station.label,
        **_district(station),
        "role": point.role,
        "sensor": point.sensor,
        "urgency": state.urgency,
        "ended": state.results[0].mark,
        "running": live_mark(state.results[1].mark, condition),
    }
    limits = site.limits_of(state.address)
    fields |= _both("limits", lambda language: _sources(limits, language))
    fields |= _both("why", state.why) | dict(device)
    return Notice(Board.POINT, _tags(state.address), fields)


def _sources(limits: Sequence[Limit], language: Language) -> str:
    recalled = {limit.source for limit in limits if limit.recalled}
    sources = dict.fromkeys(limit.source for limit in limits)
    return SEPARATOR(language).join(
        UNCHECKED(language, what=source) if source in recalled else source for source in sources
    )


def device_fields(health: Health, site: Site) -> dict[str, float | str]:
    """Return a device's fields. None changes with a healthy device's heartbeat."""
    device, condition = health.device, health.condition
    status = device.status if device else None
    causes = fault_causes(device) if device else []
    silent = condition in (Condition.OFFLINE, Condition.RESTING)
    return {
        "condition": condition,
        "condition_order": (*_WORST_FIRST, condition).index(condition),
        "silent_since": clock_text(device.heard_at, site.zone) if device and silent else "",
        **_both("fault", lambda language: SEPARATOR(language).join(one(language) for one in causes)),
        "spooled": status.spooled if status and status.spooled >= _BACKLOG_FRAMES else 0,
        "dropped": status.dropped if status else 0,
        "instrument": status.instrument if status else "",
        "release": status.version if status else "",
        "calibrated": str(date_at(health.calibration.at, site.zone)) if health.calibration else "",
        "calibration_due": str(health.calibration_due or ""),
    }


def task_row(due: Due, site: Site, today: date) -> Notice:
    fields: dict[str, float | str] = {
        "station_label": site.stations_by_id[due.station].label,
        **_district(site.stations_by_id[due.station]),
        "due": str(due.due),
        "days_left": (due.due - today).days,
        "last_done": str(due.last_done or ""),
    }
    fields |= _both("about", lambda language: SEPARATOR(language).join(task_lines(due, site, language)))
    return Notice(Board.TASK, {"station": due.station, "task": due.task}, fields)


def _point_label(alert: Alert, site: Site) -> str:
    return site.points[alert.point].label if alert.point in site.points else alert.point


def active_alert_row(alert: Alert, site: Site) -> Notice:
    station = site.stations_by_id.get(alert.station)
    fields: dict[str, float | str] = {
        "id": alert.id,
        "station_label": station.label if station else alert.station,
        **_district(station),
        "label": _point_label(alert, site),
        "state": alert.state,
        "opened": clock_text(alert.opened_at, site.zone),
    }
    fields |= _both("text", lambda language: SEPARATOR(language).join(alert.text(language).splitlines()))
    return Notice(Board.ACTIVE_ALERT, _tags(alert.point) | {"kind": alert.kind}, fields)


def annotation_row(alert: Alert, site: Site, now: int) -> Notice:
    def markup(language: Language) -> str:
        heading = (_point_label(alert, site), KINDS[alert.kind](language), STATES[alert.state](language))
        # Grafana shows an annotation as HTML.
        return "<br>".join(map(html.escape, [" · ".join(heading), *alert.text(language).splitlines()]))

    # An active alert reaches to the end of this hour, so that its row changes once an hour.
    end = now - now % HOUR_S + HOUR_S if alert.resolved_at is None else alert.resolved_at
    fields = {"state": alert.state, "end_ms": 1000 * max(end, alert.opened_at), **_both("html", markup)}
    return Notice(Board.ALERT, _tags(alert.point) | {"kind": alert.kind}, fields, alert.opened_at)


def round_row(states: Sequence[StationState], health: Sequence[Health], today: date, now: int) -> Notice:
    """Return the fleet in numbers. Its age tells a dashboard whether the rows are being kept up."""
    tasks = [task for state in states for task in state.tasks]
    counts = Counter(one.condition for one in health)
    fields: dict[str, float | str] = {
        f"stations_{need}": sum(state.counts_as(need) for state in states) for need in StationStatus
    }
    fields |= {f"devices_{condition}": counts[condition] for condition in Condition}
    fields |= {
        "at_ms": 1000 * now,
        "tasks_overdue": sum(task.overdue for task in tasks),
        "tasks_soon": sum(0 <= (task.due - today).days <= SOON_DAYS for task in tasks),
        "repairs": sum(task.task is Task.REPAIR for task in tasks),
    }
    return Notice(Board.ROUND, {}, fields, now)


def district_rows(
    states: Sequence[StationState], health: Sequence[Health], today: date, now: int
) -> Iterator[tuple[Notice, Notice]]:
    """Yield each choice of Grafana's district variable, with its numbers. The first is the whole fleet."""
    groups: defaultdict[str, list[StationState]] = defaultdict(list)
    for state in states:
        groups[district_of(state.station)].append(state)
    choices = [(WHOLE_FLEET, N_("All districts"), states)]
    if any(groups):
        choices += [
            (district_key(name), Text(name, name) if name else N_("No district"), own)
            for name, own in groups.items()
        ]
    by_point = {one.point: one for one in health}
    for key, name, own in choices:
        devices = [by_point[address] for state in own for address in state.station.addresses]
        choice = Text(f"{key} {name.en}", f"{key} {name.zh}")
        numbers = round_row(own, devices, today, now).fields
        tags = {"district": key}
        yield (
            Notice(Board.DISTRICT, tags, _both("choice", choice)),
            Notice(Board.DISTRICT_ROUND, tags, numbers, now),
        )
