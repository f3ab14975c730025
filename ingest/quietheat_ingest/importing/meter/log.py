"""Reading a meter's file. Nothing here touches a store, so a file that is refused leaves no trace."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from zoneinfo import ZoneInfo

from quietheat_core.errors import InputError
from quietheat_core.periods import clock_text
from quietheat_core.quantities import MAIN_QUANTITY, Sensor
from quietheat_core.text import N_, Text
from quietheat_ingest.importing.cells import ChoiceError
from quietheat_ingest.importing.meter import notes
from quietheat_ingest.importing.meter.columns import Layout, Mapping, parse_mappings
from quietheat_ingest.importing.meter.headings import meaning_of
from quietheat_ingest.importing.meter.layout import find_layout, require_mapped
from quietheat_ingest.importing.meter.notes import Note
from quietheat_ingest.importing.meter.options import Options
from quietheat_ingest.importing.meter.paragraphs import as_rows
from quietheat_ingest.importing.meter.readings import overall, span_ms
from quietheat_ingest.importing.meter.table import Request, Table, read_table
from quietheat_ingest.importing.meter.totals import as_one_row
from quietheat_ingest.importing.sheets import Sheet, read_book, sheet_names

_SAME_MEASUREMENT_DB = 0.5
_SAME_MOMENT_MS = 2000
"""A meter's totals and its log of one measurement agree so closely (empirical)."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Log(Table):
    """A file's readings, and what a person is told of how they were read."""

    path: Path
    sha256: str
    sensor: Sensor


def read_log(
    path: Path,
    sensor: Sensor,
    zone: ZoneInfo,
    now: float,
    options: Options,
    advance: Callable[[float], None] = lambda share: None,
) -> Log:
    """Return the readings of a file for a kind of sensor. A refusal may be a `ChoiceError`."""
    mappings = parse_mappings(options.columns)

    def is_heading(cell: str) -> bool:
        return meaning_of(cell) is not None or any(mapping.names(-2, [cell]) for mapping in mappings)

    book = read_book(path, is_heading, options.encoding, options.sheet, guess=True)
    layouts = _layouts(book.sheets, mappings)
    tabled = {layout.sheet.name for layout in layouts}
    settings = [row for sheet in book.sheets if sheet.name not in tabled for row in sheet.head]
    request = Request(sensor, zone, now, options, lambda share: advance(share / len(layouts)), settings)
    if len(layouts) == 1:
        require_mapped(layouts[0], mappings)
        table = read_table(layouts[0], request)
    else:
        table = _one_measurement(layouts, mappings, request)
    return Log(
        path=path,
        sha256=book.sha256,
        sensor=sensor,
        **{one.name: getattr(table, one.name) for one in fields(table)},
    )


def _layouts(sheets: list[Sheet], mappings: list[Mapping]) -> list[Layout]:
    """Return the sheets' tables that have a time and a level; failing that, those that have either."""
    found = []
    for sheet in sheets:
        layout = find_layout(sheet, mappings)
        if not (layout and layout.timed and layout.has_levels) and (
            turned := as_rows(sheet) or as_one_row(sheet)
        ):
            layout = find_layout(turned, mappings)
        if layout:
            found.append(layout)
    if not found:
        raise InputError(
            N_(
                "{where}: no row names the columns; expected headings such as time and LAeq, between "
                "commas, semicolons or tabs; name others with --column HEADING=time --column "
                "HEADING=LAeq"
            ),
            where=sheets[0].where,
        )
    return [layout for layout in found if layout.timed and layout.has_levels] or found


def _one_measurement(layouts: list[Layout], mappings: list[Mapping], request: Request) -> Table:
    """Return the readings of a workbook whose sheets are all of one measurement: its totals, log and spectra.

    Two measurements may be of two rooms, so a person must choose between them.
    """
    read: list[tuple[Sheet, Table]] = []
    refused: list[Sheet] = []
    for layout in layouts:
        try:
            read.append((layout.sheet, read_table(layout, request)))
        except InputError:
            if layout.levels(request.sensor) and not layout.sheet.turned:
                refused.append(layout.sheet)
    logs = [(sheet, table) for sheet, table in read if not any(_sums_up(table, other) for _, other in read)]
    if (
        refused
        or not logs
        or not all(_complements(one, other) for i, (_, one) in enumerate(logs) for _, other in logs[:i])
    ):
        raise _choice(logs, refused if logs or refused else [one.sheet for one in layouts], request.zone)
    logs.sort(key=lambda pair: MAIN_QUANTITY[request.sensor] not in pair[1].readings)
    used = [sheet for sheet, _ in logs]
    require_mapped(next(one for one in layouts if one.sheet is used[0]), mappings)
    whole = logs[0][1]
    for _, table in logs[1:]:
        for name in table.readings.keys() - whole.readings.keys():
            whole.readings.add(name, table.readings[name])
        whole = replace(whole, headings=whole.headings | table.headings, notes=whole.notes + table.notes)
    said = [Note(notes.SHEETS_READ, {"names": sheet_names(used)})]
    if others := [one.sheet for one in layouts if all(one.sheet is not sheet for sheet in used)]:
        said.append(Note(notes.SHEETS_UNUSED, {"names": sheet_names(others)}))
    instrument = next(filter(None, (table.instrument for _, table in (*logs, *read))), "")
    return replace(whole, instrument=instrument, notes=said + whole.notes)


def _same_span(one: Table, other: Table) -> bool:
    slack_ms = _SAME_MOMENT_MS + 1000 * max(table.interval_s * (table.rows > 1) for table in (one, other))
    return all(
        abs(a - b) <= slack_ms for a, b in zip(span_ms(one.readings), span_ms(other.readings), strict=True)
    )


def _sums_up(coarse: Table, fine: Table) -> bool:
    """Return whether a table holds the totals of another, or the same log in longer rows."""
    shared = list(coarse.headings.keys() & fine.headings.keys())
    if coarse.rows >= fine.rows or not _same_span(coarse, fine) or not (shared or coarse.rows == 1):
        return False
    name = min(shared, key=list(fine.headings).index, default=None)
    return (
        name is None
        or abs(overall(name, coarse.readings[name]) - overall(name, fine.readings[name]))
        <= _SAME_MEASUREMENT_DB
    )


def _complements(one: Table, other: Table) -> bool:
    """Return whether two tables hold different quantities of the same time."""
    return _same_span(one, other) and not one.headings.keys() & other.headings.keys()


def _choice(logs: list[tuple[Sheet, Table]], refused: list[Sheet], zone: ZoneInfo) -> InputError:
    label = N_("{name}: from {start}, {seconds:.0f} s")
    choices = [
        (
            "sheet",
            name,
            label.filled(
                name=name, start=clock_text(span_ms(one.readings)[0] / 1000, zone), seconds=one.seconds
            ),
        )
        for sheet, one in logs
        if (name := sheet.name or "")
    ]
    choices += [("sheet", name, Text(name, name)) for sheet in refused if (name := sheet.name or "")]
    sheets = [*(sheet for sheet, _ in logs), *refused]
    words = N_("{path}: several sheets hold readings ({names}): choose one with --sheet")
    return ChoiceError(words.filled(path=sheets[0].path, names=sheet_names(sheets)), choices)
