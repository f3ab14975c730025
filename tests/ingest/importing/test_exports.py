"""Meters' own exports, in their full shape: hundreds of columns, several sheets, totals below the table."""

import io
import math
import random
import zipfile

import pytest

from quietheat_core import InputError
from quietheat_ingest.importing import scratch
from quietheat_ingest.importing.meter.readings import overall, span_ms
from testbed import exports
from testbed.importing import log_text, rows_of
from testbed.station import at

STEP = 10 * math.log10((10**3 + 10**4) / 2)
THIRDS = dict(zip(exports.BANDS, exports.thirds(STEP), strict=True))
OCTAVE = 10 * math.log10(sum(10 ** (THIRDS[band] / 10) for band in ("50", "63", "80")))
BROAD, BANDS = {"laeq": STEP, "lafmax": 45}, {"octave_63": OCTAVE}


def levels(log, names):
    return {one: overall(one, log.readings[one]) if one in log.readings else None for one in names}


@pytest.mark.parametrize(
    ("export", "step_s", "expected"),
    [
        (exports.rion_leq, 60, BROAD),
        (exports.rion_channels, 1, BROAD),
        (exports.rion_blocks, 60, BROAD | BANDS),
        (exports.svantek_summary, 300, BROAD | BANDS | {"lceq": STEP + 10}),
        (exports.svantek_logger, 1, BROAD),
        (exports.larson_davis, 1, BROAD | BANDS),
        (exports.norsonic_overview, 300, BROAD | BANDS),
        (exports.bruel_kjaer, 1, BROAD | BANDS),
        (exports.dbtrait, 1, BANDS | {"laeq": STEP, "lceq": STEP + 10}),
        (exports.cesva, 1, BROAD),
        (exports.xl2_report, 300, BANDS),
    ],
)
def test_an_export_gives_its_levels(desk, export, step_s, expected):
    log = desk.read(export())
    assert levels(log, expected) == pytest.approx(expected, abs=0.1)
    assert (span_ms(log.readings)[0], log.rows, log.seconds) == (1000 * at("23:00"), 6, 6 * step_s)


def test_overloads_are_marked_in_every_makes_way(desk):
    assert [row[2] for row in rows_of(desk.read(exports.rion_blocks(over=[2])), "overload")][:3] == [0, 1, 0]
    assert {row[2] for row in rows_of(desk.read(exports.larson_davis(over="Yes")), "overload")} == {1}


def test_bands_that_fall_away_as_the_a_weighting_does_are_not_judged(desk):
    log = desk.read(exports.rion_blocks(weighted=True))
    assert levels(log, ["laeq", "octave_63"]) == pytest.approx({"laeq": STEP, "octave_63": None})


def test_an_unweighted_main_level_is_not_taken_for_laeq(desk):
    text = exports.rion_blocks(main_db=exports.LZ_OVER_LA_DB)
    with pytest.raises(InputError, match="may be unweighted") as refusal:
        desk.read(text)
    log = desk.read(text, columns=(refusal.value.choices[0][1],))
    assert levels(log, ["laeq", *BANDS]) == pytest.approx({"laeq": None} | BANDS, abs=0.1)


def test_a_word_for_a_time_is_a_total_below_the_table_and_a_fault_within_it(desk):
    log = desk.read(exports.fusion(), start="2026-01-15")
    assert (log.rows, log.notes[0]("en").endswith("3, the first at 9.")) == (6, True)
    with pytest.raises(InputError, match="line 5: 'x3:00:02' is not a time"):
        desk.read(exports.fusion().replace("23:00:02", "x3:00:02"), start="2026-01-15")


def test_paragraphs_may_spell_their_names_in_either_case(desk):
    text = exports.rion_blocks()
    assert rows_of(desk.read(text.replace("Leq", "LEQ", 1).replace("kHz", "KHZ", 9))) == rows_of(
        desk.read(text)
    )


def test_a_paragraph_without_its_time_is_refused(desk):
    with pytest.raises(InputError, match="line 28: the time is missing"):
        desk.read(exports.rion_blocks().replace("Start Time,2026/01/15 23:02:00", "Sta?t"))
    with pytest.raises(InputError, match="line 29: a reading begins here without its line 'Address'"):
        desk.read(exports.rion_blocks().replace("Address,     3", "Ad?"))


@pytest.mark.parametrize(
    ("remark", "encoding"),
    [("Спальня у окна", "cp1251"), ("寝室の騒音測定", "cp932"), ("똠 침실 소음", "cp949")],
)
def test_a_remark_in_another_code_page_changes_nothing(desk, remark, encoding):
    text = log_text("23:00", 60, [f"30,{remark}", "31,"], "time,LAeq,note")
    assert rows_of(desk.read(text.encode(encoding))) == [(0, 60, 30), (60, 60, 31)]


def test_an_apps_zip_archive_is_named_as_one(desk):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("track.geojson", "{}")
    with pytest.raises(InputError, match=r"unpack it.*track\.geojson"):
        desk.read(out.getvalue())


@pytest.mark.parametrize("seed", range(40))
def test_a_log_is_read_alike_wherever_its_blocks_end(desk, monkeypatch, seed):
    chance = random.Random(seed)
    lines = log_text("23:00", 1, [f" {30 + row % 7},," for row in range(60)], "time,LAeq,note,").split("\n")
    odd = ["", ",,,", "# a,b,c,", "Mean,33,,", "time,LAeq,note,", "??,x,,", '2026-01-15T23:05:00,3,"a\nb",']
    for _ in range(2):
        lines.insert(chance.randrange(2, 60), chance.choice([*odd, "2026-01-15T23:06:00,3,,5"]))

    def outcome():
        try:
            log = desk.read("\n".join(lines))
        except InputError as error:
            return str(error)
        return rows_of(log), log.notes

    whole = outcome()
    monkeypatch.setattr(scratch, "_BLOCK_BYTES", chance.choice([7, 30, 100]))
    assert outcome() == whole
