"""Words for people. The source holds the English, and the catalogue in `locale` holds the Chinese."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from quietheat_core.library_messages import CAUSES, in_chinese
from quietheat_core.locale import chinese


class Language(StrEnum):
    ZH = "zh"
    EN = "en"


@dataclass(frozen=True, slots=True)
class Text:
    """A phrase in English and Chinese. Call it with a language and the values of its `{fields}`.

    A value that is a phrase itself, or an error that holds one, is put in the same language. So is a
    library's message in a field named `cause`, `error` or `strerror`.
    """

    en: str
    zh: str

    def __call__(self, language: Language, /, **values: object) -> str:
        template = self.zh if language == Language.ZH else self.en
        if not values:
            return template
        return template.format(**{name: _in_language(name, one, language) for name, one in values.items()})

    def __str__(self) -> str:
        return self.en

    def filled(self, /, **values: object) -> "Text":
        """Return the phrase with its fields filled in, for a reader whose language is not yet known."""
        return Text(self(Language.EN, **values), self(Language.ZH, **values))

    def join(self, parts: Iterable["Text | str"]) -> "Text":
        """Return the parts as one phrase, with this one between them."""
        texts = [part if isinstance(part, Text) else Text(part, part) for part in parts]
        return Text(self.en.join(one.en for one in texts), self.zh.join(one.zh for one in texts))


SPACE = Text(en=" ", zh="")
"""What stands between sentences. A catalogue cannot hold an empty translation."""


@lru_cache(maxsize=512)
def N_(message: str, context: str = "") -> Text:  # noqa: N802
    """Return a message of the catalogue. `context` tells apart two meanings of one English message."""
    return Text(message, chinese().gettext(message, context))


def text_of(error: BaseException | str) -> Text:
    """Return what an error says. A library's message that the catalogue lacks reads alike in both."""
    words = getattr(error, "words", None)
    return words if isinstance(words, Text) else Text(str(error), in_chinese(str(error)))


def _in_language(name: str, value: object, language: Language) -> object:
    if isinstance(value, BaseException) or (isinstance(value, str) and name in CAUSES):
        value = text_of(value)
    return value(language) if isinstance(value, Text) else value


def one_line(text: str) -> str:
    """Return users' text without line breaks and control characters, for a header, a log or a terminal."""
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())
