import json
import re

import pytest

from quietheat_core.errors import UnavailableError
from quietheat_core.frame import Tone
from quietheat_evaluation.explanation.explanation import explain
from testbed.console import MARKUP, NIGHT, TOWN, Parsed, rows, station
from testbed.station import BEDROOM, SITE, at, frames, point

POINT = f"/stations/{BEDROOM}"
WORKS = {"subject": "north-3", "from": "2026-01-16T05:00", "to": "2026-01-16T09:00", "reason": "works"}


def test_the_fleet_is_worst_first_with_why_and_what_is_due(console):
    vera = console.visitor("vera")
    assert rows(vera) == [
        ("failing", "north-3"),
        ("attention", "silent"),
        ("overdue", "late"),
        ("ok", "fine"),
        ("idle", "summer"),
    ]
    words = vera.words("/")
    assert "bedroom-101 LAeq 36 dB(A), limit 30 dB(A) 2026-01-15 night · alert: open" in words
    assert "fence no data" in words
    # Six months after 1 January 2025 is 1 July, 199 days before 16 January 2026.
    assert "Inspection 199 days overdue" in words
    assert rows(vera, need="ok") == [("ok", "fine")]
    assert rows(vera, search="北区 NORTH") == [("failing", "north-3")]


def test_failing_stations_go_by_how_far_they_are_over(console):
    bench = console.bench
    bench.send("silent/fence", frames(at("23:00"), 10, laeq=45 + 9))
    bench.send("summer/fence", frames(at("23:00"), 10, laeq=45 + 2))
    bench.judge()
    assert rows(console.visitor("vera"))[:3] == [("failing", key) for key in ("silent", "north-3", "summer")]


def test_a_station_whose_data_stops_is_never_shown_as_in_order(console):
    console.bench.now = at("2026-01-16T06:10")
    assert ("attention", "fine") in rows(console.visitor("vera"))


def test_an_open_alert_keeps_a_station_failing_after_its_night_has_gone_by(console):
    console.bench.now = at("2026-01-19T12:00")
    assert rows(console.visitor("vera"))[0] == ("failing", "north-3")


def test_a_period_under_way_is_not_yet_a_pass(console):
    console.bench.now = at("2026-01-16T05:59")
    vera = console.visitor("vera")
    assert "no failure so far No check has failed so far" in vera.words("/stations/fine/fence")
    console.bench.now += 60
    assert "pass Within every limit" in vera.words("/stations/fine/fence", date="2026-01-15")


def test_a_large_fleet_is_paged_and_its_alerts_stay_fresh(console):
    console.bench.set_site(TOWN + "".join(station(f"more-{n}") for n in range(395)))
    olga = console.visitor("olga")
    pages = [rows(olga, page=number) for number in (1, 2, 14, 99)]
    assert [len(one) for one in pages] == [30, 30, 10, 10]
    assert not set(pages[0]) & set(pages[1])
    olga.submit("/alerts/1/acknowledge")
    assert "alert: acknowledged" in olga.words("/")


def test_a_point_opens_on_the_night_that_failed(console):
    words = console.visitor("vera").words(POINT)
    assert "2026-01-15 night" in words
    assert "fail LAeq 36 dB(A), limit 30 dB(A)" in words
    assert "63 Hz octave CJJ/T 247-2016, 3.0.6 58 dB 58.0 55 dB" in words
    assert "15 +6" in words
    paragraphs = explain(console.bench.repository, console.bench.verdict(*map(at, NIGHT.values())), "en")
    assert " ".join(paragraphs[2].split()) in words


def test_only_a_failing_point_gets_advice(console):
    vera = console.visitor("vera")
    advice = f"{POINT}/advice"
    assert f"{advice}?date=2026-01-15&amp;part=night" in vera.get(POINT).text
    assert "nothing to advise" in vera.words("/stations/fine/fence/advice", date="2026-01-15")
    # LAeq is 6 dB over, the one measured octave does not explain that, and the margin is 3 dB.
    assert re.search("What must fall.* by 9 dB in every octave.*Remedies Isolators", vera.words(advice))
    assert re.search("所需降低量.*各倍频带均 9 dB.*治理措施 隔振器", vera.words(advice, language="zh"))
    assert "What would help" not in vera.words("/stations/fine/fence", date="2026-01-15")


def test_an_excluded_span_leaves_the_verdict_until_it_is_withdrawn(console):
    olga = console.visitor("olga")
    olga.submit("/exclusions", WORKS)
    assert "From 2026-01-16 05:00 on, this period awaits judging" in olga.words(POINT)
    console.bench.judge()
    page = Parsed(olga.get(POINT, params={"date": "2026-01-15"}).text)
    assert "inconclusive too little valid data" in page.text
    assert "works 2026-01-16 05:00 – 2026-01-16 09:00 · olga" in page.text
    assert any(tag == "rect" and one.get("class") == "excluded" for tag, one in page.tags)
    assert ("attention", "north-3") in rows(olga)
    olga.submit("/exclusions/1/withdraw")
    assert "not judged yet" in olga.words(POINT, date="2026-01-15")
    console.bench.judge()
    assert "fail LAeq 36" in olga.words(POINT, date="2026-01-15")


def test_a_pair_of_points_shows_what_the_isolators_let_through(console):
    pair = point("pump", "machine_base") + point("slab", "support", 'above = "pump"\nisolators = "machine"')
    console.bench.set_site(SITE + pair)
    for name, speed, level in (("pump", 4, 100), ("slab", 1, 88)):
        made = frames(at("23:00"), 10, vlz=level, velocity_mm_s=speed, tones=[Tone(25, level + 10, 30)])
        console.bench.send(f"north-3/{name}", made)
    console.bench.judge()
    page = Parsed(console.visitor("vera").get("/stations/north-3/slab").text)
    assert "fail Transmission 25." in page.text
    assert any(tag == "path" and one.get("class") == "station" and one["d"] for tag, one in page.tags)


def test_the_language_is_the_sites_until_one_is_chosen(console):
    vera = console.visitor("vera")
    assert "Maintenance" in vera.words("/")
    assert vera.get("/language/zh", params={"next": POINT}).headers["location"] == POINT
    assert "等效声级 36 dB(A)，限值 30 dB(A)" in vera.words(POINT)


def test_silences_are_set_and_ended(console):
    olga, program = console.visitor("olga"), console.program()
    assert (
        olga.submit("/silences", WORKS | {"back": "/alerts"}).headers["location"] == "/alerts?done=silenced"
    )
    assert "silenced until 2026-01-16 09:00" in olga.words("/alerts")
    assert "after the start" in olga.submit("/silences", WORKS | {"to": WORKS["from"]}).text
    olga.submit("/silences/1/end")
    console.bench.now += 1
    assert program.get("/api/v1/silences").json() == []


@pytest.mark.parametrize("path", ["/silences", "/exclusions"])
@pytest.mark.parametrize(("field", "cause"), [({"to": "soon"}, "soon"), ({"reason": " "}, "原因")])
def test_a_slip_in_a_form_is_explained_in_chinese(console, path, field, cause):
    answer = console.visitor("olga").submit(f"{path}?language=zh", WORKS | field)
    assert (answer.status_code, cause in answer.text) == (400, True)


def test_a_form_that_comes_too_late_is_refused_in_the_visitors_language_with_a_way_back(console):
    olga = console.visitor("olga")
    olga.submit("/alerts/1/close", {"reason": "moved"})
    for came_from, offered in ((f"{console.url}/alerts", True), ("http://elsewhere.example/", False)):
        olga.headers["Referer"] = came_from
        page = Parsed(olga.submit("/alerts/1/acknowledge?language=zh").text)
        assert "告警 1 已经结束" in page.text
        assert (came_from.removeprefix(console.url) in [one.get("href") for _, one in page.tags]) == offered


def test_an_ended_alert_leads_to_the_night_that_failed(console):
    olga = console.visitor("olga")
    olga.submit("/alerts/1/close", {"reason": "moved"})
    links = [one.get("href") for _, one in Parsed(olga.get("/alerts?ended=1").text).tags]
    assert f"{POINT}?date=2026-01-15&part=night" in links


def test_the_log_is_in_the_visitors_language(console):
    olga = console.visitor("olga")
    olga.submit("/silences", WORKS)
    olga.submit("/alerts/1/acknowledge", {"note": "alert 2 too"})
    words = olga.words("/log", language="zh")
    assert "2026-01-16 05:00 – 2026-01-16 09:00 works" in words
    assert "告警 1 alert 2 too" in words


def test_a_refused_checklist_comes_back_as_it_was_filled_in(console):
    answer = console.visitor("olga").submit(
        "/maintenance/late/checklist", {"8.0.5-1": "fault", "on": "2026-01-16", "note": "cracked"}
    )
    assert answer.status_code == 400
    page = Parsed(answer.text)
    assert "no answer yet: 8.0.5-2" in page.text
    assert "cracked" in page.text
    assert [(one["name"], one["value"]) for _, one in page.tags if "checked" in one] == [("8.0.5-1", "fault")]
    assert console.program().get("/api/v1/records").json() == []


def test_a_survey_is_recorded_and_taken_back(console):
    olga, program = console.visitor("olga"), console.program()
    olga.submit("/maintenance/fine/records", {"what": "failed", "on": "2026-01-10"})
    (record,) = program.get("/api/v1/records").json()
    assert (record["task"], record["passed"], record["by"]) == ("survey", False, "olga")
    assert "The survey failed" in olga.words("/maintenance/fine")
    olga.submit(f"/records/{record['id']}/cancel", {"reason": "wrong station"})
    assert program.get("/api/v1/records").json() == []


@pytest.mark.parametrize("language", ["en", "zh"])
def test_what_people_wrote_stays_text_on_every_page(console, language):
    name = json.dumps(MARKUP)
    site = TOWN.replace('"北区3号换热站"', f"{name}\naddress = {name}").replace(
        'room = "A"', f'room = "A"\nname = {name}'
    )
    console.bench.set_site(site)
    olga = console.visitor("olga")
    for path, fields in {
        "/alerts/1/acknowledge": {"note": MARKUP},
        "/silences": WORKS | {"reason": MARKUP},
        "/exclusions": WORKS | {"reason": MARKUP},
        "/account/tokens": {"scope": "read", "label": MARKUP},
        "/maintenance/north-3/records": {"what": "repair", "on": "2026-01-16", "note": MARKUP},
        "/maintenance/north-3/replacements": {"equipment": "hangers", "on": "2026-01-16", "what": MARKUP},
    }.items():
        assert olga.submit(path, fields).status_code in (200, 303), path
    pages = ["/", "/stations/north-3", POINT, "/alerts", "/log", "/account", "/maintenance"]
    for path in [*pages, "/exports/north-3", "/maintenance/north-3", "/maintenance/north-3/checklist"]:
        page = Parsed(olga.get(path, params={"search": MARKUP, "language": language}).text)
        assert " ".join(MARKUP.split()) in page.text, path
        assert not [tag for tag in page.tags if "onerror" in tag[1] or tag[1].get("src") == "x"], path


def test_a_store_that_is_away_gives_a_plain_message(console, monkeypatch):
    def away(*_):
        raise UnavailableError("the secret address")

    vera = console.visitor("vera")
    monkeypatch.setattr(console.bench.levels, "summaries", away)
    answer = vera.get("/")
    assert (answer.status_code, "does not answer" in answer.text, "secret" in answer.text) == (
        503,
        True,
        False,
    )


def test_each_page_links_to_its_guide_in_the_visitors_language(console):
    vera = console.visitor("vera")
    for path, guide in (
        (POINT, "verdicts"),
        ("/stations/north-3", "verdicts"),
        ("/", "guides/alerts"),
        ("/alerts?language=zh", "zh/guides/alerts"),
        ("/login", "tutorial"),
    ):
        assert f'href="/help/{guide}/"' in vera.get(path).text
