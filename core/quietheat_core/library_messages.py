"""Messages of the operating system and of libraries, which have no Chinese of their own.

Each is written as its library prints it. A `{field}` keeps what stands in its place, `{cause}` is looked up
in turn, and `…` stands for detail that the Chinese leaves out. The first match counts.
"""

import re
from functools import cache

from quietheat_core.locale import chinese

CAUSES = ("cause", "error", "strerror")
"""The fields that may hold a library's message."""


def N_(message: str) -> str:  # noqa: N802
    """Mark a message for the catalogue, as gettext's function of this name does."""
    return message


_SYSTEM = (
    N_("[Errno …] {cause}: '{path}'"),
    N_("[Errno …] {cause}"),
    N_("No such file or directory"),
    N_("Permission denied"),
    N_("Operation not permitted"),
    N_("Is a directory"),
    N_("Not a directory"),
    N_("File exists"),
    N_("Directory not empty"),
    N_("File name too long"),
    N_("Too many levels of symbolic links"),
    N_("Too many open files"),
    N_("No space left on device"),
    N_("Disk quota exceeded"),
    N_("Read-only file system"),
    N_("Input/output error"),
    N_("No such device…"),
    N_("Device or resource busy"),
    N_("Broken pipe"),
    N_("Address already in use"),
    N_("Cannot assign requested address"),
    N_("…Connection refused…"),
    N_("…Connection reset by peer…"),
    N_("…Network is unreachable…"),
    N_("…No route to host…"),
    N_("…Name or service not known…"),
    N_("…Temporary failure in name resolution…"),
    N_("…timed out…"),
    N_("…certificate verify failed: {detail} (_ssl…"),
    N_("…WRONG_VERSION_NUMBER…"),
    N_("…NO_CERTIFICATE_OR_CRL_FOUND…"),
    N_("Not authorized"),
    N_("Bad user name or password"),
    N_("…password authentication failed…"),
    N_("…unable to open database file…"),
    N_("…file is not a database…"),
    N_("…database disk image is malformed…"),
    N_("…database or disk is full…"),
    N_("…database is locked…"),
    N_("…attempt to write a readonly database…"),
    N_("Format not recognised…"),
    N_("Method Not Allowed"),
)
_TOML = (
    N_("{cause} (at line {line}, column {column})"),
    N_("{cause} (at end of document)"),
    N_("Invalid statement"),
    N_("Invalid value"),
    N_("Invalid date or datetime"),
    N_("Invalid hex value"),
    N_("Invalid initial character for a key part"),
    N_("Cannot overwrite a value"),
    N_("Cannot declare {key} twice"),
    N_("Cannot … namespace {key}"),
    N_("Duplicate inline table key {key}"),
    N_("Expected newline or end of document after a statement"),
    N_("Expected {sign} after a key…"),
    N_("Expected {sign} at the end of…"),
    N_("Expected {sign}"),
    N_("Illegal character '\\n'"),
    N_("Illegal character {character}"),
    N_("Found invalid character {character}"),
    N_("Escaped character is not…"),
    N_("Unescaped … in a string"),
    N_("Unterminated string"),
    N_("Unclosed array"),
    N_("Unclosed inline table"),
)
_PYDANTIC = (
    N_("Input {cause}"),
    N_("Value error, {cause}"),
    N_("Field required"),
    N_("Extra inputs are not permitted"),
    N_("should be a valid integer…"),
    N_("should be a valid number…"),
    N_("should be a finite number"),
    N_("should be a valid string…"),
    N_("should be a valid boolean…"),
    N_("should be a valid datetime…"),
    N_("should be a valid date…"),
    N_("should be …a valid time…"),
    N_("should be a …dictionary…"),
    N_("should be a valid list"),
    N_("should be a valid tuple"),
    N_("should be a valid …set"),
    N_("is not a valid path…"),
    N_("should have timezone info"),
    N_("should be greater than or equal to {bound}"),
    N_("should be greater than {bound}"),
    N_("should be less than or equal to {bound}"),
    N_("should be less than {bound}"),
    N_("should be a multiple of {step}"),
    N_("should be {others} or {last}"),
    N_("should be {expected}"),
    N_("String should have at least {count} character…"),
    N_("String should have at most {count} character…"),
    N_("String should match pattern {pattern}"),
    N_("… should have at least {count} item…"),
    N_("… should have at most {count} item…"),
)
_TYPER = (
    N_("Invalid value for {name}: {cause}"),
    N_("Missing option {name}. Choose from: {choices}"),
    N_("Missing option {name}."),
    N_("Missing argument {name}. Choose from: {choices}"),
    N_("Missing argument {name}."),
    N_("Missing command."),
    N_("No such command {name}. Did you mean {close}?"),
    N_("No such command {name}."),
    N_("No such option: {name} (Possible options: {close})"),
    N_("No such option: {name}"),
    N_("Got unexpected extra argument(s) ({extra})"),
    N_("Option {name} requires an argument."),
    N_("Option {name} requires {count} arguments."),
    N_("Option {name} does not take a value."),
    N_("Argument {name} takes {count} values."),
    N_("{given} is not one of {choices}."),
    N_("{given} does not match the formats {formats}."),
    N_("… '{path}' does not exist."),
    N_("… '{path}' is a file."),
    N_("… '{path}' is a directory."),
    N_("… '{path}' is not readable."),
)

_LONGEST = 1000
"""Characters. A longer message quotes much input, and matching it could take long. Empirical."""


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    return [
        (re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+?)", re.escape(one)).replace("…", ".*?")), one)
        for one in (*_TYPER, *_TOML, *_PYDANTIC, *_SYSTEM)
    ]


def in_chinese(message: str) -> str:
    """Return a library's message in Chinese, or as it is if it is not known."""
    line = " ".join(message.split())
    if len(line) <= _LONGEST:
        for pattern, known in _patterns():
            if found := pattern.fullmatch(line):
                fields = found.groupdict()
                causes = {name: in_chinese(fields[name]) for name in CAUSES if name in fields}
                return chinese().gettext(known).format(**fields | causes)
    return message
