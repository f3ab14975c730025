"""The cells of an xlsx, xls or ods workbook, as text."""

import importlib.util
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from quietheat_core.errors import InputError
from quietheat_core.text import N_
from quietheat_ingest.importing.cells import MAX_COLUMNS, Row, shown
from quietheat_ingest.importing.scratch import Scratch

MAX_UNPACKED_BYTES = 256 * 2**20
_MEMORY_BYTES = 2 * 2**30
_PATIENCE_S = 120
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_READER = Path(__file__).with_name("workbook_reader.py")
_REMEDY = N_("save the sheet as CSV")

Rows = Callable[[], Iterator[Row]]


def is_workbook(file: Scratch) -> bool:
    return file.read(0, 4) in (_ZIP, _XLS)


def read_workbook(file: Scratch, where: str) -> list[tuple[str, Rows, int]]:
    """Return the name, the rows and the count of rows of each visible sheet that is not empty."""
    if file.read(0, 4) == _ZIP:
        _require_modest(file, where)
    if importlib.util.find_spec("python_calamine") is None:
        raise ModuleNotFoundError(name="python-calamine")
    command = [sys.executable, "-P", str(_READER), str(_MEMORY_BYTES), str(MAX_COLUMNS)]
    cells = Scratch()
    try:
        done = subprocess.run(
            command,
            stdin=file.file,
            stdout=cells.file,
            stderr=subprocess.PIPE,
            timeout=_PATIENCE_S,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            N_("{where}: the workbook was not read within {patience_s} s; {remedy}"),
            where=where,
            patience_s=_PATIENCE_S,
            remedy=_REMEDY,
        ) from None
    if done.returncode == 0:
        return list(_sheets(cells))
    if re.search(rb"(?i)memory ?(allocation|error)|cell limit", done.stderr):
        raise InputError(
            N_(
                "{where}: the workbook needs more than the limit of {limit} GiB of memory; "
                "delete any cell far from the table, or save the sheet as CSV"
            ),
            where=where,
            limit=_MEMORY_BYTES // 2**30,
        )
    raise InputError(
        N_("{where}: not a workbook, or damaged, or locked by a password; {remedy}"),
        where=where,
        remedy=_REMEDY,
    )


def _require_modest(file: Scratch, where: str) -> None:
    """Refuse an honest zip bomb at once. One that understates its size meets the limits of the reader."""
    try:
        with zipfile.ZipFile(file.file) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            names = archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        raise InputError(
            N_("{where}: the workbook is damaged or was cut short; save it again"), where=where
        ) from None
    if names and not any(name.endswith((".xml", ".bin")) for name in names):
        words = N_("{where}: a zip archive, not a workbook; unpack it, and choose one of its files ({names})")
        raise InputError(words, where=where, names=", ".join(map(shown, names[:8])))
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            N_("{where}: unpacks to {unpacked:.0f} MiB, and the limit is {limit} MiB; {remedy}"),
            where=where,
            unpacked=unpacked / 2**20,
            limit=MAX_UNPACKED_BYTES // 2**20,
            remedy=_REMEDY,
        )


def _sheets(cells: Scratch) -> Iterator[tuple[str, Rows, int]]:
    place = 0
    cells.file.seek(0)
    for line in cells.file:
        place += len(line)
        if line.startswith(b"{") and (sheet := json.loads(line))["rows"]:
            yield sheet["name"], partial(_rows, cells, place, sheet["rows"]), sheet["rows"]


def _rows(cells: Scratch, place: int, count: int) -> Iterator[Row]:
    for _ in range(count):
        cells.file.seek(place)
        place += len(line := cells.file.readline())
        number, row = json.loads(line)
        yield number, row
