"""Roles and districts, set in the browser and by command."""

import io

import pytest

from testbed.command import quietheat
from testbed.console import PASSWORD, Parsed, rows

pytestmark = pytest.mark.usefixtures("quick_hashes")

NEW = {"name": "Li.Wei", "password": PASSWORD, "role": "operator", "reach": "some", "district": ["south"]}


def seen(visitor):
    return sorted(station_id for _, station_id in rows(visitor))


def test_an_administrator_adds_changes_and_removes_a_user(console):
    ada = console.visitor("ada")
    assert ada.submit("/users", NEW).status_code == 303
    li, program = console.visitor("li.wei"), console.program("li.wei")
    assert seen(li) == ["fine", "silent"]
    ada.submit("/users/rights", NEW | {"role": "viewer", "district": ["north"]})
    assert seen(li) == ["north-3"]
    assert program.post("/api/v1/alerts/1/acknowledge").status_code == 403
    ada.submit("/users/password", {"name": "li.wei", "password": "another long one"})
    assert li.get("/").status_code == 303
    assert console.stranger().log_in("li.wei", "another long one").status_code == 303
    ada.submit("/users/remove", {"name": "li.wei"})
    assert program.get("/api/v1/tasks").status_code == 401
    assert "li.wei: viewer, north" in ada.words("/log")


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        ({"district": []}, "at least one district"),
        ({"reach": "all"}, "Either choose all"),
        ({"role": "admin"}, "cannot be confined"),
        ({"name": "olga"}, "already"),
        ({"password": "short"}, "10 to 256"),
    ],
)
def test_a_slip_grants_nothing_and_loses_nothing_but_the_password(console, slip, cause):
    ada, sent = console.visitor("ada"), NEW | slip
    answer = ada.submit("/users", sent)
    page = Parsed(answer.text)
    assert (answer.status_code, cause in page.text, PASSWORD in answer.text) == (400, True, False)
    assert [one["value"] for _, one in page.tags if "checked" in one] == [
        sent["role"],
        sent["reach"],
        *sent["district"],
    ]
    assert "li.wei" not in ada.words("/users")


def test_an_administrator_cannot_lock_everyone_out(console):
    ada = console.visitor("ada")
    assert ada.submit("/users/rights", {"name": "ADA", "role": "viewer"}).status_code == 400
    assert ada.submit("/users/remove", {"name": "ada"}).status_code == 400
    assert ada.get("/users").status_code == 200


def test_the_command_confines_a_user_and_frees_them_again(console, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{PASSWORD}\n"))
    options = console.bench.options
    added = quietheat(
        "user", "add", "li", "--district", "north", "--district", "nort", "--password-stdin", *options
    )
    assert (added.code, "'nort'" in added.err) == (0, True)
    li = console.visitor("li")
    assert seen(li) == ["north-3"]
    listed = {one["name"]: one["districts"] for one in quietheat("user", "list", "--json", *options).json()}
    assert (listed["li"], listed["olga"]) == (["nort", "north"], [])
    assert quietheat("user", "role", "li", "admin", *options).code == 2
    assert quietheat("user", "districts", "li", *options).code == 2
    quietheat("user", "districts", "li", "--district", "nort", *options)
    assert seen(li) == []
    quietheat("user", "districts", "li", "--all", *options)
    assert len(seen(li)) == 5


def test_the_log_names_a_role_in_the_readers_language(console):
    assert "sam: 操作员, south" in console.visitor("ada").words("/log", language="zh")
