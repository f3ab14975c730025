"""The text of one cell, however it was typed."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from quietheat_core.errors import InputError
from quietheat_core.text import Text

MAX_COLUMNS = 2000
Row = tuple[int, list[str]]
"""Its number in the file, and its cells."""
Choice = tuple[str, str, Text]
"""An option without its dashes, a value for it, and what that would mean."""
T = TypeVar("T")

_LOOK_ALIKES = str.maketrans(dict.fromkeys("−–—‐", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff"))
_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d{1,3})?) ?(\D*)", re.ASCII)
_EMPTY = re.compile(
    r"[-./* ]*|#?n/?a|n\.a\.|-?nan|-(?:inf(?:inity)?|∞)|null|none"
    r"|#(?:div/0!|value!|ref!|num!|null!|name\?)|无"
)
_SUMMARY = re.compile(
    r"(grand )?totals?|sum|summary|overall|average|avg|mean|m(ax|in)(imum)?|la?eq"
    r"|[合总小]计|汇总|平均值?|均值|最[大小]值?|等效声级"
)
_SHOWN = 40
_MOST_REMEMBERED = 40_000


@dataclass(frozen=True, slots=True)
class Grid:
    """Rows of one width. Taken a column at a time, they are read several times as fast as one by one."""

    numbers: Sequence[int]
    width: int
    cells: list[str]
    """Row after row, and not stripped."""

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.width]


def rows_in(part: Row | Grid) -> Iterator[Row]:
    """Yield the rows that are not empty, their cells stripped."""
    if not isinstance(part, Grid):
        yield part
        return
    for place, number in enumerate(part.numbers):
        if any(cells := list(map(str.strip, part.cells[place * part.width : (place + 1) * part.width]))):
            yield number, cells


class ChoiceError(InputError):
    """A refusal, with the answers that would settle it. A page offers them as buttons."""

    def __init__(self, words: Text, choices: Sequence[Choice] = ()) -> None:
        super().__init__(words)
        self.choices = list(choices)


class Memo(dict[str, T]):
    """What a function makes of each text, worked out once. A lookup is several times as fast as a call."""

    def __init__(self, function: Callable[[str], T]) -> None:
        self._function = function

    def __missing__(self, text: str) -> T:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        value = self._function(text)
        if len(text) <= _SHOWN:
            self[text] = value
        return value


def folded(cell: str) -> str:
    """Return a cell for comparing: lower case, single spaces, and no full-width forms."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOK_ALIKES)
    return " ".join(cell.lower().split())


def unwrapped(text: str) -> str:
    """Return a time without the apostrophe or the brackets that keep a spreadsheet from rewriting it."""
    return text[1:-1] if text[:1] + text[-1:] == "()" else text.removeprefix("'")


def is_blank(cell: str) -> bool:
    """Return whether a cell is empty, or says so as meters and spreadsheets do."""
    return _EMPTY.fullmatch(folded(cell)) is not None


def is_summary(cell: str) -> bool:
    """Return whether a cell is the label of a row of totals."""
    return _SUMMARY.fullmatch(folded(cell).rstrip(": ")) is not None


def number_and_unit(cell: str) -> tuple[float, str] | None:
    """Return a cell's number and what follows it. A comma is a decimal sign: no level reaches 1,000."""
    found = _NUMBER.fullmatch(folded(cell).removeprefix("'"))
    return (float(found[1].replace(",", ".")), found[2].replace(" ", "")) if found else None


def shown(cell: str) -> str:
    """Return a cell for a message: in quotes, and not too long."""
    return repr(cell if len(cell) <= _SHOWN else cell[:_SHOWN] + "...")
