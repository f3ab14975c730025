"""Columns that are known by their cells, whatever their headings say: times, and the names of descriptors."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from quietheat_core.quantities import Quantity
from quietheat_ingest.importing.cells import folded, number_and_unit
from quietheat_ingest.importing.dates import DAY_MS, Stamp, parse_stamp
from quietheat_ingest.importing.meter.columns import Column, Layout
from quietheat_ingest.importing.meter.headings import (
    BY_WEIGHTING,
    TIME_ROLES,
    Band,
    Role,
    Unfit,
    is_bare_leq,
    meaning_of,
    total_weighting,
    weighting_named,
)
from quietheat_ingest.importing.meter.options import unit_in
from quietheat_ingest.importing.meter.stamps import are_ranges, split_range

_OTHER_TIME = re.compile(r"location|gps|calib|creat|export|upload|定位|校准|导出|上传")
_ENDING = re.compile(r"\b(end|stop|fin|ende|to)\b|结束|截止")
_WEIGHTINGS = re.compile(r"[acz][ ,/-]+[fsi]")
"""A frequency weighting and a time weighting, as Aihua writes `A F`."""


@dataclass(frozen=True, slots=True)
class Times:
    """The stamps in a column's first rows. There are none unless most cells hold one."""

    stamps: tuple[Stamp, ...] = ()
    numeric: bool = False

    @property
    def dated(self) -> bool:
        return bool(self.stamps and self.stamps[0].days)

    @property
    def ticks(self) -> bool:
        """Whether they are the times of rows. One time of day with no date is more likely a duration."""
        clocked = any(stamp.clock_ms is not None for stamp in self.stamps)
        return clocked and (len(set(self.stamps)) > 1 or (self.dated and len(self.stamps) == 1))


def times_in(layout: Layout, column: Column) -> Times:
    cells = [cell for cell in layout.cells(column) if any(map(str.isdigit, cell[:30]))]
    if not any(parse_stamp(cell) or split_range(cell) for cell in cells[:3]):
        return Times()
    texts = [(split_range(cell) or [cell])[0] for cell in cells] if are_ranges(cells) else cells
    stamps = tuple(filter(None, map(parse_stamp, texts)))
    numeric = re.fullmatch(r"[\d.,]+", cells[0]) is not None and number_and_unit(cells[0]) is not None
    return Times(stamps, numeric) if 3 * len(stamps) >= 2 * len(cells) else Times()


def with_times(layout: Layout) -> Layout:
    """Return the layout with the time and the date that its headings did not name."""
    if any(
        one.mapped and one.meaning in (Role.TIME, Role.END) and not _counts_seconds(layout, one)
        for one in layout.columns
    ):
        return layout
    named = [times_in(layout, one) for one in layout.columns if one.meaning in TIME_ROLES]
    counting = [one for one in layout.columns if one.meaning is Role.TIME and _counts_seconds(layout, one)]
    layout = layout.with_meaning(counting, Role.ELAPSED)
    ticks, dated = (
        any(one.ticks and not (counting and one.numeric) for one in named),
        any(one.dated for one in named),
    )
    if ticks and dated:
        return layout
    spare = {
        one: times
        for one in layout.columns
        if one.meaning is None and not _OTHER_TIME.search(folded(one.heading))
        if (times := times_in(layout, one)).stamps and (times.dated or not times.numeric)
    }
    clocks = [one for one, times in spare.items() if times.ticks and (not times.numeric or _rises(times))]
    if full := [one for one in clocks if spare[one].dated]:
        clocks = full
    elif ticks:
        clocks = []
    if not dated and not full:
        dates = [one for one, times in spare.items() if times.dated and not (times.ticks or times.numeric)]
        layout = layout.with_meaning(dates[:1], Role.DATE)
    ends = [one for one in clocks if _ENDING.search(folded(one.heading).replace("_", " "))]
    if len(clocks) == 2 and not ends and _ends_rows(*(spare[one] for one in clocks)):
        ends = clocks[1:]
    return layout.with_meaning(clocks, Role.TIME).with_meaning(ends, Role.END)


def _counts_seconds(layout: Layout, column: Column) -> bool:
    """Return whether a column such as `Time[s]` counts from the start of the measurement."""
    found = [number_and_unit(cell) for cell in layout.cells(column)]
    values = [one[0] for one in found if one and not one[1]]
    rising = len(values) > 1 and all(one < later for one, later in pairwise(values))
    return rising and values[0] < DAY_MS and bool(unit_in(" ".join(column.parts)))


def _rises(times: Times) -> bool:
    """Return whether numbers that could be Unix times or a spreadsheet's days go on as a clock does."""
    clocks = [stamp.clock_ms or 0 for stamp in times.stamps]
    return len({stamp.days for stamp in times.stamps}) <= 2 + len(clocks) // 24 and all(
        (later - one) % DAY_MS < DAY_MS // 2 for one, later in pairwise(clocks)
    )


def _ends_rows(starts: Times, ends: Times) -> bool:
    """Return whether each row's second time is the next row's first."""
    return sum(map(Stamp.__eq__, ends.stamps, starts.stamps[1:])) > (len(starts.stamps) - 1) / 2


def with_descriptor(layout: Layout) -> Layout:
    """Return the layout of a table with a row each for the Leq, the maximum and so on of one measurement."""
    for column in layout.columns:
        if column.meaning not in (None, Role.DESCRIPTOR):
            continue
        texts = [text for text, _ in Counter(layout.cells(column)).most_common() if text]
        if not texts or number_and_unit(texts[0]):
            continue
        if all(_WEIGHTINGS.fullmatch(folded(text)) for text in texts):
            weighted = [text for text in texts if weighting_named(text) == "a"]
            if len(texts) > 1 and weighted:
                return replace(layout.with_meaning([column], Role.DESCRIPTOR), descriptor=weighted[0])
            return layout.with_meaning([column], Role.UNIT)
        if 2 * sum(isinstance(meaning_of(text), Quantity | Unfit) for text in texts) > len(texts) and (
            column.meaning is Role.DESCRIPTOR or len(texts) > 1
        ):
            return _by_descriptor(layout, column, texts)
    return layout.with_meaning([one for one in layout.columns if one.meaning is Role.DESCRIPTOR], None)


def _by_descriptor(layout: Layout, column: Column, texts: list[str]) -> Layout:
    flat = [text for text in texts if is_bare_leq([text]) or meaning_of(text) is Quantity.LZEQ]
    means = flat or [text for text in texts if meaning_of(text) in (Quantity.LAEQ, Quantity.VLZ)] or ["Leq"]
    layout = replace(layout.with_meaning([column], Role.DESCRIPTOR), descriptor=means[0])
    if not flat and means[0] in texts:
        bands = [one for one in layout.columns if isinstance(one.meaning, Band) and not one.mapped]
        layout = layout.with_meaning(bands, Unfit.WEIGHTED_BAND)
    for one in layout.columns:
        if not one.mapped and (weighting := total_weighting(one.heading)):
            layout = layout.with_meaning([one], BY_WEIGHTING[weighting])
    return layout
