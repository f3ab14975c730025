"""The rows of delimited text, a block of the file at a time."""

import csv
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, repeat

from quietheat_core.errors import InputError
from quietheat_core.text import N_
from quietheat_core.textfile import require_short_lines
from quietheat_ingest.importing.cells import MAX_COLUMNS, Grid, Row

_DELIMITERS = "\t;,，；|"
_LINES_A_ROW = 20
"""More lines in one cell are taken for a stray quotation mark, which would swallow the rows after it."""
_CELLS_TRIED = 60


def lines_of(blocks: Iterable[str], where: str) -> Iterator[list[str]]:
    """Yield the whole lines of each block of text, without their ends."""
    rest, number = "", 1
    for block in blocks:
        require_short_lines(text := rest + block, where, number)
        *lines, rest = text.split("\n")
        number += len(lines)
        yield lines
    if rest:
        yield [rest]


def find_delimiter(lines: list[str], is_heading: Callable[[str], bool]) -> str:
    """Return the sign that parts the most known headings in one line, or else the one in the most lines."""

    def merit(delimiter: str) -> tuple[int, int]:
        split = [line.split(delimiter, _CELLS_TRIED) for line in lines if delimiter in line]
        headings = (
            sum(is_heading(cell.strip().strip('"')) for cell in cells if any(map(str.isalpha, cell[:20])))
            for cells in split
        )
        return max(headings, default=0), len(split)

    best = max(_DELIMITERS, key=merit)
    headings, count = merit(best)
    return " " if headings < 2 <= merit(" ")[0] and 2 * count < sum(map(bool, lines)) else best


def records(blocks: Iterator[list[str]], delimiter: str, where: str) -> Iterator[Row | Grid]:
    """Yield the rows that are not empty, their cells stripped. A block of plain lines comes as one grid."""
    number, waiting = 1, deque[str]()

    def later() -> Iterator[str]:
        for block in chain([[]], blocks):
            waiting.extend(block)
            while waiting:
                yield waiting.popleft()

    for block in blocks:
        if grid := _grid(block, delimiter, number):
            yield grid
            number += len(block)
            continue
        waiting.extend(block)
        while waiting:
            if '"' in (line := waiting.popleft()):
                cells, taken = _quoted(line, later(), delimiter, where, number)
            else:
                cells, taken = line.split(None if delimiter == " " else delimiter, MAX_COLUMNS), 1
            if "".join(cells[MAX_COLUMNS:]).strip(delimiter + " "):
                raise InputError(
                    N_("{path}, line {number}: has more than the limit of {max_columns} columns"),
                    path=where,
                    number=number,
                    max_columns=MAX_COLUMNS,
                )
            if any(cells := list(map(str.strip, cells[:MAX_COLUMNS]))):
                yield number, cells
            number += taken


def _grid(lines: list[str], delimiter: str, number: int) -> Grid | None:
    """Return the lines as a grid, if they all have as many cells and no quotation marks."""
    counts = set(map(str.count, lines, repeat(delimiter)))
    if delimiter == " " or len(counts) != 1 or (width := counts.pop() + 1) > MAX_COLUMNS:
        return None
    text = delimiter.join(lines)
    return None if '"' in text else Grid(range(number, number + len(lines)), width, text.split(delimiter))


def _quoted(
    line: str, later: Iterator[str], delimiter: str, where: str, number: int
) -> tuple[list[str], int]:
    """Return the cells of a row with quotation marks, and how many lines it takes."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for one in islice(chain([line], later), _LINES_A_ROW):
            taken.append(one + "\n")
            yield taken[-1]

    try:
        cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
        if len(taken) > 1:
            list(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            N_("{path}, line {number}: a quotation mark is not closed, or a cell is too long"),
            path=where,
            number=number,
        ) from None
    return cells, len(taken)
