"""The rows of a log, read a part at a time: its levels go to a temporary file, and its times to arrays."""

import math
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby, islice
from typing import cast

import numpy as np

from quietheat_core.errors import InputError
from quietheat_core.quantities import Quantity, Sensor
from quietheat_core.text import N_
from quietheat_ingest.importing.cells import (
    Grid,
    Memo,
    Row,
    folded,
    is_blank,
    is_summary,
    number_and_unit,
    rows_in,
    shown,
)
from quietheat_ingest.importing.dates import parse_stamp
from quietheat_ingest.importing.meter import notes
from quietheat_ingest.importing.meter.columns import Column, Layout
from quietheat_ingest.importing.meter.headings import (
    TIME_ROLES,
    Band,
    Role,
    is_level,
    meaning_of,
    sampled_quantity,
    weighting_in,
)
from quietheat_ingest.importing.meter.layout import is_moment
from quietheat_ingest.importing.meter.notes import Note
from quietheat_ingest.importing.meter.readings import Floats
from quietheat_ingest.importing.meter.stamps import Marks, Stamps, are_ranges, split_range
from quietheat_ingest.importing.scratch import Scratch
from quietheat_ingest.importing.sheets import HEAD_ROWS, cell_at

_COMMENT = re.compile(r"#(?!#+$|\d+$)|```")
"""Not the ##### of a column that was too narrow, nor a row's number."""
_DIGIT = re.compile(r"\d")
_DECIBELS = re.compile(r"(db[-(\[]?[acz]?[)\]]?|分贝)?")
_WEIGHTINGS: dict[object, str] = {Quantity.LCEQ: "c", Quantity.LZEQ: "z"}
_CELLS_AT_ONCE = 30_000
_FAULTY = math.inf
"""Stands for a cell that is no level. It matters only if its column is used."""


class Body:
    """The readings of a table, by column."""

    def __init__(self, layout: Layout, sensor: Sensor) -> None:
        self.layout, self.sensor = layout, sensor
        self.numbers = array("i")
        """Of each row, in the file."""
        self.stamps: dict[object, Stamps] = {}
        """By role."""
        self.marks: dict[int, Marks] = {}
        """By the index of the column."""
        self.notes: list[Note] = []
        self.remarks: list[Row] = []
        """The first of the rows that are not readings."""
        self._scratch = Scratch()
        self._parts: dict[int, list[tuple[int, int]]] = {}
        self._kinds: dict[int, tuple[str, float, float]] = {}

    def values(self, column: Column, most: int | None = None) -> Floats:
        """Return a column's first `most` numbers, or all. NaN is no reading."""
        values = self._raw(column, most)
        values[values == _FAULTY] = np.nan
        return values

    def require_levels(self, column: Column) -> None:
        """Refuse the first cell of a column that is neither a level nor empty."""
        if (faulty := self._raw(column, None) == _FAULTY).any():
            sheet, row = self.layout.sheet, self.numbers[faulty.argmax()]
            try:
                _number(sheet.cell(row, column.index), *self._kinds[column.index])
            except InputError as error:
                raise sheet.error(row, error.words, column.heading) from None

    def _raw(self, column: Column, most: int | None) -> Floats:
        values, done = np.empty(min(len(self.numbers), most or len(self.numbers))), 0
        for place, count in self._parts[column.index]:
            if not (count := min(count, values.size - done)):
                break
            values[done : done + count] = np.frombuffer(self._scratch.read(place, 8 * count))
            done += count
        return values

    def read(self, xl2: bool, advance: Callable[[float], None]) -> None:
        """Read the rows. `advance` is called with each share of the file that is done."""
        layout, texts = self.layout, self._text_columns()
        wanted = layout.levels(self.sensor)
        others = [one for one in layout.columns if one.meaning is Role.ELAPSED or sampled_quantity(one.parts)]
        self._kinds = {one.index: _kind(one, self.sensor) for one in (*wanted, *others)}
        memos = {kind: Memo(partial(_number_or_faulty, kind)) for kind in self._kinds.values()}
        self._parts = {index: [] for index in self._kinds}
        for grid in _in_grids(self._without_footer(self._readings(wanted, xl2)), len(layout.columns)):
            count = len(grid.numbers)
            self.numbers.extend(grid.numbers)
            for index, column in texts:
                column.extend(map(str.strip, grid.column(index)))
            values = np.empty((len(self._kinds), count))
            for row, (index, kind) in zip(values, self._kinds.items(), strict=True):
                row[:] = np.fromiter(map(memos[kind].__getitem__, grid.column(index)), float, count)
            place = self._scratch.append(values.data)
            for order, parts in enumerate(self._parts.values()):
                parts.append((place + 8 * order * count, count))
            advance(count / max(layout.sheet.row_count, len(self.numbers)))

    def _text_columns(self) -> list[tuple[int, Stamps | Marks]]:
        layout, numbers, found = self.layout, self.numbers, list[tuple[int, Stamps | Marks]]()

        def stamps(role: object, index: int, part: Callable[[str], str] | None = None) -> None:
            self.stamps[role] = Stamps(lambda row: layout.sheet.cell(numbers[row], index), part)
            found.append((index, self.stamps[role]))

        for one in layout.columns:
            starts = one.meaning is Role.TIME or (one.meaning is Role.DATE and not layout.column(Role.TIME))
            if starts and not layout.column(Role.END) and are_ranges(layout.cells(one)):
                stamps(Role.TIME, one.index, lambda cell: (split_range(cell) or (cell, ""))[0])
                stamps(Role.END, one.index, lambda cell: (split_range(cell) or (cell, ""))[1])
            elif one.meaning in TIME_ROLES and one.meaning is not Role.ELAPSED:
                stamps(one.meaning, one.index)
            elif isinstance(one.meaning, Role) and one.meaning not in (Role.IGNORE, Role.ELAPSED):
                found.append((one.index, self.marks.setdefault(one.index, Marks())))
        return found

    def _without_footer(self, parts: Iterator[Row | Grid]) -> Iterator[Row | Grid]:
        """Leave out the last rows that have a word for a time. Among readings, such a row is garbled."""
        times = [column for column in self.layout.columns if column.meaning in TIME_ROLES]
        first, count = list[Row](), 0
        yield from islice(parts, 1)
        for part in parts:
            if not isinstance(part, Grid) and _is_labelled(part[1], times):
                first, count = first or [part], count + 1
                continue
            yield from (*first, part)
            first, count = [], 0
        if first:
            self.notes.append(Note(notes.FOOTER, {"count": count, "first": first[0][0]}))

    def _readings(self, levels: list[Column], xl2: bool) -> Iterator[Row | Grid]:
        """Yield the rows that are readings, each at least as wide as the heading."""
        layout, sheet, width = self.layout, self.layout.sheet, len(self.layout.columns)
        times = [column for column in layout.columns if column.meaning in TIME_ROLES]
        named = 1 + max(one.index for one in layout.columns if one.heading or one.meaning)
        key, descriptor = (times or levels)[0].index, layout.column(Role.DESCRIPTOR)
        # Readings above the heading mean that it is a repeat, and that the first one was garbled.
        passed = [row for row, cells in layout.preamble if _is_whole_reading(cells, times, levels)]
        count, others, usual = len(passed), 0, 0
        rows = _below_heading(
            layout,
            lambda grid: grid.width == usual >= width and not descriptor and _is_plain(grid, key, named),
        )
        for row in rows:
            if isinstance(row, Grid):
                yield row
                continue
            number, cells = row
            if descriptor and _is_other(cell_at(cells, descriptor.index), layout.descriptor):
                others += 1
                continue
            if (
                len(cells) == usual >= width
                and cells[key][:1].isdigit()
                and cells[0][:1] != "#"
                and not any(cells[named:])
            ):
                yield row
                continue
            if xl2 and cells[0].startswith("#"):
                # The next section repeats the whole period as one more row.
                if "whole" not in cells[0] and "checksum" not in cells[0].lower():
                    _require_one_table(layout, chain.from_iterable(map(rows_in, rows)))
                break
            length = len(cells)
            cells = cells + [""] * (width - length)
            if not _is_reading(layout, number, cells, times, levels):
                passed, count = passed or [number], count + 1
                self.remarks += [row][: HEAD_ROWS - len(self.remarks)]
            elif sheet.unterminated and number > sheet.row_count and length < min(usual, named):
                self.notes.append(Note(notes.CUT_SHORT, {"line": number}))
            elif sheet.delimited and any(_DIGIT.match(cell) for cell in cells[named:]):
                cause = N_("has more cells than the heading; decimal commas need quotes, semicolons or tabs")
                raise sheet.error(number, cause)
            else:
                usual = length
                yield number, cells
        if passed:
            self.notes.append(Note(notes.NOT_READINGS, {"count": count, "first": passed[0]}))
        if others:
            self.notes.append(
                Note(notes.OTHER_ROWS, {"count": others, "descriptor": shown(layout.descriptor)})
            )


def _below_heading(layout: Layout, is_whole: Callable[[Grid], bool]) -> Iterator[Row | Grid]:
    """Yield the rows below the heading: in their grids where `is_whole`, and otherwise one by one."""
    skip = layout.skip
    for part in layout.sheet.parts():
        if isinstance(part, Grid) and not skip and is_whole(part):
            yield part
            continue
        for row in rows_in(part):
            if not skip:
                yield row
            skip = max(skip - 1, 0)


def _is_plain(grid: Grid, key: int, named: int) -> bool:
    """Return whether every row has a digit first in column `key`, and no remark or cell beyond `named`."""
    keys = list(map(str.lstrip, grid.column(key)))
    return (
        min(keys) >= "0"
        and max(keys)[0] <= "9"
        and "#" not in "".join(grid.column(0))
        and not any("".join(grid.column(index)).strip() for index in range(named, grid.width))
    )


def _in_grids(parts: Iterator[Row | Grid], width: int) -> Iterator[Grid]:
    """Yield the grids, and the single rows gathered into grids of `width`."""
    for kind, alike in groupby(parts, type):
        if kind is Grid:
            yield from cast("Iterator[Grid]", alike)
            continue
        while rows := list(islice(cast("Iterator[Row]", alike), _CELLS_AT_ONCE // width + 200)):
            cells = chain.from_iterable(cells[:width] for _, cells in rows)
            yield Grid([number for number, _ in rows], width, list(cells))


def _is_other(cell: str, descriptor: str) -> bool:
    """Return whether a row is of another descriptor. Bare `Leq` and `LAeq` are not the same one."""
    return (
        cell != descriptor and folded(cell) != folded(descriptor) and meaning_of(cell) is not Role.DESCRIPTOR
    )


def _has_time(cells: Sequence[str], times: list[Column]) -> bool:
    return any(
        cell[:1].isdigit() or parse_stamp(cell) for cell in (cell_at(cells, one.index) for one in times)
    )


def _is_labelled(cells: Sequence[str], times: list[Column]) -> bool:
    return any(cells[one.index][:1].isalpha() for one in times) and not _has_time(cells, times)


def _is_whole_reading(cells: Sequence[str], times: list[Column], levels: list[Column]) -> bool:
    return any(is_moment(cell_at(cells, one.index)) for one in times) and all(
        number_and_unit(cell_at(cells, one.index)) for one in levels
    )


def _require_one_table(layout: Layout, rest: Iterator[Row]) -> None:
    for number, cells in rest:
        if any(meaning_of(cell) in TIME_ROLES for cell in cells):
            cause = N_("a second table begins here; give each table a file of its own")
            raise layout.sheet.error(number, cause)


def _is_reading(
    layout: Layout, number: int, cells: list[str], times: list[Column], levels: list[Column]
) -> bool:
    if _COMMENT.match(cells[0]) and not is_blank(cells[0]):
        return False
    if _has_time(cells, times):
        return True
    meanings = [meaning_of(cell) for cell in cells if cell and number_and_unit(cell) is None]
    if (any(one in TIME_ROLES for one in meanings) and sum(map(bool, map(meaning_of, cells))) > 1) or (
        any(map(is_level, meanings)) and all(is_level(meaning_of(cells[one.index])) for one in levels)
    ):
        used = (one for one in (*times, *levels) if cells[one.index])
        if any(folded(cells[one.index]) not in map(folded, one.parts) for one in used):
            cause = N_("a second table with other columns begins here; give each table a file of its own")
            raise layout.sheet.error(number, cause)
        return False
    if any(map(is_summary, cells)):
        return False
    if not times:
        return any(is_blank(cells[one.index]) or _DIGIT.search(cells[one.index]) for one in levels)
    return any(number_and_unit(cells[column.index]) for column in levels)


def _kind(column: Column, sensor: Sensor) -> tuple[str, float, float]:
    """Return the unit of a column's cells, and the range outside which a cell is a meter's code or a slip."""
    meaning = sampled_quantity(column.parts) or column.meaning
    if meaning is Role.ELAPSED:
        return "s", 0, 1e10
    if meaning is Quantity.VELOCITY:
        return "mm/s", 0, 1000
    if sensor is Sensor.VIBRATION:
        return "dB", 0, 200
    if isinstance(meaning, Band):
        return "dB", -60, 160
    weighting = _WEIGHTINGS.get(meaning, "a")
    return "dB" if weighting == "z" else f"dB({weighting.upper()})", 0, 160


def _number_or_faulty(kind: tuple[str, float, float], cell: str) -> float:
    try:
        return _number(cell, *kind)
    except InputError:
        return _FAULTY


def _number(cell: str, unit: str, least: float, most: float) -> float:
    if (found := number_and_unit(cell)) is None:
        if is_blank(cell):
            return math.nan
        cause = N_("{cell} is not a number; correct it, or empty the cell")
        raise InputError(cause, cell=shown(cell))
    value, written = found
    in_decibels = unit.startswith("dB") and _DECIBELS.fullmatch(written)
    if written not in ("", unit) and not (
        in_decibels and weighting_in(written) in ("", weighting_in(unit) or "z")
    ):
        raise InputError(N_("{cell} is not in {unit}"), cell=shown(cell), unit=unit)
    if not least <= value <= most:
        cause = N_("{cell} is outside {least:g} to {most:g} {unit}; if it means no reading, empty the cell")
        raise InputError(cause, cell=shown(cell), least=least, most=most, unit=unit)
    return value
