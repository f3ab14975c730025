"""Logs that give each reading a paragraph: lines such as `Start Time,...`, and a small table of its levels.

Each paragraph is turned into one row, and the log is then read like any other.
"""

from collections.abc import Iterator
from dataclasses import replace

from quietheat_core.text import N_
from quietheat_ingest.importing.cells import Memo, Row, folded, is_blank, shown
from quietheat_ingest.importing.meter.headings import TIME_ROLES, Band, Role, is_level, meaning_of
from quietheat_ingest.importing.meter.layout import is_moment
from quietheat_ingest.importing.sheets import Sheet, cell_at

_LEAST_BANDS = 3


def as_rows(sheet: Sheet) -> Sheet | None:
    """Return the sheet with a row for each paragraph, or None if it is no such file."""
    lines = [cells for _, cells in sheet.head]
    start = next((place for place, cells in enumerate(lines) if _states_time(cells)), len(lines))
    table = next((place for place in range(start, len(lines) - 1) if _names_bands(lines[place])), None)
    if table is None or not is_level(meaning_of(lines[table + 1][0])):
        return None
    later = {cells[0] for cells in lines[table:]}
    start = next((place for place in range(start) if lines[place][0] in later - {""}), start)
    return replace(sheet, parts=lambda: _rows(sheet, start), unterminated=False, turned=True)


def _states_time(cells: list[str]) -> bool:
    return meaning_of(cells[0]) in TIME_ROLES and is_moment(cell_at(cells, 1)) and not any(cells[2:])


def _names_bands(cells: list[str]) -> bool:
    bands = sum("hz" in cell.lower() and isinstance(meaning_of(cell), Band) for cell in cells)
    return bands >= _LEAST_BANDS


def _rows(sheet: Sheet, start: int) -> Iterator[Row]:
    yield from sheet.head[:start]
    headings: list[str] = []
    for number, fields in _paragraphs(sheet, start):
        if not headings:
            yield number, (headings := list(fields))
        if others := [name for name in fields.keys() - headings if meaning_of(name)]:
            cause = N_("a second table with other columns begins here; give each table a file of its own")
            raise sheet.error(number, cause, min(others))
        yield number, [fields.get(name, "") for name in headings]


def _paragraphs(sheet: Sheet, start: int) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the first line's number and the named cells of each. Each begins as line `start` does."""
    (first, (opening, *_)), fields, columns = sheet.head[start], dict[str, str](), list[str]()
    spellings: dict[str, str] = {}
    spelt = Memo(lambda name: spellings.setdefault(folded(name), name))
    for number, cells in sheet.rows():
        if number < first:
            continue
        if not cells[0] or (not is_level(meaning_of(cells[0])) and _names_bands(cells)):
            columns = [spelt[cell] for cell in cells]
            continue
        if (label := spelt[cells[0]]) == opening and fields:
            yield first, fields
            first, fields = number, {}
        if not fields.keys().isdisjoint(found := _fields([label, *cells[1:]], columns)):
            cause = N_("a reading begins here without its line {label}")
            raise sheet.error(number, cause.filled(label=shown(opening)))
        fields |= found
    yield first, fields


def _fields(cells: list[str], columns: list[str]) -> dict[str, str]:
    label, meaning = cells[0], meaning_of(cells[0])
    if is_level(meaning):
        named = zip(columns[1:], cells[1:], strict=False)
        return {f"{label} ({column})": cell for column, cell in named if column}
    if meaning in (Role.OVERLOAD, Role.PAUSE):
        return {label: next((cell for cell in cells[1:] if not is_blank(cell)), "")}
    return {label: cell_at(cells, 1)}
