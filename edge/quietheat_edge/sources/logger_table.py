"""The table in a data logger's CSV file, whatever stands above it and between its rows."""

import csv
import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

import numpy as np

from quietheat_core.errors import InputError
from quietheat_core.text import N_, Text
from quietheat_core.textfile import read_text, require_short_lines
from quietheat_edge.samples import Samples

_MOST_BYTES = 256 * 2**20
_SAMPLED_LINES = 400
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "-", "--"}
_PLAIN_FORMS = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x2212: ord("-")}
"""For the full-width signs of a Chinese keyboard, and the minus sign."""
_CLOCK = re.compile(
    r"(?:(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T ]+)?(\d\d?):(\d\d?):(\d\d?(?:[.,]\d+)?)(?::(\d{1,3}))?"
    r" *(Z|[-+][\d:]+)?"
)
_LOCAL_DATE = re.compile(
    r"\s*((?:\d\d?[-/. ]\w{1,9}|[A-Za-z]{3,9} \d\d?)[-/., ]+(?:\d\d){1,2}),? +(?=\d\d?:)"
)
"""A date that ends in its year. Its day and month cannot be told apart, so only the time after it counts."""


def number(cell: str) -> float | None:
    """Return a number with either decimal sign, or a clock time as seconds."""
    try:
        return float(cell)
    except ValueError:
        date = _LOCAL_DATE.match(cell := cell.translate(_PLAIN_FORMS))
        cell = cell[date.end() if date else 0 :].strip().replace(",", ".")
    with suppress(ValueError):
        if (clock := _CLOCK.fullmatch(cell)) is None:
            return float(cell)
        year, month, day = (int(part or 1) for part in clock.groups()[:3])
        # A sensor whose clock was never set writes the date 2000-00-00.
        midnight = datetime(year, month, day, tzinfo=UTC).timestamp() if clock[1] and month else 0
        return (
            midnight + 3600 * int(clock[4]) + 60 * int(clock[5]) + float(clock[6]) + int(clock[7] or 0) / 1000
        )
    return None


def _is_data(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    return 2 * sum(number(cell) is not None for cell in filled) >= max(len(filled), 1) + (len(filled) == 2)


def _delimiter(lines: Sequence[str]) -> str:
    late = lines[len(lines) // 2 :]
    if all(line.count("\t") == line.count(",\t") + line.startswith("\t") for line in late):
        # A tab before a time only keeps a spreadsheet from rewriting it.
        late = [line.replace("\t", "") for line in late]
    found = next((sign for sign in "\t;," if 2 * sum(sign in line for line in late) > len(late)), " ")
    # Under a single heading, a comma can only be a decimal sign.
    pairs = all(re.fullmatch(r"\s*-?\d+(,\d+)?([eE][-+]?\d+)?\s*", line) for line in late)
    headings = [line for line in lines if not _is_data(line.split(","))]
    return ";" if found == "," and pairs and headings and "," not in headings[-1] else found


class LoggerTable:
    """The rows of numbers in a file, and the rows above them that may name their columns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path, _MOST_BYTES, guess=True)
        require_short_lines(self._text, str(path))
        self.notes: list[Text] = []
        """Which lines the last call of `columns` left out."""
        self._delimiter = _delimiter([line for line in islice(self._lines(), _SAMPLED_LINES) if line.strip()])
        rows = list(islice(self._rows(), _SAMPLED_LINES))
        data = [(line, cells) for line, cells in rows if _is_data(cells)]
        if not data:
            raise InputError(
                N_("{path}: no rows of numbers; expected a WAV or FLAC recording, or a logger's CSV"),
                path=path,
            )
        self.width = Counter(len(cells) for _, cells in data).most_common(1)[0][0]
        self._first_line, self.first_row = next(row for row in data if len(row[1]) == self.width)
        self.first_rows = [cells for _, cells in data if len(cells) == self.width]
        self.headings = [
            [cell.strip() for cell in cells]
            for line, cells in rows
            if line < self._first_line and len(cells) >= self.width
        ]
        """Every row above the numbers that could name their columns."""
        self.numeric = {i for _, cells in data for i, cell in enumerate(cells) if number(cell) is not None}
        """The columns that hold numbers, and not only remarks."""

    def columns(self, indices: Sequence[int]) -> tuple[Samples, Samples]:
        """Return the line numbers, and a row of values for each. An empty cell is NaN."""
        lines, values, cut = array("d"), array("d"), None
        passed: list[int] = []
        dates = {index: date[1] for index in indices if (date := _LOCAL_DATE.match(self.first_row[index]))}
        for line, cells in self._rows():
            if line < self._first_line:
                continue
            found = [number(cells[index]) if index < len(cells) else None for index in indices]
            whole = len(cells) >= self.width and None not in found
            # A banner, a repeated heading or a footer.
            if not whole and not _is_data(cells) and found.count(None) == len(found):
                passed.append(line)
                continue
            if cut is not None:
                raise cut
            if not whole and (cause := self._fault(cells, indices)):
                # The last row may have been cut off with the logger's power.
                cut = InputError(N_("{path}, line {line}: {cause}"), path=self.path, line=line, cause=cause)
                passed.append(line)
                continue
            self._require_same_dates(line, cells, dates)
            lines.append(line)
            values.extend(math.nan if value is None else value for value in found)
        left_out = N_("Lines passed over, as they are not readings: {count}, the first at {first}.")
        self.notes = [left_out.filled(count=len(passed), first=passed[0])] if passed else []
        return np.array(lines), np.array(values).reshape(-1, len(indices))

    def _require_same_dates(self, line: int, cells: Sequence[str], dates: Mapping[int, str]) -> None:
        for index, first in dates.items():
            if (found := _LOCAL_DATE.match(cells[index])) and found[1] != first:
                raise InputError(
                    N_(
                        "{path}, line {line}: the date changes from {first} to {found}, and may have its day "
                        "or its month first: write dates as 2026-01-15"
                    ),
                    path=self.path,
                    line=line,
                    first=first,
                    found=found[1],
                )

    def _fault(self, cells: Sequence[str], indices: Sequence[int]) -> Text | None:
        for index in indices:
            if (
                index < len(cells)
                and number(cells[index]) is None
                and cells[index].strip().lower() not in _MISSING
            ):
                cause = N_("{cell!r} in column {column} is not a number")
                return cause.filled(cell=cells[index][:40], column=index + 1)
        cause = N_("expected {width} cells, not {count}")
        return cause.filled(width=self.width, count=len(cells)) if len(cells) <= max(indices) else None

    def _lines(self) -> Iterator[str]:
        return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", self._text))

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for line, text in enumerate(self._lines(), 1):
            if self._delimiter == " ":
                cells = [cell.strip('"') for cell in text.split()]
            elif '"' in text:
                cells = next(
                    csv.reader([text.rstrip()[:10_000]], delimiter=self._delimiter, skipinitialspace=True)
                )
            else:
                cells = text.split(self._delimiter)
            while cells and not cells[-1].strip():
                cells.pop()
            if cells and not (cells[0].startswith("#") and any(map(number, cells[1:]))):
                yield line, cells
