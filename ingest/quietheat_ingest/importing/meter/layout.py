"""Finding the heading of a log, which may take several rows."""

import re
from collections.abc import Sequence

from quietheat_core.quantities import Quantity
from quietheat_core.text import N_
from quietheat_ingest.importing.cells import folded, number_and_unit, shown, unwrapped
from quietheat_ingest.importing.dates import parse_stamp
from quietheat_ingest.importing.meter.columns import Column, Layout, Mapping, headings_of
from quietheat_ingest.importing.meter.contents import with_times
from quietheat_ingest.importing.meter.headings import (
    TIME_ROLES,
    Band,
    Role,
    is_level,
    is_weighting,
    meaning_of,
    meaning_of_rows,
    names_weighting,
    weighting_named,
)
from quietheat_ingest.importing.sheets import Sheet, cell_at

_ROWS_BELOW = 3
"""A heading may go on for so many rows: a descriptor, its band, its unit."""
_MOST_TRIED = 40
"""Of the rows that could be the heading."""
_UNIT_OR_FORMAT = re.compile(
    r"db|hz|hh|yy|/s|^m?s$|^[mμ]?pa$|^[acz]$|^[(\[].*[)\]]$|分贝|计权|weight|max|min|最[大小]"
)


def find_layout(sheet: Sheet, mappings: Sequence[Mapping]) -> Layout | None:
    """Return the first heading with a time and a level; failing that, the first with either."""
    places = (place for place, (_, cells) in enumerate(sheet.head) if _may_be_heading(cells, mappings))
    partial = []
    for place, _ in zip(places, range(_MOST_TRIED), strict=False):
        layout = _layout_at(sheet, place, mappings)
        if layout.has_levels and any(
            map(_is_number, (cell for one in layout.columns for cell in layout.cells(one)[:3]))
        ):
            layout = with_times(layout)
        if layout.timed and layout.has_levels:
            return layout
        if layout.timed or layout.has_levels:
            partial.append(layout)
    return partial[0] if partial else None


def require_mapped(layout: Layout, mappings: Sequence[Mapping]) -> None:
    for mapping in mappings:
        if not any(mapping.names(column.index, column.parts) for column in layout.columns):
            cause = N_("--column names {heading}, but the columns are {headings}")
            raise layout.sheet.error(
                layout.row, cause.filled(heading=shown(mapping.heading), headings=headings_of(layout.columns))
            )


def is_moment(cell: str) -> bool:
    return unwrapped(cell)[:1].isdigit() and number_and_unit(cell) is None and parse_stamp(cell) is not None


def _is_number(cell: str) -> bool:
    return (found := number_and_unit(cell)) is not None and found[1][:2] in ("", "db")


def _holds_values(cells: Sequence[str]) -> bool:
    """Return whether a row holds readings. Numbers are headings if they are bands, or among more names."""
    numbers = list(filter(_is_number, cells))
    bands = len(set(numbers)) >= 3 and all(map(meaning_of, numbers))
    names = sum(is_level(meaning_of(cell)) for cell in cells if not _is_number(cell))
    return any(map(is_moment, cells)) or (bool(numbers) and not bands and names <= len(numbers))


def _may_be_heading(cells: Sequence[str], mappings: Sequence[Mapping]) -> bool:
    if any(map(is_moment, cells)):
        return False
    if any(meaning_of(cell) in TIME_ROLES for cell in cells if number_and_unit(cell) is None):
        return sum(map(bool, cells)) > 1
    mapped = any(one.names(index, [cell]) for one in mappings for index, cell in enumerate(cells))
    if any(is_level(meaning_of(cell)) for cell in cells if not _is_number(cell)) and _counts_rows(cells):
        return True
    return (mapped or any(is_level(meaning_of(cell)) for cell in cells)) and not _holds_values(cells)


def _counts_rows(cells: Sequence[str]) -> bool:
    """Return whether a row's only number stands first, where Norsonic writes how many rows follow."""
    return cells[0].isdigit() and not any(map(_is_number, cells[1:]))


def _goes_on(cells: Sequence[str]) -> bool:
    """Return whether a row is more of the heading. A garbled reading is not, and must not vanish in it."""
    if _holds_values(cells) or any(re.match(r"\d+[-/:年]\d+[-/:月]", cell) for cell in cells):
        return False
    return any(meaning_of(cell) or _UNIT_OR_FORMAT.search(folded(cell[:80])) for cell in cells)


def _groups(above: list[str], width: int) -> list[str]:
    """Return what the row above the heading says of each column. A merged cell fills only its first."""
    if (
        any(cell[:1].isdigit() and not cell.startswith("1/") for cell in above)
        or not any(above[1:])
        or any(cell.endswith((":", "：")) for cell in above)
    ):
        return [""] * width
    if (
        meaning_of(above[0]) is Role.UNIT
        and all(map(weighting_named, above[1:width]))
        and len(above) >= width
    ):
        return ["", *(f"{weighting_named(cell)}-weighted" for cell in above[1:width])]
    groups = [""]
    for index in range(width):
        groups.append(cell_at(above, index) or groups[-1])
    return groups[1:]


def _layout_at(sheet: Sheet, place: int, mappings: Sequence[Mapping]) -> Layout:
    head = sheet.head
    number, own = head[place]
    rows = [own]
    for _, cells in head[place + 1 : place + 1 + _ROWS_BELOW]:
        if cells == own or not _goes_on(cells):
            break
        rows.append(cells)
    columns, spanning, above = [], "", head[place - 1][1] if place else []
    for index, group in enumerate(_groups(above, max(map(len, rows)))):
        top = "" if index == 0 and _counts_rows(own) and not cell_at(own, 1) else cell_at(own, index)
        spanning = top or spanning
        below = [cell_at(cells, index) for cells in rows[1:]]
        named_below = [cell for cell in below if meaning_of(cell) is not None]
        parts = (spanning if named_below else top, *below)
        meaning = meaning_of_rows(parts)
        if (
            isinstance(meaning, Band)
            or meaning in (Role.TIME, Role.DATE)
            or (isinstance(meaning, Quantity) and is_weighting(group) and not names_weighting(parts))
        ):
            parts = (group, *parts)
            meaning = meaning_of_rows(parts)
        heading = named_below[-1] if named_below else top or next(filter(None, below), "")
        # Some columns are named only in the row of the groups.
        heading = heading or (group and cell_at(above, index))
        mapping = next((one for one in reversed(mappings) if one.names(index, parts)), None)
        columns.append(Column(index, heading, parts, mapping.meaning if mapping else meaning, bool(mapping)))
    return Layout(sheet, number, head[:place], place + len(rows), columns)
