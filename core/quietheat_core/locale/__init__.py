"""The gettext catalogue. The build runs this file on its own, so it imports nothing of Quietheat."""

import os
import struct
from array import array
from bisect import bisect_left
from functools import cache
from pathlib import Path

SOURCE = Path(__file__).with_name("zh.po")
COMPILED = SOURCE.with_suffix(".mo")


def compile_catalogue() -> None:
    """Write the compiled catalogue. It appears whole, since other processes may be reading it."""
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    partial = COMPILED.with_suffix(f".{os.getpid()}.mo")
    with SOURCE.open("rb") as source, partial.open("wb") as target:
        write_mo(target, read_po(source))
    partial.replace(COMPILED)


class Catalogue:
    """Looks messages up in the bytes of an MO file. `gettext` would unpack them all, into 1 MB more."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        count, self._sources, self._translations = struct.unpack_from("=3I", data, 8)
        # Babel sorts the messages without their contexts.
        self._order = array("I", sorted(range(count), key=self._source))

    def gettext(self, message: str, context: str = "") -> str:
        """Return a message's translation, or the message if it has none."""
        key = (f"{context}\x04{message}" if context else message).encode(errors="replace")
        index = self._order[bisect_left(self._order, key, hi=len(self._order) - 1, key=self._source)]
        found = message and self._source(index) == key
        return self._string(self._translations, index).decode() if found else message

    def _source(self, index: int) -> bytes:
        return self._string(self._sources, index)

    def _string(self, table: int, index: int) -> bytes:
        length, place = struct.unpack_from("=2I", self._data, table + 8 * index)
        return self._data[place : place + length]


@cache
def chinese() -> Catalogue:
    """Return the Chinese messages. A wheel holds them compiled, and a checkout compiles them when needed."""
    if SOURCE.exists() and (not COMPILED.exists() or COMPILED.stat().st_mtime < SOURCE.stat().st_mtime):
        compile_catalogue()
    return Catalogue(COMPILED.read_bytes())


def help_message(text: str) -> str:
    """Return a command's help as the catalogue holds it: each paragraph on one line."""
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in text.split("\n\n"))
