"""What stop tests, steps and quiet hours teach, and when that stops holding."""

import pytest

from quietheat_evaluation.alerting.lifecycle import stories
from quietheat_evaluation.evaluator.rejudging import rejudge
from quietheat_evaluation.history.exclusions import exclude
from testbed.command import quietheat
from testbed.plant import FULL_KIT, Plant
from testbed.station import BEDROOM, SITE, at, check_of, point

NIGHT, WEEK_BEFORE, DAY_S = at("23:00"), at("2026-01-08T14:00"), 86400
QUIET, FLOW = Plant(22, 20), Plant(15, 34)
TRAFFIC_DB = 37


@pytest.fixture
def station(bench):
    bench.set_site(FULL_KIT)
    return bench


def night(bench, pump, start=NIGHT, minutes=12, **how):
    pump.play(bench, start, minutes, **{"other_db": TRAFFIC_DB} | how)
    bench.judge()
    return check_of(bench.verdict(start, start + 60 * minutes))


def paths(bench):
    return quietheat("paths", "--point", BEDROOM, "--json", *bench.options).json()


def alerts(bench):
    return [(one.alert.kind, one.alert.state) for one in stories(bench.repository, point=BEDROOM)]


def test_a_stop_test_clears_a_quiet_pump_under_traffic_a_week_and_a_restart_later(station):
    QUIET.stop_test(station, WEEK_BEFORE)
    station.judge()
    station.restart()
    check = night(station, QUIET)
    # 22 and 20 dB make 24.12.
    assert (check.verdict, check.reasons, alerts(station)) == ("pass", ("other_source",), [])
    assert 24.12 - 1 < check.exact_level < 24.12 < check.at_most < 24.12 + 1.5
    (path,) = paths(station)
    assert (path["source"], path["valid"], path["learnt_at"]) == (
        "standstill",
        True,
        "2026-01-08T14:06:00+08:00",
    )
    assert "standstill" in quietheat("paths", "--point", BEDROOM, *station.options).out


@pytest.mark.parametrize("load_db", [-2, 0, 3])
def test_a_stop_test_catches_flow_noise_at_the_references_present_level(station, load_db):
    FLOW.stop_test(station, WEEK_BEFORE)
    check = night(station, FLOW.but(load_db=load_db))
    assert (check.verdict, check.evidence, check.machines) == ("fail", "path", ("pump-1",))
    assert 34.05 + load_db - 1 < check.exact_level <= 34.05 + load_db


def test_lines_that_a_stop_test_could_not_tie_do_not_count_twice(station):
    pump = Plant(28, 15)
    pump.but(rate=1.03).stop_test(station, WEEK_BEFORE)
    check = night(station, pump)
    # 28 and 15 dB make 28.2.
    assert (check.exceeding_minutes, check.station) == (0, pytest.approx(28.1, abs=0.2))


def test_a_change_of_speed_measures_the_whole_of_the_flow_noise(station):
    FLOW.but(load_db=-4, shaft_hz=40).play(station, WEEK_BEFORE, 5)
    FLOW.play(station, WEEK_BEFORE + 300, 5)
    check = night(station, FLOW)
    assert (check.verdict, check.evidence, paths(station)[-1]["source"]) == ("fail", "path", "steps")
    assert 34.05 - 1 < check.exact_level <= 34.05


def test_a_path_that_the_evaluator_has_yet_to_learn_counts_already(station):
    QUIET.stop_test(station, WEEK_BEFORE)
    QUIET.play(station, NIGHT, 12, TRAFFIC_DB)
    before = station.verdict(NIGHT, NIGHT + 720)
    station.judge()
    assert (before.verdict, before) == ("pass", station.verdict(NIGHT, NIGHT + 720))


@pytest.mark.parametrize(("plant", "verdict"), [(QUIET, "pass"), (FLOW, "fail")])
def test_a_later_stop_test_answers_an_earlier_night_in_hindsight_alone(station, plant, verdict):
    assert night(station, plant).verdict == "inconclusive"
    plant.stop_test(station, NIGHT + 3 * DAY_S)
    assert station.assess(NIGHT, NIGHT + 720, hindsight=True)[0].verdict == verdict
    assert station.verdict(NIGHT, NIGHT + 720).verdict == "inconclusive"
    (before_a_repair,) = station.assess(NIGHT, NIGHT + 720, hindsight=True, paths_until=NIGHT + DAY_S)[:1]
    assert before_a_repair.verdict == "inconclusive"


@pytest.mark.parametrize(
    ("changes", "how", "remedy"),
    [
        ({"hiss_db": 80}, {}, "inspect_plant"),
        ({}, {"plant": False}, "mend_reference"),
        ({"load_db": 7}, {}, "stop_test"),
    ],
    ids=["a new sound", "a dead microphone", "much more load"],
)
def test_what_ends_the_clearing(station, changes, how, remedy):
    QUIET.stop_test(station, WEEK_BEFORE)
    check = night(station, QUIET.but(**changes), **how)
    assert (check.verdict, check.remedy) == ("inconclusive", remedy)


def test_a_stop_test_under_loud_traffic_clears_nothing(station):
    Plant(10, 33).stop_test(station, WEEK_BEFORE, other_db=40)
    assert night(station, Plant(10, 33), other_db=40).verdict == "inconclusive"


def test_a_path_of_the_last_season_has_lapsed(station):
    QUIET.stop_test(station, NIGHT - 250 * DAY_S)
    assert (night(station, QUIET).verdict, paths(station)) == ("inconclusive", [])


def test_an_excluded_stop_test_teaches_nothing(station):
    QUIET.stop_test(station, WEEK_BEFORE)
    station.judge()
    exclude(station.repository, BEDROOM, WEEK_BEFORE, WEEK_BEFORE + 720, "a window stood open", "duty")
    assert (night(station, QUIET).verdict, paths(station)) == ("inconclusive", [])


@pytest.mark.parametrize(("load_db", "verdict"), [(0, "pass"), (2, "pass"), (6, "inconclusive")])
def test_quiet_hours_clear_the_next_evening_unless_the_pump_runs_much_harder(station, load_db, verdict):
    night(station, QUIET, at("03:30"), other_db=22)
    assert [one["source"] for one in paths(station)] == ["quiet_hours"]
    assert night(station, QUIET.but(load_db=load_db)).verdict == verdict


def test_quiet_hours_of_a_station_over_its_limit_clear_nothing(station):
    night(station, FLOW, at("03:30"), other_db=15)
    assert night(station, FLOW).verdict == "inconclusive"


def test_a_gain_that_rises_is_news_and_clears_nothing_until_it_is_back(station):
    QUIET.stop_test(station, WEEK_BEFORE)
    assert night(station, Plant(27, 33)).verdict == "inconclusive"
    (path,) = paths(station)
    assert (path["valid"], path["moved_db"]) == (False, pytest.approx(5, abs=0.2))
    assert sorted(alerts(station)) == [("path_changed", "open"), ("unexplained", "open")]
    assert any("5 dB stronger" in mail.get_body(("plain",)).get_content() for mail in station.mails())
    night(station, QUIET, NIGHT + DAY_S, 20)
    assert paths(station)[0]["valid"]
    assert {state for _, state in alerts(station)} == {"resolved"}


def test_after_a_repair_an_old_path_blames_nothing(station):
    FLOW.stop_test(station, WEEK_BEFORE)
    night(station, Plant(15, 20), at("03:30"), other_db=20)
    assert night(station, Plant(15, 20)).verdict == "pass"


def test_with_no_plant_microphone_a_quiet_hour_still_outdates_an_old_path(bench):
    bench.set_site(FULL_KIT)
    FLOW.stop_test(bench, WEEK_BEFORE)
    bench.judge()
    bench.set_site(SITE + point("pump-1", "machine_base"))
    assert night(bench, FLOW, NIGHT - 2 * DAY_S, plant=False).verdict == "fail"
    night(bench, Plant(15, 20), at("03:30"), other_db=20, plant=False)
    assert night(bench, Plant(15, 20), plant=False).verdict == "inconclusive"


def test_a_purifier_that_starts_with_the_pump_once_is_doubted_and_then_cleared(station):
    QUIET.stop_test(station, WEEK_BEFORE)
    QUIET.stand(station, NIGHT - 240, 4)
    assert night(station, QUIET, minutes=20).verdict == "inconclusive"
    QUIET.stop_test(station, NIGHT + 4 * 3600)
    assert night(station, QUIET, NIGHT + DAY_S).verdict == "pass"
    assert "limit" not in dict(alerts(station))


def test_flow_noise_that_has_grown_since_a_stop_test_fails_after_the_two_steps_of_another(station):
    QUIET.stop_test(station, WEEK_BEFORE)
    QUIET.but(flow_db=35).stop_test(station, NIGHT - 6 * 3600)
    check = night(station, QUIET.but(flow_db=35))
    assert (check.verdict, check.evidence, check.level) == ("fail", "path", 35)


def test_judging_the_same_time_again_keeps_the_same_paths(station):
    QUIET.stop_test(station, WEEK_BEFORE)
    night(station, Plant(27, 33))
    before, told = paths(station), alerts(station)
    station.set_site(FULL_KIT + "\n[judging]\ncoverage_percent = 80\n")
    assert rejudge(station.repository, station.site.stations[0], WEEK_BEFORE, WEEK_BEFORE + 60, "duty") == 1
    assert (paths(station), alerts(station)) == (before, told)
