"""Files that hold one reading, written downwards: a meter's totals, or a spectrum.

Each is turned into a log of one row, and then read like any other.
"""

from dataclasses import replace

from quietheat_core.bands import THIRDS
from quietheat_core.quantities import Quantity
from quietheat_ingest.importing.cells import Row, folded, is_blank, number_and_unit
from quietheat_ingest.importing.meter.headings import Band, Role, is_level, meaning_of
from quietheat_ingest.importing.meter.preamble import read_preamble
from quietheat_ingest.importing.sheets import HEAD_ROWS, Sheet, cell_at

_PLAIN_VALUE = ("value", "level", "db", "数值", "测量值", "声压级")


def as_one_row(sheet: Sheet) -> Sheet | None:
    """Return the sheet turned into a log of one row, or None if it is no such file."""
    head = sheet.head
    rows = (_xl2_spectrum(head) or _labelled_values(head)) if len(head) < HEAD_ROWS else None
    return replace(sheet, parts=lambda: iter(rows), unterminated=False, turned=True) if rows else None


def _xl2_spectrum(head: list[Row]) -> list[Row] | None:
    """Return the Leq of an RTA report, which has a row for each descriptor. `L_Capt` is an older spectrum."""
    labels = [folded(cell_at(cells, 1)) for _, cells in head]
    if not read_preamble(head[:1]).xl2 or "band [hz]" not in labels:
        return None
    place = labels.index("band [hz]")
    means = [row for row, label in zip(head, labels, strict=True) if label in ("lzeq", "laeq", "lceq")]
    if len(means) != 1:
        return None
    (heading_row, bands), (number, levels) = head[place], means[0]
    facts = read_preamble(head[:place])
    headings = ["Start", "End", *(f"{levels[1]} {band}" if band else "" for band in bands[2:])]
    return [*head[:place], (heading_row, headings), (number, [facts.start, facts.end, *levels[2:]])]


def _labelled_values(head: list[Row]) -> list[Row] | None:
    """Return the row of a file with a line for each level, as under Cirrus's `Type, Value`."""
    labelled = [(number, cells[0], cell_at(cells, 1)) for number, cells in head]
    levels = [
        place
        for place, (_, label, value) in enumerate(labelled)
        if is_level(meaning_of(label)) and (is_blank(value) or number_and_unit(value))
    ]
    if len(levels) < 3 or 2 * len(levels) < len(head):
        return None
    above = labelled[levels[0] - 1][2] if levels[0] else ""
    descriptor = "" if folded(above) in _PLAIN_VALUE or number_and_unit(above) else above
    headings, values, last_band = [], [], -1
    octaves_done = False
    for _, label, value in labelled:
        meaning = meaning_of(label)
        if not is_level(meaning) and is_level(meaning_of(value)) and not number_and_unit(value):
            descriptor = value
        if isinstance(meaning, Band):
            # The totals list the octaves, and then begin again with the thirds under the same names.
            octaves_done |= THIRDS.index(meaning.hz) < last_band
            last_band = THIRDS.index(meaning.hz)
            if octaves_done:
                continue
            label = f"{label} {descriptor}" if is_level(meaning_of(f"{label} {descriptor}")) else label
        if is_level(meaning) or isinstance(meaning, Role | Quantity):
            headings.append(label)
            values.append(value)
    return [(labelled[0][0], headings), (labelled[levels[0]][0], values)]
