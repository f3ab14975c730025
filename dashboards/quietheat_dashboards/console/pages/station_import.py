"""Importing a list of stations and points, after a preview of what it changes."""

from dataclasses import replace
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Response, UploadFile

from quietheat_core import InputError
from quietheat_core.site import Station
from quietheat_core.site.editing import Change, Draft
from quietheat_core.text import N_
from quietheat_dashboards.console.access.credentials import digest
from quietheat_dashboards.console.access.guard import PageVisit, Visit, typed_in
from quietheat_dashboards.console.admin import site_file, uploads
from quietheat_dashboards.console.admin.abilities import Choices, installation_of
from quietheat_dashboards.console.admin.fields import AT_FIELD, fields_of
from quietheat_dashboards.console.admin.file_choices import LIST_CHOICES, answers_to, asked_for, chosen
from quietheat_dashboards.console.admin.forms import point_form, station_form
from quietheat_dashboards.console.admin.showing import settings_page
from quietheat_dashboards.console.asking import PageNumber, Sheet, sheet_of
from quietheat_dashboards.console.extension import upload_limit
from quietheat_dashboards.console.pages.forms import Field
from quietheat_dashboards.console.refusal import RefusalError
from quietheat_dashboards.console.rendering import go_to

admin_router = APIRouter(prefix="/settings/import")

DONE = {"list-imported": N_("The list is imported, and in force.")}
_SUBJECT = "stations"
_PAGE_SIZE = 100
_LABELS = {"season": N_("Heating season"), "noise_floor_db": N_("The sensor's own noise")}
"""For keys that have no one field in a form, or one whose label needs its heading."""
_EXAMPLE = N_(
    "station,name,district,notify,point,role,building,room\n"
    "north-1,North 1,north,duty@example.org,bedroom,room,residential,A\n"
    "north-1,,,,pump,machine_base,,\n"
)


@admin_router.get("/example.csv")
def example_list(visit: PageVisit) -> Response:
    """Give a list to fill in. Its byte order mark tells a spreadsheet that it is UTF-8."""
    headers = {"Content-Disposition": 'attachment; filename="stations.csv"'}
    return Response(_EXAMPLE(visit.language).encode("utf-8-sig"), headers=headers, media_type="text/csv")


@admin_router.post("/upload")
@upload_limit(megabytes=uploads.LARGEST_MEGABYTES)
def upload_list(visit: PageVisit, file: UploadFile | None = None) -> Response:
    installation_of(visit.request)
    return go_to(f"/settings/import?{urlencode({'file': uploads.keep(visit, _SUBJECT, file)})}")


@admin_router.get("")
def preview_list(visit: PageVisit, file: str = "", number: PageNumber = 1) -> Response:
    path, choices = uploads.find(visit, _SUBJECT, file), chosen(LIST_CHOICES, visit.request.query_params)
    shared = {"file": file, "name": path.name, "fields": LIST_CHOICES, "choices": choices}
    try:
        draft, unused = _merged(visit, path, choices)
    except InputError as error:
        return settings_page(
            visit,
            "import",
            merged=None,
            error=error,
            answers=answers_to(error, choices),
            asked=asked_for(LIST_CHOICES, error),
            **shared,
        )
    sheet: Sheet[Any] = sheet_of([*draft.changed, *draft.added], number, _PAGE_SIZE)
    return settings_page(
        visit,
        "import",
        merged=draft,
        points=sum("/" in subject for subject in draft.added),
        sheet=replace(sheet, items=[_row(visit, draft, one) for one in sheet.items]),
        unused=unused,
        seen=_digest(draft),
        asked=[],
        answers=[],
        **shared,
    )


@admin_router.post("")
def import_list(visit: PageVisit, file: Field = "", seen: Field = "") -> Response:
    path = uploads.find(visit, _SUBJECT, file)
    with site_file.editing(visit):
        draft, _ = _merged(visit, path, chosen(LIST_CHOICES, typed_in(visit.request)))
        if _digest(draft) != seen:
            raise RefusalError(
                N_("The site has changed since this preview, so nothing was saved. Check the new preview."),
                HTTPStatus.CONFLICT,
            )
        entries = [("site-add", subject, path.name) for subject in draft.added]
        entries += [
            ("site-change", one.subject, site_file.described([one], path.name)) for one in draft.changed
        ]
        if entries:
            site_file.write(visit, [draft], entries)
    uploads.discard(path)
    return go_to("/settings", "list-imported")


def _merged(visit: Visit, path: Path, choices: Choices) -> tuple[Draft, list[str]]:
    with uploads.named_plainly(path):
        return installation_of(visit.request).read_stations(path, choices)


def _row(visit: Visit, draft: Draft, one: Change | str) -> tuple[str, bool, list[str]]:
    """Return a line of the preview: its subject, whether that exists already, and its values in words."""
    subject = one.subject if isinstance(one, Change) else one
    station_id, _, point_id = subject.partition("/")
    place = ("station", station_id, "point", point_id)[: 4 if point_id else 2]
    changes = [one] if isinstance(one, Change) else site_file.as_added(draft, place)
    groups = (
        point_form(visit.repository.site, Station(id=station_id), new=False)
        if point_id
        else station_form(new=False)
    )
    fields = {field.key: field for field in fields_of(groups) if not field.within}

    def words(change: Change) -> str:
        field = fields.get(change.key)
        names = {str(key): name(visit.language) for key, name in field.choices.items()} if field else {}
        values = (
            site_file.shown_value(change.key, value) for value in (change.old, change.new)[one is subject :]
        )
        label = _LABELS.get(change.key, field.label if field else change.key)
        return AT_FIELD(
            visit.language, field=label, cause=" → ".join(names.get(text, text) for text in values)
        )

    return (
        subject,
        one is not subject,
        [words(change) for change in changes if change.key not in ("id", "point")],
    )


def _digest(draft: Draft) -> str:
    return digest(repr((draft.added, draft.changed)))
