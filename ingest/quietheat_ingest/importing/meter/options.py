"""What a person can tell the importer that a file does not."""

import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from quietheat_core.errors import InputError
from quietheat_core.periods import HOUR_S, MINUTE_S
from quietheat_core.text import N_
from quietheat_ingest.importing.cells import folded, number_and_unit, shown, unwrapped
from quietheat_ingest.importing.dates import DateOrder, parse_offset

SHORTEST_MS = 100
LONGEST_MS = HOUR_S * 1000
_UNITS_S = (
    {"ms": 0.001}
    | dict.fromkeys(("s", "sec", "second", "seconds", "秒"), 1)
    | dict.fromkeys(("m", "min", "minute", "minutes", "分", "分钟"), MINUTE_S)
    | dict.fromkeys(("h", "hour", "hours", "小时"), HOUR_S)
)
_HOURS_MINUTES_SECONDS = re.compile(r"(?:0+d )?(\d\d?)[:h](\d\d?)[:m](\d\d?(?:[.,]\d{1,6})?)s?", re.ASCII)


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """The options of `import` that bear on reading."""

    columns: tuple[str, ...] = ()
    """Each is `HEADING=MEANING`."""
    date_order: DateOrder | None = None
    zone: tzinfo | None = None
    start: str | None = None
    interval_ms: int | None = None
    stamped_at_end: bool = False
    spread_repeated: bool = False
    sheet: str | None = None
    encoding: str | None = None


def duration_ms(cell: str, unit: str = "") -> int | None:
    """Return the length of `00:01:00`, `00h01m00s`, `1 min`, or a bare number of `unit`."""
    if clock := _HOURS_MINUTES_SECONDS.fullmatch(unwrapped(folded(cell))):
        seconds = int(clock[1]) * HOUR_S + int(clock[2]) * MINUTE_S + float(clock[3].replace(",", "."))
        return round(seconds * 1000)
    found = number_and_unit(cell)
    if found is None or (found[1] or unit) not in _UNITS_S or not 0 <= found[0] < 1e9:
        return None
    return round(found[0] * _UNITS_S[found[1] or unit] * 1000)


def unit_in(heading: str) -> str:
    """Return the unit of time that a heading such as `Duration (s)` names, if any."""
    return next((word for word in re.findall(r"[^\W_]+", folded(heading)) if word in _UNITS_S), "")


def parse_interval(text: str) -> int:
    interval_ms = duration_ms(text, "s")
    if interval_ms is None or not SHORTEST_MS <= interval_ms <= LONGEST_MS:
        raise InputError(
            N_("--interval: {text} is not a time from 0.1 s to 1 h, such as 60 or 10min"), text=shown(text)
        )
    return interval_ms


def parse_zone(text: str) -> tzinfo:
    if (offset_s := parse_offset(text)) is not None:
        return timezone(timedelta(seconds=offset_s))
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise InputError(
            N_("--timezone: {text} is not a zone such as Asia/Shanghai or +08:00"), text=shown(text)
        ) from None
