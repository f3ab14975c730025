"""A table as people save it, in delimited text, JSON or a workbook, as rows of text."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path

from quietheat_core.errors import InputError
from quietheat_core.text import N_, Text
from quietheat_core.textfile import decode_blocks, find_encoding, read_blocks
from quietheat_ingest.importing.cells import Choice, ChoiceError, Grid, Row, folded, rows_in, shown
from quietheat_ingest.importing.delimited import find_delimiter, lines_of, records
from quietheat_ingest.importing.json_table import is_json, json_records, rows_of_records
from quietheat_ingest.importing.scratch import Scratch
from quietheat_ingest.importing.workbook import is_workbook, read_workbook

MAX_FILE_BYTES = 2**30
MAX_ROWS = 4_000_000
"""46 days of seconds."""
HEAD_ROWS = 200
"""How far down the heading may stand."""
_NAMES_SHOWN = 40


@dataclass(frozen=True)
class Sheet:
    """One table of a file. Its rows are read anew each time, and are never all in memory."""

    path: Path
    name: str | None
    """None unless the file is a workbook."""
    parts: Callable[[], Iterator[Row | Grid]]
    row_count: int
    """About."""
    delimited: bool = False
    unterminated: bool = False
    """The last line has no line end, so it may have been cut short."""
    turned: bool = False
    """Its readings were written downwards, and have been turned into rows."""

    @property
    def where(self) -> Text | str:
        words = N_("{path}, sheet {name}")
        return str(self.path) if self.name is None else words.filled(path=self.path, name=shown(self.name))

    def rows(self) -> Iterator[Row]:
        """Yield the rows that are not empty, their cells stripped."""
        return chain.from_iterable(map(rows_in, self.parts()))

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))

    def cell(self, row: int, column: int) -> str:
        """Return one cell, for a message. It reads the sheet as far as that."""
        return next((cell_at(cells, column) for number, cells in self.rows() if number == row), "")

    def error(self, row: int, cause: Text, heading: str = "", choices: Sequence[Choice] = ()) -> InputError:
        """Return a refusal that names its place, with the options that would settle it."""
        line = N_("{where}, line {row}") if self.delimited else N_("{where}, row {row}")
        place = line.filled(where=self.where, row=row)
        if heading:
            place = N_("{place}, column {heading}").filled(place=place, heading=shown(heading))
        return ChoiceError(N_("{where}: {cause}").filled(where=place, cause=cause), choices)


@dataclass(frozen=True, slots=True)
class Book:
    """The sheets of a file that are not empty."""

    sha256: str
    sheets: list[Sheet]


def read_book(
    path: Path,
    is_heading: Callable[[str], bool],
    encoding: str | None = None,
    only: str | None = None,
    *,
    guess: bool = False,
) -> Book:
    """Return a file's sheets. Its content tells its kind, and `is_heading` helps to find the delimiter.

    `guess` is that of `find_encoding`.
    """
    copy, digest = Scratch(), hashlib.sha256()
    for block in read_blocks(path, MAX_FILE_BYTES):
        copy.append(block)
        digest.update(block)
    if is_workbook(copy):
        sheets = [Sheet(path, *one) for one in read_workbook(copy, str(path))]
    else:
        sheets = _text_sheet(
            path, copy, encoding or find_encoding(copy.blocks(), str(path), guess=guess), is_heading
        )
    if not sheets:
        raise InputError(N_("{path}: the file is empty"), path=path)
    if only is not None and sheets[0].name is not None:
        names = sheet_names(sheets)
        if not (sheets := [sheet for sheet in sheets if folded(sheet.name or "") == folded(only)]):
            raise InputError(
                N_("--sheet: {path} has no sheet {only}; it has {names}"),
                path=path,
                only=shown(only),
                names=names,
            )
    return Book(digest.hexdigest(), sheets)


def sheet_names(sheets: Sequence[Sheet]) -> str:
    names = [shown(sheet.name or "") for sheet in sheets]
    return ", ".join(names[:_NAMES_SHOWN] + ["..."] * (len(names) > _NAMES_SHOWN))


def cell_at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _text_sheet(path: Path, copy: Scratch, encoding: str, is_heading: Callable[[str], bool]) -> list[Sheet]:
    def blocks() -> Iterator[str]:
        return filter(None, decode_blocks(copy.blocks(), str(path), encoding))

    def lines() -> Iterator[list[str]]:
        return lines_of(blocks(), str(path))

    if is_json(next(blocks(), "")):
        found = json_records(blocks(), str(path))
        return [Sheet(path, None, partial(rows_of_records, found), len(found))] if found else []
    count, last, empty = 0, "", True
    for block in blocks():
        count, last, empty = count + block.count("\n"), block[-1], empty and block.isspace()
    if count > MAX_ROWS:
        raise InputError(
            N_("{path}: has {count:,} lines, and the limit is {max_rows:,}; split the file"),
            path=path,
            count=count,
            max_rows=MAX_ROWS,
        )
    if empty:
        return []
    first = islice(chain.from_iterable(lines()), 2 * HEAD_ROWS)
    delimiter = find_delimiter([line[:2000] for line in first], is_heading)
    return [Sheet(path, None, lambda: records(lines(), delimiter, str(path)), count, True, last != "\n")]
