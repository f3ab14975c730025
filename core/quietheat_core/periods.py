"""Day and night (CJJ/T 247 2.1.8). Inside Quietheat a moment is whole seconds since 1970, UTC."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from functools import lru_cache
from zoneinfo import ZoneInfo

from quietheat_core.errors import InputError
from quietheat_core.text import N_

MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86400
_DAY_BEGINS = time(6)
_NIGHT_BEGINS = time(22)

_NO_TIME = N_("{where}: {text!r} is not an ISO 8601 time such as 2026-01-15T23:00")


class Part(StrEnum):
    DAY = "day"
    NIGHT = "night"


@dataclass(frozen=True, slots=True)
class Period:
    """One day or one night, start included and end excluded. A night bears the date of its evening."""

    date: date
    part: Part
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Calendar:
    """A time zone, and the hours of the night in it."""

    zone: ZoneInfo
    nights: tuple[tuple[date, time, time], ...] = ()
    """Local hours, in order: the first evening that they hold for, the night's start, and its end."""

    def night(self, evening: date) -> tuple[int, int]:
        """Return the start and the end of an evening's night."""
        return _night(self, evening)


@lru_cache(maxsize=64)
def _night(calendar: Calendar, evening: date) -> tuple[int, int]:
    local = [hours for since, *hours in calendar.nights if since <= evening]
    start, end = local[-1] if local else (_NIGHT_BEGINS, _DAY_BEGINS)
    walls = datetime.combine(evening, start), datetime.combine(evening + timedelta(days=1), end)
    first, last = (int(wall.replace(tzinfo=calendar.zone).timestamp()) for wall in walls)
    return first, last


def period_on(day: date, part: Part, zone: ZoneInfo | Calendar) -> Period:
    """Return a date's day or night. With a bare zone, the night is 22:00 to 06:00."""
    calendar = zone if isinstance(zone, Calendar) else Calendar(zone)
    start, end = calendar.night(day)
    if part is Part.DAY:
        start, end = calendar.night(day - timedelta(days=1))[1], start
    return Period(day, part, start, end)


def period_at(moment: int, zone: ZoneInfo | Calendar) -> Period:
    """Return the day or night that holds a moment."""
    today = datetime.fromtimestamp(moment, zone.zone if isinstance(zone, Calendar) else zone).date()
    day = period_on(today, Part.DAY, zone)
    if moment < day.start:
        return period_on(today - timedelta(days=1), Part.NIGHT, zone)
    return day if moment < day.end else period_on(today, Part.NIGHT, zone)


def periods_between(start: int, end: int, zone: ZoneInfo | Calendar) -> Iterator[Period]:
    """Yield every period that overlaps the span, whole and in order."""
    while start < end:
        period = period_at(start, zone)
        yield period
        start = period.end


def minute_of(moment: float) -> int:
    return int(moment // MINUTE_S) * MINUTE_S


def iso(moment: float, zone: ZoneInfo) -> str:
    return datetime.fromtimestamp(moment, zone).isoformat(timespec="seconds")


def clock_text(moment: float, zone: ZoneInfo) -> str:
    """A moment as people read it, the same in both languages."""
    return datetime.fromtimestamp(moment, zone).strftime("%Y-%m-%d %H:%M")


def localise(wall: datetime, zone: ZoneInfo) -> datetime:
    """Gives a time without an offset the zone's. One that a clock change skips or repeats is refused."""
    if wall.tzinfo is not None:
        return wall
    first, second = wall.replace(tzinfo=zone, fold=0), wall.replace(tzinfo=zone, fold=1)
    if first.timestamp() > second.timestamp():
        raise InputError(
            N_("{wall} does not exist in {key}: the clocks went forward"), wall=wall.isoformat(), key=zone.key
        )
    if first.timestamp() < second.timestamp():
        choices = N_(" or ").join([first.isoformat(), second.isoformat()])
        raise InputError(
            N_("{wall} occurs twice in {key}: write {choices}"),
            wall=wall.isoformat(),
            key=zone.key,
            choices=choices,
        )
    return first


def require_year(day: date, text: str, where: str) -> None:
    if not 1971 <= day.year <= 2199:
        raise InputError(N_("{where}: the year of {text!r} is outside 1971 to 2199"), where=where, text=text)


def parse_time(text: str, zone: ZoneInfo, where: str) -> int:
    """ISO 8601, in `zone` unless it carries an offset. `where` names the option or key for an error."""
    try:
        wall = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(_NO_TIME, where=where, text=text) from None
    require_year(wall, text, where)
    with suppress(ValueError):
        # A bare date is its first moment, also where the clocks skip or repeat midnight.
        date.fromisoformat(text.strip())
        return int(wall.replace(tzinfo=zone).timestamp())
    try:
        return int(localise(wall, zone).timestamp())
    except InputError as error:
        raise InputError(N_("{where}: {error}"), where=where, error=error) from None
