"""Text files as people save them. Every reader of users' text files decodes here."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from quietheat_core.errors import InputError
from quietheat_core.text import N_

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ASCII = re.compile(r"[\x00-\x7f]+")
_FOREIGN_WORD = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}")
"""No Western word has four accents in a row."""
_UNLIKELY = re.compile(r"[\x01-\x08\ue000-\uf8ff\uff61-\uff9f]")
"""Controls, private characters and half-width kana: what other bytes become in a wrong code page."""
LONGEST_LINE = 2**18
"""In characters. Split into cells, a line takes up to sixty times its size."""
_SAMPLE_BYTES = 2**20
"""How much text beyond ASCII an encoding is told from."""
_BEYOND_ASCII = re.compile(rb"[\x80-\xff][^\n]*\n?")


def read_blocks(path: Path, max_bytes: int) -> Iterator[bytes]:
    """Yield a file's bytes, a mebibyte at a time. A file over the limit is refused."""
    try:
        with path.open("rb") as file:
            size, done = path.stat().st_size, 0
            while block := file.read(2**20):
                if max(size, done := done + len(block)) > max_bytes:
                    words = N_("{path}: larger than the limit of {limit:g} MiB")
                    raise InputError(words, path=path, limit=max_bytes / 2**20)
                yield block
    except OSError as error:
        raise InputError(N_("{path}: {strerror}"), path=path, strerror=error.strerror) from None


def read_bytes(path: Path, max_bytes: int) -> bytes:
    return b"".join(read_blocks(path, max_bytes))


def read_text(path: Path, max_bytes: int = 64 * 2**20, *, guess: bool = False) -> str:
    data = read_bytes(path, max_bytes)
    return decode_text(data, str(path), find_encoding([data], str(path), guess=guess))


def decode_text(data: bytes, where: str, encoding: str | None = None) -> str:
    """Return UTF-8, UTF-16, UTF-32, GBK or Windows-1252, with any kind of line end, as text with `\\n`."""
    return "".join(decode_blocks([data], where, encoding or find_encoding([data], where)))


def find_encoding(blocks: Iterable[bytes], where: str, *, guess: bool = False) -> str:
    """Return the encoding of a file, from its beginning and from the lines that hold more than ASCII.

    Other code pages cannot be told apart for sure. `guess` one where only the numbers of a file matter.
    """
    sample = b""
    for block in blocks:
        if not sample:
            sample = block
        elif not block.isascii():
            sample += b"".join(_BEYOND_ASCII.findall(block))
        if len(sample) > 2 * _SAMPLE_BYTES:
            break
    if (encoding := _encoding_of(sample) or (_other_code_page(sample) if guess else None)) is None:
        raise InputError(
            N_("{where}: not text in UTF-8, UTF-16, GBK or Windows-1252; save the file as UTF-8"), where=where
        )
    return encoding


def decode_blocks(blocks: Iterable[bytes], where: str, encoding: str) -> Iterator[str]:
    """Yield the text of a file's blocks, with `\\n` for any kind of line end."""
    decode, line, held = _decoder(encoding, where), 1, ""
    for index, block in enumerate(chain(filter(None, blocks), [b""])):
        try:
            text = held + decode(block, not block)
        except UnicodeError as error:
            raise InputError(
                N_("{where}, line {line}: not text in {encoding}; save the file as UTF-8"),
                where=where,
                line=line + block.count(b"\n", 0, getattr(error, "start", 0)),
                encoding=encoding,
            ) from None
        # DOS ends a file with Ctrl-Z, and a logger that loses power leaves zeros.
        kept = text.rstrip("\x1a\0")
        held = "\0" * ("\0" in text[len(kept) :])
        if block and (returns := len(kept[-2:]) - len(kept[-2:].rstrip("\r"))):
            kept, held = kept[:-returns], "\r" * returns + held
        text = kept if index else kept.lstrip("\ufeff")
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if (place := text.find("\0")) >= 0:
            line += text.count("\n", 0, place)
            raise InputError(
                N_("{where}, line {line}: holds a NUL byte, so it is not a text file"), where=where, line=line
            )
        line += text.count("\n")
        yield text


def _decoder(encoding: str, where: str) -> Callable[[bytes, bool], str]:
    try:
        "a".encode(encoding)  # Refuses the codecs that are not for text, such as zlib.
        return codecs.getincrementaldecoder(encoding)().decode
    except (LookupError, ValueError):
        raise InputError(
            N_("{where}: {encoding!r} is not a known encoding"), where=where, encoding=encoding
        ) from None


def require_short_lines(text: str, where: str, first_line: int = 1) -> None:
    """Refuse text with a line that is too long to split into cells."""
    place = 0
    while len(text) - place > LONGEST_LINE:
        if (end := text.rfind("\n", place, place + LONGEST_LINE + 1)) < 0:
            raise InputError(
                N_("{where}, line {line}: longer than the limit of {limit:,} characters"),
                where=where,
                line=first_line + text.count("\n", 0, place),
                limit=LONGEST_LINE,
            )
        place = end + 1


def _encoding_of(data: bytes) -> str | None:
    """Return the encoding, also where a few bytes are damaged: another code page would hide the damage."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    beyond_ascii = _ASCII.sub("", data.decode("utf-8", "replace"))
    broken = beyond_ascii.count("\ufffd")
    whole = len(beyond_ascii) - broken
    if whole > 2 * broken or _decodes(data, "utf-8"):
        return "utf-8"
    if _is_chinese(data):
        return "gb18030"
    if whole >= broken:
        return "utf-8"
    return None if _FOREIGN_WORD.search(data) else "cp1252"


def _is_chinese(data: bytes) -> bool:
    """Return whether the bytes are common characters in GBK. Other alphabets form only rare ones."""
    codes = [
        char.encode("gb2312", "ignore") for char in set(_ASCII.sub("", data.decode("gb18030", "replace")))
    ]
    common = sum(b"" < code < b"\xd8" for code in codes)
    return 2 * sum(map(bool, codes)) > len(codes) and (len(codes) < 4 or 2 * common >= len(codes))


def _other_code_page(data: bytes) -> str | None:
    """Return that of Japanese, Korean or Cyrillic text. None of them hides a digit, a comma or a tab."""
    for encoding in ("cp932", "cp949", "cp1251"):
        if _decodes(data, encoding) and not _UNLIKELY.search(data.decode(encoding)):
            return encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
