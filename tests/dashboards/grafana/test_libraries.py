"""The dashboards in Grafana's own JavaScript libraries. `make grafana-libraries` installs them."""

import json
import subprocess
from pathlib import Path

import pytest

from quietheat_store.levels import Grain, Summary
from testbed.servers import missing, require
from testbed.station import BEDROOM, at
from tests.dashboards.grafana.fleet import HOSTILE, view


@pytest.fixture(scope="module", autouse=True)
def _libraries():
    if not Path(__file__).with_name("node_modules").is_dir():
        missing("Grafana's libraries are not installed (run `make grafana-libraries`)")


def in_grafana(dashboards=(), shown=()):
    done = subprocess.run(
        [require("node"), Path(__file__).with_name("libraries.cjs")],
        input=json.dumps({"dashboards": list(dashboards), "shown": list(shown)}),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def table(viewer, title):
    panel = viewer.panel(title)
    series = [one for target in panel["targets"] for one in viewer.run(target["query"])]
    shown = [{"panel": panel, "series": series, "backend": backend} for backend in (True, False)]
    columns, through_the_proxy = in_grafana(shown=shown)["tables"]
    assert columns == through_the_proxy
    return {column["heading"]: column["cells"] for column in columns}


def texts(cells):
    return [cell["text"] for cell in cells]


def test_the_json_fits_grafanas_schema(fleet):
    faults = in_grafana(fleet.built.values())["faults"]
    # The schema leaves a target to its data source. These two are older keys, for Grafana 11.
    assert [one for one in faults if "annotations.list[].target." not in one] == [
        "table custom.cellOptions.wrapText: unknown",
        "table custom.hidden: unknown",
    ]


def test_the_check_of_the_schema_can_fail(fleet):
    wrong = json.loads(json.dumps(fleet.built["quietheat-fleet-en"]))
    wrong["panels"][0]["options"] |= {"graphMode": "pie", "colour": "red"}
    assert {'stat options.graphMode: "pie"', "stat options.colour: unknown"} <= {
        *in_grafana([wrong])["faults"]
    }


def test_the_fleets_table_is_sorted_worded_coloured_and_linked(fleet):
    shown = table(view(fleet, "fleet", language="zh"), "换热站（问题优先）")
    assert texts(shown["状态"]) == ["超标", "超标", "需关注", "任务逾期", "正常", "暂未监测"]
    assert (shown["状态"][0]["colour"], shown["状态"][4]["colour"]) == ("#F2495C", "#73BF69")
    assert shown["换热站"][0]["link"].startswith("/d/quietheat-station-zh?var-station=north-3&")
    assert "Time" not in shown


def test_each_point_links_to_the_dashboard_of_its_sensor(fleet):
    bedroom, floor = table(view(fleet, "station"), "Points, worst first")["Point"]
    assert bedroom["text"] == f"{HOSTILE} (bedroom-101)"
    assert bedroom["link"].startswith("/d/quietheat-sound-en?var-point=bedroom-101&var-station=north-3&")
    assert floor["link"].startswith("/d/quietheat-vibration-en?var-point=floor&var-station=north-3&")


def test_the_octaves_become_one_group_of_bars_a_band(fleet):
    shown = table(view(fleet, "sound"), "Octaves against their limits: night")
    assert list(shown) == ["band", "all that was measured", "the station's own", "limit"]
    assert texts(shown["band"]) == ["31.5", "63", "125", "250", "500"]
    assert texts(shown["limit"]) == ["72", "55", "44", "35", "29"]


def test_the_calendar_has_a_row_a_month_and_a_column_a_day(fleet):
    nights = {"2023-11-30": "pass", "2023-12-01": "fail", "2023-12-30": "inconclusive", "2024-01-02": "pass"}
    fleet.levels.write_summaries(
        [
            Summary(
                BEDROOM, Grain.PERIOD, at(f"{day}T22:00"), {"date": day, "part": "night", "verdict": verdict}
            )
            for day, verdict in nights.items()
        ]
    )
    shown = table(view(fleet, "sound", at("2024-01-05T00:00"), at("2024-01-06T00:00")), "Calendar of nights")
    assert [(heading, texts(cells)) for heading, cells in shown.items()] == [
        ("Month", ["2023-11", "2023-12", "2024-01"]),
        ("01", ["", "✗", ""]),
        ("02", ["", "", "✓"]),
        ("30", ["✓", "?", ""]),
    ]
