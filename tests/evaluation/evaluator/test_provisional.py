"""A station that waits to be taken up goes on alerting, and ends with the results that it would have had."""

import threading
from contextlib import contextmanager

import pytest

from benchmarks.fleet_station import site_text, station_frames
from quietheat.server.workers import working
from quietheat_evaluation.evaluator.evaluator import Evaluator
from quietheat_evaluation.history.exclusions import exclude
from quietheat_evaluation.status.lag import LagMonitor
from quietheat_store.levels import Grain
from quietheat_store.register import alerts, progress
from testbed.servers import wait_for
from testbed.station import BEDROOM, SITE, at, frames, open_bench

NIGHT = at("23:00")


@contextmanager
def waiting_its_turn(bench, monkeypatch):
    """Run a new evaluator whose lanes stand still until the event is set."""
    turn, stop = threading.Event(), threading.Event()
    bench.restart()
    with monkeypatch.context() as patch:
        patch.setattr("quietheat_evaluation.evaluator.evaluator._ROUND_S", 0.02)
        patch.setattr(bench.evaluator, "_await_pause", turn.wait)
        with working([bench.evaluator.run], stop):
            try:
                yield turn
            finally:
                stop.set()
                turn.set()


def live(bench, start, sent):
    """Send a minute's frames, by address, and wait until they are judged."""
    for address, own in sent.items():
        bench.send(address, own)
    bench.now, station = start + 70, bench.site.stations[0].id

    def judged():
        with bench.register.read() as connection:
            return progress.progress_of(connection, [station])[station].judged_until > start

    wait_for(judged, "the minute")


def raised(bench):
    with bench.register.read() as connection:
        found = alerts.alerts(connection)
    return [(one.point, one.opened_at, one.state, one.exceeding_minutes, one.text_en) for one in found]


def unjudged(bench):
    with bench.register.read() as connection:
        return progress.marked(connection)


def three_loud_minutes(bench):
    bench.now = NIGHT + 10
    bench.send(BEDROOM, frames(NIGHT - 3600, 57, laeq=25) + frames(NIGHT - 180, 3, laeq=36))
    bench.judge()


@pytest.mark.parametrize("restarts", [False, True])
def test_the_fifth_loud_minute_raises_its_alert_before_the_station_is_taken_up(bench, monkeypatch, restarts):
    three_loud_minutes(bench)
    for starts in [[NIGHT], [NIGHT + 60]] if restarts else [[NIGHT, NIGHT + 60]]:
        with waiting_its_turn(bench, monkeypatch):
            for start in starts:
                assert not raised(bench)
                live(bench, start, {BEDROOM: frames(start, 1, laeq=36)})
    assert [one[:3] for one in raised(bench)] == [(BEDROOM, NIGHT + 120, "open")]
    assert len(bench.mails()) == 1

    def night():
        (period,) = bench.levels.summaries(Grain.PERIOD, [BEDROOM], 0, 2**32)[BEDROOM]
        return period.fields["verdict"], period.fields["seconds"]

    assert night() == ("inconclusive", 3600)
    assert bench.verdict(at("22:00"), at("2026-01-16T06:00")).verdict == "fail"
    bench.now += 3600
    assert "as far as 2026-01-15 23:00" in LagMonitor(lambda: bench.repository).lag().words.en
    Evaluator(lambda: bench.repository).catch_up()
    assert (night(), unjudged(bench), len(bench.mails())) == (("fail", 3720), [], 1)


@pytest.mark.parametrize("change", ["exclusion", "site"])
def test_stored_minutes_that_no_longer_hold_raise_no_alert(bench, monkeypatch, change):
    three_loud_minutes(bench)
    if change == "exclusion":
        exclude(bench.repository, BEDROOM, NIGHT - 180, NIGHT, "drilling", "Li")
    else:
        bench.set_site(SITE + "noise_floor_db = 35\n")
    with waiting_its_turn(bench, monkeypatch):
        for start in (NIGHT, NIGHT + 60):
            live(bench, start, {BEDROOM: frames(start, 1, laeq=41)})
    assert not raised(bench)


@pytest.mark.parametrize("first", [at("21:58"), at("23:58")])
def test_the_final_results_are_those_of_an_evaluator_that_never_stopped(tmp_path, monkeypatch, first):
    made = station_frames(1, first - 180, 6 * 9, loud=True)

    def between(start, end):
        return {f"s/{key}": [one for one in own if start <= one.start < end] for key, own in made.items()}

    with (
        open_bench(tmp_path / "a", site_text(["s"])) as calm,
        open_bench(tmp_path / "b", site_text(["s"])) as bench,
    ):
        for one, end in ((calm, first + 360), (bench, first)):
            one.now = end + 10
            for address, own in between(0, end).items():
                one.send(address, own)
            one.judge()
        with waiting_its_turn(bench, monkeypatch) as turn:
            for start in range(first, first + 300, 60):
                live(bench, start, between(start, start + 60))
            turn.set()
            wait_for(lambda: not unjudged(bench), "the take-up")
            live(bench, first + 300, between(first + 300, first + 360))
        assert list(bench.levels.every_summary("s")) == list(calm.levels.every_summary("s"))
        assert raised(bench) == raised(calm)
