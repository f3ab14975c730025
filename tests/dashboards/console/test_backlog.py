"""While data awaits the evaluator, pages say so and leave the judging to it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from testbed.console import NIGHT
from testbed.servers import wait_for
from testbed.station import BEDROOM, at, frames

VERDICTS = "/api/v1/stations/silent/verdicts"


def test_no_page_reads_a_backlog(console, monkeypatch):
    bench, vera = console.bench, console.visitor("vera")
    for address in ("silent/fence", BEDROOM):
        bench.send(address, frames(at("22:00"), 90, laeq=50))
    with monkeypatch.context() as patch:
        patch.setattr(bench.levels, "frames", lambda *_: pytest.fail("a request read frames"))
        for path in ("/", "/stations/silent", f"/stations/{BEDROOM}/advice", "/api/v1/stations"):
            assert vera.get(path).status_code == 200
        for address, shown in (("silent/fence", "not judged yet"), (BEDROOM, "fail LAeq 36")):
            words = vera.words(f"/stations/{address}", date="2026-01-15")
            assert ("From 2026-01-15 22:00 on, this period awaits judging" in words, shown in words) == (
                True,
                True,
            )
    bench.judge()
    assert "fail LAeq 50" in vera.words("/stations/silent/fence", date="2026-01-15")
    assert [one["verdict"] for one in vera.get(VERDICTS, params=NIGHT).json()] == ["fail"]


def test_a_program_gets_verdicts_on_a_backlog_as_it_always_has(console):
    console.bench.send("silent/fence", frames(at("23:00"), 90, laeq=50))
    assert [one["verdict"] for one in console.program().get(VERDICTS, params=NIGHT).json()] == ["fail"]


def test_programs_that_ask_about_a_backlog_take_turns_and_hold_up_no_page(console, monkeypatch):
    """They are more than the server has threads."""
    console.bench.send("silent/fence", frames(at("23:00"), 90, laeq=50))
    program, vera, began, go_on = console.program(), console.visitor("vera"), [], threading.Event()

    def slow(*_):
        began.append(True)
        go_on.wait(60)
        return []

    monkeypatch.setattr("quietheat_dashboards.console.api.stations.assess", slow)
    with ThreadPoolExecutor(45) as pool:
        asked = [pool.submit(program.get, VERDICTS, params=NIGHT) for _ in range(45)]
        try:
            wait_for(lambda: began, "the first request")
            assert vera.get("/alerts").status_code == 200
            assert len(began) == 1
        finally:
            go_on.set()
    assert {one.result().status_code for one in asked} == {200}


def test_every_page_says_how_far_judging_has_come_in_the_users_districts(console):
    console.bench.send(BEDROOM, frames(at("22:00"), 10, laeq=25))
    vera, sam = (console.visitor(name).words("/maintenance") for name in ("vera", "sam"))
    assert ("No evaluator is running" in vera, "as far as 2026-01-15 22:00" in vera) == (True, True)
    assert ("No evaluator is running" in sam, "as far as" in sam) == (True, False)
