"""`--language` for every command, and typer's help and usage errors in Chinese.

typer has no translations, and wraps lines by counting characters, while a Chinese one fills two columns.
"""

import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise, takewhile
from typing import Annotated, Any
from unicodedata import east_asian_width

import typer
from typer._click.exceptions import NoArgsIsHelpError, UsageError
from typer.core import TyperGroup

from quietheat.output import LANGUAGE_VARIABLE, asked_language
from quietheat_core.locale import chinese, help_message
from quietheat_core.text import N_, Language, one_line, text_of

_ZH = Language.ZH
_WIDEST = 100
_NAME_COLUMNS = 30
_NOTES = {
    "env var: ": N_("env var: "),
    "default: ": N_("default: "),
    "required": N_("required", "option"),
}
_UNBREAKABLE = re.compile(r"[（“\[]*(?:[!-Z^-~]+|\S)[，。：；、？）”\]]* *")
"""A Latin word or a Chinese character, with the signs that must stay on its line."""


@contextmanager
def taken_from(arguments: Sequence[str]) -> Iterator[None]:
    """Put the last `--language` in the environment, so that it holds before the arguments are parsed."""
    before = os.environ.get(LANGUAGE_VARIABLE)
    for previous, argument in pairwise(["", *takewhile(lambda one: one != "--", arguments)]):
        for language in Language:
            if argument == f"--language={language}" or (previous, argument) == ("--language", language):
                os.environ[LANGUAGE_VARIABLE] = language.value
    try:
        yield
    finally:
        os.environ.pop(LANGUAGE_VARIABLE, None)
        if before is not None:
            os.environ[LANGUAGE_VARIABLE] = before


def adapted(command: Any) -> Any:
    """Return the command, after giving it and its subcommands `--language` and help in that language."""
    if not any("--language" in parameter.opts for parameter in command.params):
        command.params.append(_language_option())
    if asked_language() == _ZH:
        command.context_class = _ChineseContext
    for subcommand in getattr(command, "commands", {}).values():
        adapted(subcommand)
    return command


@cache
def _language_option() -> Any:
    def carrier(
        language: Annotated[
            Language | None,
            typer.Option(metavar="zh|en", expose_value=False, help="The language of errors and help."),
        ] = None,
    ) -> None: ...

    app = typer.Typer(add_completion=False)
    app.command()(carrier)
    return typer.main.get_command(app).params[0]


def run_in_chinese(command: Any, arguments: list[str]) -> int:
    """Run a command and return its exit code. Wrong usage is told as typer tells it, but in Chinese."""
    try:
        return int(command.main(arguments, prog_name="quietheat", standalone_mode=False) or 0)
    except NoArgsIsHelpError as error:
        error.show()
    except UsageError as error:
        if error.ctx:
            hint = N_("Try '{command} --help' for help.")(_ZH, command=error.ctx.command_path)
            print(error.ctx.get_usage(), hint, "", sep="\n", file=sys.stderr)
        cause = one_line(text_of(error.format_message()).zh)
        print(N_("Error: {reason}")(_ZH, reason=cause), file=sys.stderr)
    except typer.Abort:
        print(N_("Aborted!").zh, file=sys.stderr)
        return 1
    return UsageError.exit_code


class _ChineseContext(typer.Context):
    def get_usage(self) -> str:
        pieces = [self.command_path, *self.command.collect_usage_pieces(self)]
        return N_("Usage: {command}")(_ZH, command=" ".join(pieces))

    def get_help(self) -> str:
        parts = [self.get_usage()]
        parts += ["  " + _wrapped(one, 2) for one in _translated(self.command.help).split("\n\n") if one]
        for title, rows in (
            (N_("Arguments:"), self._parameters("argument")),
            (N_("Options:"), self._parameters("option")),
            (N_("Commands:"), self._subcommands()),
        ):
            if rows:
                parts.append("\n".join([title.zh, *_two_columns(rows)]))
        return "\n\n".join(parts)

    def _parameters(self, kind: str) -> list[tuple[str, str]]:
        rows = []
        for parameter in self.command.get_params(self):
            if parameter.param_type_name == kind and (record := parameter.get_help_record(self)):
                english = getattr(parameter, "help", None) or ""
                notes = record[1].removeprefix(english)
                for note, text in _NOTES.items():
                    notes = re.sub(rf"(\[|; ){note}", rf"\1{text.zh}", notes)
                own = (
                    N_("Show this message and exit.").zh
                    if "--help" in parameter.opts
                    else _translated(english)
                )
                rows.append((record[0], own + notes.strip()))
        return rows

    def _subcommands(self) -> list[tuple[str, str]]:
        if not isinstance(group := self.command, TyperGroup):
            return []
        found = {name: group.get_command(self, name) for name in group.list_commands(self)}
        return [
            (name, "".join(_translated(one.help).partition("。")[:2]))
            for name, one in found.items()
            if one and not one.hidden
        ]


def _translated(english: str | None) -> str:
    return chinese().gettext(help_message(english), "help") if english else ""


def _two_columns(rows: Sequence[tuple[str, str]]) -> Iterator[str]:
    width = min(max(len(name) for name, _ in rows), _NAME_COLUMNS)
    for name, text in rows:
        head = name.ljust(width) if len(name) <= width else f"{name}\n{' ' * (width + 2)}"
        yield f"  {head}  {_wrapped(text, width + 4)}".rstrip()


def _wrapped(text: str, indent: int) -> str:
    """Return text that begins in column `indent`, broken into lines that fit the terminal."""
    room = min(shutil.get_terminal_size().columns, _WIDEST) - indent
    lines = [""]
    for piece in _UNBREAKABLE.findall(text):
        if lines[-1] and sum(1 + (east_asian_width(one) in "WF") for one in lines[-1] + piece) > room:
            lines.append("")
        lines[-1] += piece
    return f"\n{' ' * indent}".join(line.rstrip() for line in lines)
