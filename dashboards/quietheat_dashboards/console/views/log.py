"""The log of who did what."""

import re
from zoneinfo import ZoneInfo

from quietheat_core.periods import iso
from quietheat_core.text import N_, Language, Text
from quietheat_dashboards.console.words import USER_ROLES
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.maintenance.checklists import CHECKLISTS
from quietheat_evaluation.maintenance.words import TASKS
from quietheat_store.register import audit
from quietheat_store.register.accounts import UserRole
from quietheat_store.register.audit import Entry

_SPAN = re.compile(r"^(#\d+ )?([\d-]{10})T(\d\d:\d\d)[\d:+-]*/([\d-]{10})T(\d\d:\d\d)[\d:+-]*")
_ROLE = re.compile(rf"(?<=: )(?:{'|'.join(UserRole)})(?=,|$)")
_KEYWORDS: dict[str, Text] = {
    "alert": N_("alert"),
    "silence": N_("silence"),
    **{task.value: name for task, name in TASKS.items()},
    **{equipment.value: one.name for equipment, one in CHECKLISTS.items()},
}


def log_entries(
    repository: SiteRepository, count: int, subject: str | None = None, actor: str | None = None
) -> list[Entry]:
    """Return the newest entries, newest first."""
    with repository.register.read() as connection:
        return audit.entries(connection, count, subject, actor)


def detail_text(entry: Entry, language: Language) -> str:
    """Return a detail for people. It begins with a span or a keyword, and what a person wrote follows."""
    if entry.action in ("user-add", "user-role"):
        return _ROLE.sub(lambda found: USER_ROLES[UserRole(found[0])](language), entry.detail, count=1)
    keyword, _, rest = entry.detail.partition(" ")
    if keyword in _KEYWORDS and rest[:1].isdigit():
        return f"{_KEYWORDS[keyword](language)} {rest}"
    return _SPAN.sub(r"\1\2 \3 – \4 \5", entry.detail)


def entry_json(entry: Entry, zone: ZoneInfo) -> dict[str, object]:
    return {
        "at": iso(entry.at, zone),
        "by": entry.actor,
        "action": entry.action,
        "subject": entry.subject,
        "detail": entry.detail,
    }
