"""The manual builds, is served, and says nothing of the code that the code does not bear out."""

import re
import shlex
import subprocess
import sys

import pytest
from babel.messages.pofile import read_po

from quietheat_core.locale import SOURCE
from quietheat_core.text import Language
from quietheat_dashboards.console.guides import GUIDES
from quietheat_dashboards.console.pages import help as help_page
from testbed import interface
from testbed.console import open_console
from tests.manual.pages import CHINESE, DOCS, ENGLISH, ROOT, blocks, text_of
from tools.reference import pages as generated

WORD_BUDGET = 20_000


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A strict build fails on a broken link or anchor, and on a page that the contents lack."""
    folder = tmp_path_factory.mktemp("manual")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


def test_the_console_serves_the_manual_and_each_guide_with_no_login(built, tmp_path, monkeypatch):
    monkeypatch.setattr(help_page, "MANUAL", built)
    with open_console(tmp_path) as console:
        stranger = console.stranger(follow_redirects=True)
        for address in ("/help", "/help/zh", "/help/manual.css", "/help/images/station.svg"):
            answer = stranger.get(address)
            assert (answer.status_code, answer.url.path.rstrip("/")) == (200, address)
        for guide in GUIDES:
            assert '<html lang="en">' in stranger.get(f"/help/{guide}/").text
            answer = stranger.get(f"/help/zh/{guide}/")
            assert '<html lang="zh-Hans">' in answer.text
            assert "form-action 'none'" in answer.headers["Content-Security-Policy"]
        for address in ("/help/nothing/", "/help/..%2fapp.py", f"/help/{tmp_path}/site.toml", "/help/%00"):
            assert stranger.get(address).status_code == 404, address
        monkeypatch.setattr(help_page, "MANUAL", tmp_path / "absent")
        assert "make manual" in stranger.get("/help/").text


def test_no_page_loads_from_elsewhere_or_holds_what_the_policy_would_block(built):
    for page in built.rglob("*.html"):
        assert not re.search(r'(src|href)="(https?:)?//|<script>|<style|<[^>]* style=', text_of(page)), page


@pytest.mark.parametrize("name", ["README.md", "README.zh.md"])
def test_the_links_of_the_readme_lead_somewhere(built, name):
    for target in re.findall(r"\]\(([^)]+)\)", text_of(ROOT / name)):
        path, _, anchor = target.partition("#")
        assert (ROOT / path).is_file(), target
        if anchor:
            page = built / path.removeprefix("docs/").removesuffix(".md") / "index.html"
            assert f'id="{anchor}"' in text_of(page), target


def test_the_generated_reference_is_up_to_date():
    stored = {path.name: text_of(path) for path in generated.FOLDER.iterdir()}
    fresh = generated.pages()
    assert [name for name in stored | fresh if stored.get(name) != fresh.get(name)] == [], "run `make manual`"


def test_the_written_english_keeps_to_its_budget():
    """Commands and figures count as words. The rules of tables and the marks of lists do not."""
    words = [one for page in ENGLISH for one in text_of(page).split() if re.search(r"\w", one)]
    assert len(words) <= WORD_BUDGET


def test_every_command_and_option_in_the_manual_exists():
    known = {
        path: {flag for one in command.params for flag in one.opts} for path, command in interface.commands()
    }
    lines = [line for page in ENGLISH + CHINESE for block in blocks(page) for line in block.splitlines()]
    lines += [
        span for page in ENGLISH + CHINESE for span in re.findall(r"`(quietheat [^`]+)`", text_of(page))
    ]
    pattern = r"(?:^ *|^sudo |\$\(|bin/)quietheat(?:-edge)? ([^)]*)"
    calls = [shlex.split(match[1]) for line in lines if (match := re.search(pattern, line))]
    assert len(calls) > 80
    for words in calls:
        path = next((one for one in (tuple(words[:count]) for count in (3, 2, 1)) if one in known), None)
        assert path in known, words
        assert {word for word in words if word.startswith("--")} <= known[path], words


def test_every_file_that_the_manual_names_exists():
    """`edge/worker.py` is short for edge/quietheat_edge/worker.py."""
    folders = "|".join(path.name for path in ROOT.iterdir() if path.name.isalpha() and path.is_dir())
    named = {one for page in ENGLISH for one in re.findall(rf"`((?:{folders})/[\w./-]+)", text_of(page))}
    assert len(named) > 40
    for name in named:
        folder, _, rest = name.partition("/")
        assert (ROOT / name).exists() or any(ROOT.glob(f"{folder}/quietheat*/{rest}")), name


@pytest.mark.parametrize(("language", "folder"), [(Language.EN, DOCS), (Language.ZH, DOCS / "zh")])
def test_what_a_guide_sets_in_bold_is_a_label_of_the_console(language, folder):
    with SOURCE.open("rb") as file:
        labels = {message.id if language is Language.EN else message.string for message in read_po(file)}
    for page in (folder / "tutorial.md", *folder.glob("guides/*.md")):
        bold = {" ".join(one.split()) for one in re.findall(r"\*\*([^*]+)\*\*", text_of(page))}
        assert bold - labels == set(), page.name


def test_a_chinese_page_has_the_sections_pictures_and_commands_of_its_english_one():
    def outline(page):
        commands = re.sub("export QUIETHEAT_LANGUAGE=zh\n| --language zh", "", "".join(blocks(page)))
        pictures = re.findall(r"([\w-]+\.(?:png|svg))\)", text_of(page))
        return re.findall(r"(?m)^#+ ", text_of(page)), pictures, commands

    for page in CHINESE:
        english = ROOT / page.relative_to(ROOT).as_posix().replace("zh/", "").replace(".zh", "")
        assert outline(page) == outline(english), page


def test_a_chinese_page_shows_chinese_screenshots():
    for page in CHINESE:
        for target in re.findall(r"\(([^()]+\.png)\)", text_of(page)):
            assert (page.parent / target).resolve().parent == DOCS / "zh/images", (page, target)


def test_every_picture_is_used_and_small():
    for picture in DOCS.glob("**/images/*"):
        pages = CHINESE if "zh" in picture.relative_to(DOCS).parts else ENGLISH
        assert any(f"images/{picture.name})" in text_of(page) for page in pages), picture
        assert picture.stat().st_size < 100_000, picture
