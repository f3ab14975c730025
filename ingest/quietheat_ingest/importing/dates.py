"""Dates and times of day as people and meters write them. What could be read two ways is not guessed."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from quietheat_core.periods import DAY_S, HOUR_S, MINUTE_S
from quietheat_core.text import N_, Text
from quietheat_ingest.importing.cells import Choice, ChoiceError, folded, shown, unwrapped

DAY_MS = DAY_S * 1000
EPOCH = date(1970, 1, 1).toordinal()
_SERIAL_EPOCH = 25569
"""1 January 1970, as spreadsheets count days."""
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OTHER_MONTHS = (
    "ene gen sty,fév fev lut,mär mrt,avr abr kwi,mai maj mag mei,juin giu cze,juil lug,aoû ago sie,"
    "set wrz,okt ott out paź,,déc dez dic gru"
)
"""As exports begin them in Europe's languages. `lip` and `lis` are not the same in Polish and in Croatian."""
_MONTH_OF = {
    name: month
    for month, (english, others) in enumerate(zip(MONTHS, _OTHER_MONTHS.split(","), strict=True), 1)
    for name in (english, *others.split())
}

_OFFSET = re.compile(r"z|utc|gmt|(?:utc|gmt)? ?([-+])(\d\d?)(?::?([0-5]\d))?", re.ASCII)
_CLOCK = re.compile(
    r"(?:(上午|下午|凌晨|晚上) ?)?(?<![\d:])(\d\d?)[:时点]([0-5]?\d)"
    r"(?:[:分]([0-5]?\d)(?:(?:[.,]|:(?=\d{3}(?!\d)))(\d{1,9}))?秒?|分)?(?!\d)"
    r" ?(?:([ap])\.?m\.?)? ?(.*)",
    re.ASCII,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[t _-]?(\d\d)(\d\d)(\d\d)?(z|[-+]\d{4})?", re.ASCII)
_NUMBER = re.compile(r"(\d{1,19})(?:[.,](\d+))?", re.ASCII)
_WEEKDAY = re.compile(r"\(?(?:星期|周)[一二三四五六日天]\)?|\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_THREE = re.compile(r"(\d{1,4}) ?([-/.年 ]) ?(\d\d?) ?[-/.月 ] ?(\d{1,4}) ?[日号.]?", re.ASCII)
_NAMED = re.compile(
    r"(?:(\d\d?)[-/. ]*([a-zäéûź]{3,9})|([a-z]{3,9})[-/. ]*(\d\d?))[-/., ]+(\d\d|\d{4})", re.ASCII
)


class DateOrder(StrEnum):
    """The order of year, month and day."""

    YMD = "ymd"
    DMY = "dmy"
    MDY = "mdy"


Days = tuple[int | None, ...]
"""Days since 1970 under each DateOrder; None where that order gives no date."""


class Stamp(NamedTuple):
    """What one cell says of a date, a time of day and an offset from UTC."""

    days: Days | None = None
    clock_ms: int | None = None
    offset_s: int | None = None


class UnclearDateError(ChoiceError):
    """A date that fits no order, or several. `index` is its place in the column."""

    def __init__(self, index: int, cause: Text, choices: Sequence[Choice] = ()) -> None:
        super().__init__(cause, choices)
        self.index = index


def parse_stamp(cell: str) -> Stamp | None:
    """Return the date, the time of day or both that a cell holds."""
    text = unwrapped(folded(cell))
    if not 0 < len(text) < 64:
        return None
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5] or ''}"
    clock = _CLOCK.search(text)
    if clock is None:
        days = _days(text)
        return Stamp(days) if days else _counted(text)
    before = text[: clock.start()].rstrip(" ,_-").removesuffix("t")
    days, clock_ms = _days(before) if before else None, _clock_ms(clock)
    offset_s = parse_offset(clock[7]) if clock[7] else None
    if clock_ms is None or (before and days is None) or (clock[7] and offset_s is None):
        return None
    return Stamp(days, clock_ms, offset_s)


@lru_cache(maxsize=64)
def parse_offset(text: str) -> int | None:
    """Return the seconds east of UTC, from `+08:00`, `UTC+8` or `Z`."""
    found = _OFFSET.fullmatch(folded(text))
    if found is None:
        return None
    seconds = int(found[2] or 0) * HOUR_S + int(found[3] or 0) * MINUTE_S
    return None if seconds > 14 * HOUR_S else -seconds if found[1] == "-" else seconds


def settle_order(
    column: Iterable[tuple[str, Days | None]],
    asked: DateOrder | None,
    following: Iterable[tuple[Days | None, Days | None]] = (),
) -> int:
    """Return the place in `Days` that holds a whole column's dates, from each cell's text and days.

    `following` are pairs of dates of which the second is known to be the day after the first.
    """
    orders = list(DateOrder)
    possible = [orders.index(asked)] if asked else list(range(len(orders)))
    seen: dict[Days, tuple[int, str]] = {}
    for index, (text, days) in enumerate(column):
        if days is not None and days not in seen:
            seen[days] = (index, text)
            if not (possible := [place for place in possible if days[place] is not None]):
                cause = (
                    N_("{cell} is not a date in the order {order}")
                    if asked
                    else N_("{cell} is not a date in the order of day and month in the rows above it")
                )
                raise UnclearDateError(index, cause.filled(cell=shown(text), order=asked))
    for day, after in following:
        if day and after:
            possible = [one for one in possible if after[one] == (day[one] or 0) + 1] or possible
    for days, (index, text) in seen.items():
        if len({days[place] for place in possible}) > 1:
            dates = {str(orders[place]): str(date_of(days[place] or 0)) for place in possible}
            option = N_("--date-order {order} for {day}")
            options = N_(" or ").join(option.filled(order=order, day=day) for order, day in dates.items())
            cause = N_("{cell} is ambiguous, day or month first: give {options}")
            choices = [("date-order", order, Text(day, day)) for order, day in dates.items()]
            raise UnclearDateError(index, cause.filled(cell=shown(text), options=options), choices)
    return possible[0]


def date_of(days: int) -> date:
    return date.fromordinal(EPOCH + days)


def _clock_ms(clock: re.Match[str]) -> int | None:
    hour = int(clock[2])
    if half := clock[1] or clock[6]:
        later = half in ("下午", "晚上", "p")
        if (hour > 12 and not later) or (half == "晚上" and not 5 <= hour % 12 <= 11):
            return None
        hour = hour if hour > 12 else hour % 12 + 12 * later
    seconds = hour * HOUR_S + int(clock[3]) * MINUTE_S + int(clock[4] or 0)
    clock_ms = seconds * 1000 + (round(float(f"0.{clock[5]}") * 1000) if clock[5] else 0)
    return clock_ms if clock_ms <= DAY_MS else None


def _day(year: str, month: int | str, day: str) -> int | None:
    if len(year) in (2, 4) and len(day) <= 2:
        with suppress(ValueError):
            found = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
            return found.toordinal() - EPOCH if 1971 <= found.year <= 2199 else None
    return None


@lru_cache(maxsize=4096)
def _days(text: str) -> Days | None:
    text = _WEEKDAY.sub("", text).strip(" ,")
    days: Days = ()
    if len(text) == 8 and text.isascii() and text.isdigit():
        days = (_day(text[:4], text[4:6], text[6:]),) * 3
    elif three := _THREE.fullmatch(text):
        first, sign, second, third = three.groups()
        days = (_day(first, second, third),) * 3
        if len(first) <= 2 and sign != "年":
            days = (days[0], _day(third, second, first), _day(third, first, second))
    elif (named := _NAMED.fullmatch(text)) and (name := named[2] or named[3]):
        month = _MONTH_OF.get(name[:3]) or _MONTH_OF.get(name[:4], 0)
        days = (_day(named[5], month, named[1] or named[4]),) * 3
    return days if any(days) else None


def _counted(text: str) -> Stamp | None:
    """Return the stamp of a spreadsheet's days since 1900, or of Unix time, from the year 2000 on."""
    found = _NUMBER.fullmatch(text)
    if found is None:
        return None
    value = float(text.replace(",", "."))
    if value < 1 or 36526 <= value < 73051:
        # Five decimals of a day are 0.9 s, so the digits say how finely to round.
        grid_ms = 10 if len(found[2] or "") >= 9 else 1000
        days, clock_ms = divmod(round(value * DAY_MS / grid_ms) * grid_ms, DAY_MS)
        if value < 1:
            return Stamp(None, clock_ms) if found[2] or value == 0 else None
        return Stamp((days - _SERIAL_EPOCH,) * 3, clock_ms if found[2] else None)
    for unit_ms in (1000, 1, 1e-3, 1e-6):
        if 946_684_800_000 <= value * unit_ms < 4_102_444_800_000:
            days, clock_ms = divmod(round(value * unit_ms), DAY_MS)
            return Stamp((days,) * 3, clock_ms, 0)
    return None
