"""Saving an edit: checked as the service checks the file, logged, written at once, and put in force."""

import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from quietheat_core import InputError
from quietheat_core.limits import LimitSet
from quietheat_core.site import Site
from quietheat_core.site.editing import Change, Draft, Place, is_writable
from quietheat_core.text import N_, Text
from quietheat_core.tomlfile import Location, fault_of
from quietheat_dashboards.console.access.guard import Visit, typed_in
from quietheat_dashboards.console.admin.abilities import installation_of
from quietheat_dashboards.console.admin.fields import AT_FIELD, Group, fields_of, read_form
from quietheat_dashboards.console.refusal import RefusalError
from quietheat_store.register import audit, evaluators

M = TypeVar("M", bound=BaseModel)

_ONE_AT_A_TIME = threading.Lock()
_SECRET_KEYS = ("channels", "heartbeat_url")
_READ_ONLY = N_(
    "{path} is read-only for the service, so nothing can be saved here. Change it on the server; on a "
    "Debian or Compose install, `quietheat init --grant` gives the service this right."
)
_SHARED = N_(
    "Other hosts judge this site too: {hosts}. A change is saved to this host's file. Unless they read the "
    "same file, copy it to them, or they go on with the old one."
)
CONFLICT = N_(
    "Someone else has changed this since you opened the page, so nothing was saved. Open the page again to "
    "see their change."
)


def cautions(visit: Visit, path: Path | None = None) -> list[Text]:
    """Return what a person must know before editing a file: that it is read-only, or used on other hosts."""
    path = path or installation_of(visit.request).site_file
    with visit.repository.register.read() as connection:
        running = evaluators.running(connection, visit.now)
    others = {name.rpartition("-")[0] for name in running} - {socket.gethostname(), ""}
    found = [] if is_writable(path) else [_READ_ONLY.filled(path=path)]
    return found + [_SHARED.filled(hosts=", ".join(sorted(others)))] * bool(others)


def site_draft(visit: Visit) -> Draft:
    return Draft(installation_of(visit.request).site_file)


@contextmanager
def editing(visit: Visit) -> Iterator[Draft]:
    """Yield the site file as it is on the disk. Edits in this process wait for each other."""
    with _ONE_AT_A_TIME:
        yield site_draft(visit)


def require_unchanged(visit: Visit, draft: Draft, place: Place) -> None:
    """Refuse a form that was opened on another state of the table than the present one."""
    if typed_in(visit.request).get("version", "") != draft.version(place):
        raise RefusalError(CONFLICT, HTTPStatus.CONFLICT)


def apply_form(visit: Visit, draft: Draft, place: Place, groups: Sequence[Group], **fixed: str) -> None:
    """Put what a form says into the table at a place, after the `fixed` values."""
    require_unchanged(visit, draft, place)
    draft.put(place, fixed | read_form(groups, typed_in(visit.request), draft.table(place) or {}))


def checked(
    draft: Draft, model: type[M], place: Place = (), groups: Sequence[Group] = (), **context: object
) -> M:
    """Return a draft as its model. An error in the table at `place` names the field of its form."""
    try:
        return model.model_validate(draft.data, context={"folder": draft.path.parent, **context})
    except ValidationError as error:
        location, cause = fault_of(error.errors(include_url=False)[0])
    way = _way(draft.data, location)
    if way[: len(place)] == place:
        keys = [step for step in way[len(place) :] if isinstance(step, str)]
        for one in fields_of(groups):
            if keys and keys[:2] in ([one.within, one.key], [one.within or one.key]):
                raise InputError(AT_FIELD, field=one.label, cause=cause)
        if not keys:
            raise InputError(cause)
    named = ".".join(str(step + 1 if isinstance(step, int) else step) for step in way)
    raise InputError(AT_FIELD, field=f"{draft.path.name}, {named}", cause=cause)


def _way(data: Any, location: Location) -> Place:
    """Return an error's location with tables named by their ids, as in a Place."""
    way: list[str | int] = []
    for step in location:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        named = isinstance(step, int) and isinstance(data, dict) and "id" in data
        way.append(str(data["id"]).strip() if named else step)
    return tuple(way)


def save_site(visit: Visit, draft: Draft, place: Place, groups: Sequence[Group] = ()) -> None:
    """Check and save an edit of the table at `place`, unless it changes nothing."""
    checked(draft, Site, place, groups)
    subject = "/".join(map(str, place[1::2])) if place[:1] == ("station",) else ""
    where = "" if subject else ".".join(str(step + 1 if isinstance(step, int) else step) for step in place)
    if draft.added:
        write(visit, [draft], [("site-add", subject, described(as_added(draft, place), where))])
    elif draft.changed:
        write(visit, [draft], [("site-change", subject, described(draft.changed, where))])


def check_limits(site: Draft, name: Path, own: Draft, place: Place, groups: Sequence[Group]) -> None:
    """Refuse a limit file that is not valid, or under which a point that uses it would not be."""
    checked(site, Site, ("limit_files",), limit_sets={name: checked(own, LimitSet, place, groups)})


def write(visit: Visit, drafts: Sequence[Draft], entries: Sequence[tuple[str, str, str]]) -> None:
    """Write checked drafts, with an action, a subject and a detail for each entry in the log."""
    for draft in drafts:
        if not is_writable(draft.path):
            raise RefusalError(_READ_ONLY, HTTPStatus.CONFLICT, path=draft.path)
        draft.text()
    # A write that fails takes its entries back with it.
    with visit.repository.register.write() as connection:
        for entry in entries:
            audit.log(connection, visit.now, visit.user.name, *entry)
        for draft in drafts:
            draft.write()
    installation_of(visit.request).reload()


def shown_value(key: str, value: object) -> str:
    """Return a value for a log or a preview, without any token."""
    if isinstance(value, list):
        return ", ".join(shown_value(key, one) for one in value)
    if isinstance(value, dict) and value.keys() == {"start", "end"}:
        return f"{value['start']} – {value['end']}"
    if isinstance(value, dict):
        return " ".join(f"{name}={shown_value(name, one)}" for name, one in value.items())
    if value is None:
        return "–"
    if key in _SECRET_KEYS and not str(value).startswith("env:"):
        scheme, found, _ = str(value).partition("://")
        return f"{scheme}://…" if found else "…"
    return f"{value:g}" if isinstance(value, float) else str(value)


def as_added(draft: Draft, place: Place) -> list[Change]:
    """Return a table's keys as changes from nothing."""
    return [Change("", key, None, value) for key, value in (draft.table(place) or {}).items()]


def described(changes: Sequence[Change], where: str = "") -> str:
    """Return changes as the log's detail."""
    steps = (
        f"{one.key}: "
        + " → ".join(shown_value(one.key, value) for value in (one.old, one.new)[one.old is None :])
        for one in changes
    )
    return (f"[{where}] " if where else "") + "; ".join(steps)
