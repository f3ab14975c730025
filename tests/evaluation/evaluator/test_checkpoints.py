"""The evaluator's short cuts change when a minute is judged, and never how."""

import random
import threading

import pytest

from benchmarks.fleet_station import POINTS, site_text, station_frames
from quietheat.server.workers import working
from quietheat_evaluation.evaluator.checkpoints import CheckpointStore
from quietheat_evaluation.evaluator.evaluator import Evaluator
from quietheat_evaluation.evaluator.station_processor import StationProcessor
from quietheat_evaluation.history.exclusions import exclude
from quietheat_store.levels import Grain
from quietheat_store.register import alerts, progress
from testbed.servers import wait_for
from testbed.station import BEDROOM, SITE, at, frames, open_bench

START = at("21:45")


@pytest.fixture
def take_ups(monkeypatch):
    """Each time that an evaluator had to read a period's summaries again."""
    seen, take_up = [], StationProcessor._take_up
    monkeypatch.setattr(
        StationProcessor, "_take_up", lambda *given: (seen.append(given[-1]), take_up(*given))[1]
    )
    return seen


def restart(bench):
    bench.evaluator = Evaluator(
        lambda: bench.repository, checkpoint_store=CheckpointStore(bench.folder / "shelf")
    )


def live(bench, first, minutes, laeq=33):
    for start in range(first, first + 60 * minutes, 60):
        bench.now = start + 70
        bench.send(BEDROOM, frames(start, 1, laeq=laeq))
        bench.evaluator.judge_due()


def results(bench, station):
    with bench.register.read() as connection:
        raised = [(one.point, one.opened_at, one.state) for one in alerts.alerts(connection)]
    return list(bench.levels.every_summary(station)), raised


def unjudged(bench):
    with bench.register.read() as connection:
        return {mark.station for mark in progress.marked(connection)}


@pytest.mark.parametrize("seed", range(2))
def test_restarts_and_late_frames_go_on_from_checkpoints_with_the_same_results(tmp_path, seed, take_ups):
    chance, made = random.Random(seed), station_frames(seed, START, 6 * 28, loud=True)
    with (
        open_bench(tmp_path / "a", site_text(["s"])) as calm,
        open_bench(tmp_path / "b", site_text(["s"])) as bench,
    ):
        for point in POINTS:
            calm.send(f"s/{point}", made[point])
        calm.judge()
        take_ups.clear()
        late = []
        for minute in range(28):
            if not minute or chance.random() < 0.3:
                restart(bench)
            bench.now = START + 60 * minute + 90
            for point, held in late:
                bench.send(f"s/{point}", held)
            absent = chance.choice([*POINTS, None, None, None]) if 1 < minute < 27 else None
            arriving = {point: own[6 * minute : 6 * minute + 6] for point, own in made.items()}
            late = [(absent, arriving.pop(absent))] if absent else []
            for point, own in arriving.items():
                bench.send(f"s/{point}", own)
            bench.evaluator.judge_due()
        assert results(bench, "s") == results(calm, "s")
        assert len(results(bench, "s")[1]) == 1
    assert not take_ups


def test_a_station_that_only_the_register_has_forgotten_is_not_taken_for_new(tmp_path):
    night = at("23:00")
    with open_bench(tmp_path) as bench:
        live(bench, night, 6, laeq=36)
    for file in tmp_path.glob("register.sqlite*"):
        file.unlink()
    with open_bench(tmp_path) as bench:
        live(bench, night + 360, 1, laeq=25)
        (period,) = bench.levels.summaries(Grain.PERIOD, [BEDROOM], at("22:00"), night)[BEDROOM]
    assert (period.fields["verdict"], period.fields["seconds"]) == ("fail", 7 * 60)


@pytest.mark.parametrize("crashes", [0, 0.3])
def test_running_summaries_wait_only_while_no_verdict_changes_and_the_next_minute_is_marked(
    bench, tmp_path, crashes
):
    """With 5 % of coverage needed, the night passes after 24 minutes. It fails in the 35th."""
    chance, night, site = random.Random(1), at("22:40"), SITE + "\n[judging]\ncoverage_percent = 5\n"
    sent, lags, verdicts = frames(night, 30, laeq=25) + frames(night + 1800, 6, laeq=35), [], []
    sent += frames(night + 2160, 7, laeq=25)
    bench.set_site(site)
    restart(bench)

    def stored(one, grain):
        return [row.fields for row in one.levels.summaries(grain, [BEDROOM], 0, 2**32)[BEDROOM]]

    with open_bench(tmp_path / "calm", site) as calm:
        for minute in range(43):
            if chance.random() < crashes:
                (restart if chance.random() < 0.5 else type(bench).restart)(bench)
            bench.now = calm.now = night + 60 * minute + 71
            calm.send(BEDROOM, sent[6 * minute : 6 * minute + 6])
            calm.judge()
            bench.send(BEDROOM, sent[6 * minute : 6 * minute + 7])
            bench.evaluator.judge_due()
            for grain in (Grain.HOUR, Grain.PERIOD):
                (*ended, own), (*whole, right) = stored(bench, grain), stored(calm, grain)
                assert ended == whole
                assert all(own[name] == right[name] for name in ("verdict", "exceeding_minutes"))
            lags.append(right["seconds"] - own["seconds"])
            verdicts.append(own["verdict"])
        assert results(bench, "north-3") == results(calm, "north-3")
    assert verdicts == ["inconclusive"] * 23 + ["pass"] * 11 + ["fail"] * 9
    assert 0 < max(lags) <= 240


@pytest.mark.parametrize("change", ["older frames", "exclusion", "site", "torn files", "other format"])
def test_a_checkpoint_that_no_longer_holds_is_not_used(bench, tmp_path, change, take_ups, monkeypatch):
    night = at("23:00")
    restart(bench)
    live(bench, night, 12)
    with open_bench(tmp_path / "calm") as calm:
        calm.send(BEDROOM, frames(night, 13, laeq=33))
        for one in (bench, calm):
            if change == "older frames":
                one.send(BEDROOM, frames(night - 600, 2, laeq=50))
            elif change == "exclusion":
                exclude(one.repository, BEDROOM, night, night + 120, "drilling", "Li")
            elif change == "site":
                one.set_site(SITE.replace('room = "A"', 'room = "B"'))
        if change == "torn files":
            for path in (bench.folder / "shelf").iterdir():
                path.write_bytes(path.read_bytes()[:-1])
        elif change == "other format":
            monkeypatch.setattr("quietheat_evaluation.evaluator.checkpoints.FORMAT", 999)
        take_ups.clear()
        # As a command does it, with no shelf.
        Evaluator(lambda: bench.repository).catch_up()
        restart(bench)
        live(bench, night + 720, 1)
        assert take_ups
        calm.judge()
        assert results(bench, "north-3")[0] == results(calm, "north-3")[0]


def test_a_minute_waits_a_little_for_a_last_frame_but_not_for_ever(bench):
    live(bench, START, 1)
    for start, last_comes in ((START + 60, True), (START + 120, False)):
        *first, last = frames(start, 1, laeq=33)
        bench.send(BEDROOM, first)
        bench.now = start + 70
        bench.evaluator.judge_due()
        assert unjudged(bench)
        bench.send(BEDROOM, [last] * last_comes)
        bench.now += 1 if last_comes else 20
        bench.evaluator.judge_due()
        assert not unjudged(bench)


def test_a_station_that_is_about_to_fail_is_judged_first(bench, monkeypatch):
    bench.set_site("".join(SITE[SITE.index("[[station]]") :].replace("north-3", one) for one in "abc"))
    order, judge = [], StationProcessor._judge
    monkeypatch.setattr(
        StationProcessor, "_judge", lambda *given: (order.append(given[0].station.id), judge(*given))[1]
    )
    monkeypatch.setattr("quietheat_evaluation.evaluator.evaluator._STATIONS_A_BATCH", 1)
    night = at("23:00")
    for minute, start in enumerate(range(night, night + 8 * 60, 60)):
        bench.now = start + 70
        # The second has failed already, and the third begins to exceed.
        for station, laeq in zip("abc", (25, 35, 35 if minute >= 6 else 25), strict=True):
            bench.send(f"{station}/bedroom-101", frames(start, 1, laeq=laeq))
        bench.evaluator.judge_due()
    assert order[-3:] == ["c", "b", "a"]


def test_one_stations_long_backlog_holds_up_neither_the_others_nor_a_stop(bench, monkeypatch):
    bench.set_site(site_text("ab"))
    bench.send("a/living", frames(START - 3 * 86400, 1, laeq=25) + frames(START - 86400, 1, laeq=25))
    with bench.register.write() as connection:
        progress.mark(connection, [("a", START - 3 * 86400, START)], 0)
    judge, begun = StationProcessor._judge, threading.Event()

    def endless(processor, stretch, at_hand, on_minute):
        while processor.station.id == "a":
            begun.set()
            on_minute()
            threading.Event().wait(0.01)
        judge(processor, stretch, at_hand, on_minute)

    monkeypatch.setattr(StationProcessor, "_judge", endless)
    bench.now += 100
    with working([bench.evaluator.run], threading.Event()):
        assert begun.wait(30)
        for start in (bench.now - 220, bench.now - 160):
            bench.send("b/living", frames(start, 1, laeq=25))
            wait_for(lambda: unjudged(bench) == {"a"}, "the other station")
    assert unjudged(bench) == {"a"}
