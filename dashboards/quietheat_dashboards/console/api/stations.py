"""Stations, their verdicts and their levels."""

from contextlib import nullcontext
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from quietheat_core.periods import HOUR_S, iso
from quietheat_core.quantities import Quantity
from quietheat_core.site import Role
from quietheat_dashboards.console.access.guard import ApiVisit, Visit
from quietheat_dashboards.console.api.shapes import Count, Document, From, To
from quietheat_dashboards.console.asking import Selected, asked_span, find_address, find_station
from quietheat_dashboards.console.views.backlog import backlog_s
from quietheat_dashboards.console.views.fleet import Order, district_counts
from quietheat_dashboards.console.views.history import history
from quietheat_dashboards.console.views.point import quantities_of
from quietheat_dashboards.console.views.selection import Selection
from quietheat_evaluation.history.assessment import assess
from quietheat_evaluation.history.known_paths import path_json, paths_of
from quietheat_evaluation.judging.verdict import verdict_json
from quietheat_evaluation.maintenance.tasks import due_json
from quietheat_evaluation.status.results import Mark
from quietheat_evaluation.status.station import (
    Compliance,
    PointState,
    StationState,
    StationStatus,
    district_of,
    station_states,
)

router = APIRouter(tags=["stations"])


class PointEntry(BaseModel):
    point: str
    name: str
    role: Role


class FindingEntry(BaseModel):
    point: str
    state: Mark | None = Field(description="Null where the point has only alerts.")
    verdict: Document | None = Field(description="As `quietheat assess` gives it.")
    alerts: list[int] = Field(description="The ids of its active alerts.")


class StationEntry(BaseModel):
    station: str
    name: str
    district: str
    state: StationStatus
    compliance: Compliance
    points: list[PointEntry]
    findings: list[FindingEntry]
    tasks: list[Document] = Field(description="As `quietheat maintenance due` gives them.")


class SampleEntry(BaseModel):
    start: str
    measured: float | None
    station: float | None
    limit: float | None


class HistoryEntry(BaseModel):
    quantity: Quantity
    step_seconds: int
    samples: list[SampleEntry]


def _finding(visit: Visit, finding: PointState) -> FindingEntry:
    verdict = finding.trouble.verdict if finding.trouble else None
    return FindingEntry(
        point=finding.address,
        state=finding.trouble.mark if finding.trouble else None,
        verdict=verdict_json(verdict, visit.repository.site.zone) if verdict else None,
        alerts=[alert.id for alert in finding.alerts],
    )


def _station(visit: Visit, state: StationState) -> StationEntry:
    one = state.station
    return StationEntry(
        station=one.id,
        name=one.name,
        district=district_of(one),
        state=state.need,
        compliance=state.compliance,
        points=[
            PointEntry(point=one.address_of(each), name=each.name, role=each.role) for each in one.points
        ],
        findings=[_finding(visit, finding) for finding in state.findings],
        tasks=[due_json(due) for due in state.tasks],
    )


@router.get("/stations")
def list_stations(
    visit: ApiVisit,
    selection: Selected,
    state: StationStatus | None = None,
    sort: Order = Order.URGENCY,
    skip: Annotated[int, Query(ge=0)] = 0,
    count: Count = 100,
) -> list[StationEntry]:
    """Worst first, unless `sort` asks otherwise."""
    states = visit.request.app.state.fleet.states(visit.repository, selection, sort)
    found = [one for one in states if state is None or one.counts_as(state)]
    return [_station(visit, one) for one in found[skip : skip + count]]


@router.get("/districts")
def list_districts(visit: ApiVisit) -> list[Document]:
    """How many of each district's stations are `failing`, `unjudged` and `passing`."""
    counts = district_counts(visit.request.app.state.fleet.states(visit.repository, Selection()))
    return [{"district": name} | {one.value: own[one] for one in Compliance} for name, own in counts.items()]


@router.get("/stations/{station_id}")
def get_station(visit: ApiVisit, station_id: str) -> StationEntry:
    (state,) = station_states(visit.repository, station_id=find_station(visit.repository.site, station_id).id)
    return _station(visit, state)


@router.get("/stations/{station_id}/verdicts")
async def list_verdicts(visit: ApiVisit, station_id: str, start: From, end: To) -> list[Document]:
    """Return the verdicts as `quietheat assess` gives them. Data that awaits the evaluator is judged too."""
    site = visit.repository.site
    station, span = find_station(site, station_id), asked_span(site, start, end)
    behind = await run_in_threadpool(backlog_s, visit.repository, station.id, *span) > HOUR_S
    # Requests that judge a backlog take turns, and wait without a thread, so that pages stay quick.
    async with visit.request.app.state.judging_turn if behind else nullcontext():
        verdicts = await run_in_threadpool(lambda: list(assess(visit.repository, station, *span)))
    return [verdict_json(verdict, site.zone) for verdict in verdicts]


@router.get("/stations/{station_id}/points/{point_id}/paths")
def list_paths(visit: ApiVisit, station_id: str, point_id: str) -> list[Document]:
    """Return the paths as `quietheat paths` does."""
    site = visit.repository.site
    found = paths_of(visit.repository, find_address(site, station_id, point_id))
    return [path_json(path, valid, site.zone) for path, valid in found]


@router.get("/stations/{station_id}/points/{point_id}/history")
def get_history(
    visit: ApiVisit, station_id: str, point_id: str, start: From, end: To, quantity: Quantity | None = None
) -> HistoryEntry:
    """Each minute of up to two days, and else each hour."""
    site = visit.repository.site
    address = find_address(site, station_id, point_id)
    quantity = quantity or quantities_of(site, address)[0]
    found = history(visit.repository, address, quantity, *asked_span(site, start, end))
    samples = [
        SampleEntry(
            start=iso(one.start, site.zone), measured=one.measured, station=one.station, limit=one.limit
        )
        for one in found.samples
    ]
    return HistoryEntry(quantity=quantity, step_seconds=found.step_s, samples=samples)
