import re
from string import Formatter

import pytest

from quietheat_core import InputError
from quietheat_core.text import N_, Language, Text, text_of
from tools import catalogue


@pytest.fixture(scope="module")
def chinese():
    return catalogue.translations()


def fields(message):
    return {part[1] for part in Formatter().parse(message) if (part[1] or "").isidentifier()}


def test_the_catalogue_holds_the_messages_of_the_source_and_no_others(chinese):
    assert catalogue.messages().keys() == chinese.keys(), "run `make messages`"


def test_every_message_is_translated(chinese):
    assert [key for key, words in chinese.items() if not words] == []


def test_every_translation_is_found_in_the_compiled_catalogue(chinese):
    assert [key for key, words in chinese.items() if N_(*key).zh != words] == []
    assert [N_(unknown).zh for unknown in ("", "\x01", "龠")] == ["", "\x01", "龠"]


def test_a_translation_has_the_fields_of_its_message(chinese):
    assert [key for key, words in chinese.items() if words and fields(words) != fields(key[0])] == []


def test_an_error_within_an_error_is_told_in_the_same_language_and_users_braces_stay():
    inner = InputError(Text("no {name}", "没有 {name}"), name="{x}")
    outer = InputError(Text("{file}: {cause}", "{file}：{cause}"), file="a", cause=inner)
    assert (str(outer), outer.text(Language.ZH)) == ("a: no {x}", "a：没有 {x}")


def test_chinese_has_full_width_signs_and_the_terms_of_the_glossary(chinese):
    strays = re.compile(r"[\u4e00-\u9fff][,;?!]|报警|噪音|站点(?!编号)|热力站|监测点|静默")
    sample_csv = re.compile(r"\w+(,\w+){3,}\n")
    prose = [words for words in chinese.values() if not sample_csv.match(words)]
    assert [words for words in prose if strays.search(words)] == []


def test_a_cause_that_a_library_gave_is_translated_but_a_name_that_reads_like_one_is_not():
    error = InputError(N_("{path}: {cause}"), path="Permission denied", cause="Permission denied")
    assert error.words == Text("Permission denied: Permission denied", "Permission denied：没有访问权限")


def test_a_message_that_is_not_known_stays_as_it_is():
    assert text_of(OSError("a {new}\nfault")) == Text("a {new}\nfault", "a {new}\nfault")


def test_phrases_and_names_are_joined_in_each_language():
    assert Text(" or ", "或").join(["a", Text("day", "昼间")]) == Text("a or day", "a或昼间")
