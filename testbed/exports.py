"""Logs in the full shape of meters' own exports, as public files and their parsers show it.

The numbers are invented. Every log begins at 23:00 and has six rows: three of 30 dB(A), and three of 40.
"""

import math
from datetime import datetime, timedelta

from quietheat_core.bands import THIRDS, a_weighting_db, exact_hz
from testbed.importing import workbook

FIRST = datetime.fromisoformat("2026-01-15T23:00")
LEVELS = (30.0, 30.0, 30.0, 40.0, 40.0, 40.0)
BANDS = [band for band in THIRDS if 12 < float(band) <= 20_000]
_WEIGHTS_DB = [a_weighting_db(exact_hz(band)) for band in BANDS]
_SLOPE_DB = [-place for place in range(len(BANDS))]
_SUM_DB = 10 * math.log10(sum(10 ** ((a + b) / 10) for a, b in zip(_SLOPE_DB, _WEIGHTS_DB, strict=True)))
LZ_OVER_LA_DB = round(10 * math.log10(sum(10 ** (one / 10) for one in _SLOPE_DB)) - _SUM_DB, 1)
NAMED = [f"{float(band) / 1000:g} kHz" if float(band) >= 1000 else f"{band} Hz" for band in BANDS]


def thirds(laeq, weighted=False):
    """Return a falling spectrum with this LAeq."""
    pairs = zip(_SLOPE_DB, _WEIGHTS_DB, strict=True)
    return [round(laeq - _SUM_DB + slope + weight * weighted, 1) for slope, weight in pairs]


def rows(step_s):
    return [(1 + row, FIRST + timedelta(seconds=row * step_s), level) for row, level in enumerate(LEVELS)]


def text(table, sign=",", decimal="."):
    def cell(value):
        written = str(value).replace(".", decimal) if isinstance(value, float) else str(value)
        return f'"{written}"' if sign in written else written

    return "".join(sign.join(map(cell, row)) + "\r\n" for row in table)


def rion_leq():
    names = "Address,Start Time,Measurement Time,Leq,LE,Lmax,Lmin,Ly,LN1,LN2,LN3,LN4,LN5,Over,Under,"
    marks = "----", "Under", ""
    body = [
        [f"{n:6}", f"{at:%Y/%m/%d %X}", "00d 00:01:00.0", db, db + 18, db + 5, db - 2, *[db] * 6, *marks]
        for n, at, db in rows(60)
    ]
    return text([["CSV"], names.split(","), *body])


def rion_channels():
    names = [f"{one}({channel})" for channel in ("Main", "Sub1") for one in ("Lp", "Leq", "Lmax", "Over")]
    body = [[n, f"{at:%Y/%m/%d %X}.000", db, db, db + 5, "-", *[db + 20] * 3, "-"] for n, at, db in rows(1)]
    return text([["CSV"], ["Address", "Start Time", *names], *body])


def rion_blocks(weighted=False, over=(), main_db=0):
    """The octave option writes each reading downwards, with a row for each descriptor."""
    table = [["CSV"]]
    for n, at, db in rows(60):
        table += [
            ["Address", f"{n:6}"],
            ["Start Time", f"{at:%Y/%m/%d %X}"],
            ["Measurement Time", "00d 00:01:00.0"],
            ["", "Sub", "Main", "Partial Over All", *NAMED, ""],
        ]
        for name, more in {"Leq": 0, "LE": 18, "Lmax": 5, "Lmin": -2, "LN1": 3, "LN2": 2}.items():
            table.append(
                [name, "  -.-", db + more + main_db, db + more - 7, *thirds(db + more, weighted), ""]
            )
        table += [["Over", "Over" if n in over else "----"], ["Under", "----"], []]
    return text(table)


def svantek_summary():
    profiles = [
        (f"P{n} ({w}, {detector})", f"{name.format(w)}(SR) [dB]", "", more + 10 * (n - 1))
        for n, w in enumerate("ACZ", 1)
        for detector, name, more in (
            ("Lin", "L{}E", 25),
            ("Fast", "L{}Fmax", 5),
            ("Fast", "L{}Fmin", -2),
            ("Fast", "L{}F (SPL)", 1),
            ("Lin", "L{}eq", 0),
            ("Lin", "Lc-a", 0),
        )
    ]
    shares = [("P1 (A, Lin)", "LAeq Histogram (SR) [dB]", f"L{share}", 3) for share in (1, 10, 90)]
    spectra = {"eq": 0, "min": -9, "max": 9, "peak": 20}
    names = [f"{band} Hz" for band in BANDS] + ["Total A", "Total C", "Total Z"]
    columns = [
        ("", "", "Start date & time"),
        *((name, "", "") for name in ("flags", "rec_number", "measure_time", "ovl_time")),
        *(column[:3] for column in profiles + shares),
        *(("1/3 Octave", f"1/3 Oct LZ{kind} (SR) [dB]", name) for kind in spectra for name in names),
        *((f"P1 Histogram_{19.8 + half / 2:.1f}dB", "", "") for half in range(480)),
    ]
    body = [
        [at, 0, n, 300, 369676288, *(db + column[3] for column in profiles + shares)]
        + [one for more in spectra.values() for one in (*thirds(db + more), db, db + 10, db + 20)]
        + [n] * 480
        for n, at, db in rows(300)
    ]
    return text([["L259"], [], *zip(*columns, strict=True), *body])


def svantek_logger():
    head = [
        ["Logger results, logger step = 1 s"],
        ["", "", "P1 (A, Fast)", "P1 (A, Lin)", "P2 (C, Lin)"],
        ["No.", "Date & time", "LAFmax (Ch1, P1) [dB]", "LAeq (Ch1, P1) [dB]", "LCeq (Ch1, P2) [dB]"],
    ]
    body = [[n, f"{at:%d} sty {at:%Y %X}", db + 5, db, db + 10] for n, at, db in rows(1)]
    return text(head + body, ";", ",")


def larson_davis(over="No"):
    last, bands = FIRST + timedelta(seconds=6), [f"{float(one):.{int(float(one) < 100)}f}" for one in BANDS]
    names = ["LAeq", "LApk", "LAFmax", "LAImax", *(f"1/3 L{w} {b}" for w in ("Zeq", "ZFmax") for b in bands)]

    def levels(db):
        return [db, db + 20, db + 5, db + 8, *thirds(db), *thirds(db + 5)]

    return workbook(
        Summary=[
            ["Summary"],
            ["Model", "Model 831"],
            ["Start", FIRST],
            ["Stop", last],
            ["Duration", "00:00:06.0"],
            ["RMS Weight", "A Weighting"],
            ["Peak Weight", "Z Weighting"],
            ["OBA Frequency Weighting", "Z Weighting"],
            ["", "A", "C", "Z"],
            ["Under Range Peak", 76, 73, 78],
            ["LAeq", 37.4, "dB"],
            ["LApeak (max)", FIRST, 60, "dB"],
            ["", "A", "", "C"],
            ["", "dB", "Time Stamp", "dB", "Time Stamp"],
            ["Leq", 37.4, "", 47.4],
            ["LS(max)", 45, FIRST],
        ],
        OBA=[["1/3 Octave"], ["Frequency (Hz)", *map(float, BANDS)], ["Overall 1/3 Spectra", *thirds(37.4)]],
        **{
            "Session Log": [["Record #", "Date", "Time", "Record Type"], [1, FIRST, FIRST, "Run"]],
            "Measurement History": [
                ["Record #", "Date", "Time", "Run Duration", "Run Time", "Pause", *names],
                [1, FIRST, FIRST, "00:00:03.0", "00:00:03.0", "00:00:00.0", *levels(30)],
                [2, *[FIRST + timedelta(seconds=3)] * 2, *["00:00:03.0"] * 2, "00:00:00.0", *levels(40)],
            ],
            "Time History": [
                ["Record #", "Record Type", "Date", "Time", *names, "Ovrld.", "OBA Ovrld.", "Marker"],
                [1, "Calibration Change", *[FIRST - timedelta(seconds=4711.3)] * 2],
                [2, "Run", FIRST, FIRST],
                *([n + 2, "", at, at, *levels(db), "No", over] for n, at, db in rows(1)),
                [9, "Stop", last, last],
            ],
        },
    )


def norsonic_overview():
    groups = {"Lfeq": 0, "LfFmax": 5, "LfF,Perc6": -2}
    top = ["File", "Date", "Duration", "Status", "LAeq", "LAFmax", "LAF,Perc6"]
    top += [cell for name in groups for cell in (name, *[""] * (len(BANDS) - 1))]
    body = [
        [f"NOR140_{n:04}.NBF", f"(2026/1/15 23:{at.minute}:0.00)", "(0:5:0.0)", "", db, db + 5, db - 2]
        + [one for more in groups.values() for one in thirds(db + more)]
        for n, at, db in rows(300)
    ]
    return workbook(Overview=[top, [""] * 7 + NAMED * len(groups), *body])


def bruel_kjaer():
    spectra = [f"{one} {band.replace(' ', '')}" for one in ("LZFmax", "LZeq") for band in NAMED]
    logged, totals = (
        ["Project Name", "Start Time", "Elapsed Time"],
        ["Project Name", "Start Time", "End Time"],
    )
    whole = ["Project 001", f"{FIRST:%d/%m/%Y %X}", f"{FIRST + timedelta(seconds=6):%d/%m/%Y %X}"]
    each = [(["Project 001", f"{at:%d/%m/%Y %X}", "00:00:01"], db) for _, at, db in rows(1)]
    return workbook(
        TotalBB=[[*totals, "Overload", "LAIeq", "LAFmax", "LAeq", "LAF90,0"], [*whole, 0, 41, 45, 37.4, 29]],
        TotalSpectra=[totals + spectra, whole + thirds(45) + thirds(37.4)],
        LoggedBB=[[*logged, "LAIeq", "LAFmax", "LAeq"], *([*one, db + 3, db + 5, db] for one, db in each)],
        LoggedSpectra=[logged + spectra, *(one + thirds(db + 5) + thirds(db) for one, db in each)],
    )


def dbtrait():
    count = len(BANDS)
    head = [
        ["Fichier", "chambre.cmg"],
        ["Début", f"{FIRST:%d/%m/%y %X}"],
        ["Fin", f"{FIRST + timedelta(seconds=6):%d/%m/%y %X}"],
        ["Lieu", *["Solo 1"] * (count + 2)],
        ["Pondération", "A", "C", *["Lin"] * count],
        ["Type de données", "Leq", "Leq", *(f"1/3 Oct {band.replace(' ', '')}" for band in NAMED)],
        ["Unité", *["dB"] * (count + 2)],
        ["Début période"],
    ]
    body = [[f"{at:%d/%m/%Y %X}:000", db, db + 10, *thirds(db)] for _, at, db in rows(1)]
    return text([*head, *body, ["Période totale", 37.4, 47.4, *thirds(37.4)]], "\t", ",").encode("cp1252")


def fusion():
    body = [[f"{at:%X}", db, db + 5] for _, at, db in rows(1)]
    shares = [[f"L{share}", 30.0] for share in (5, 50, 95)]
    return text([["FUSION_12345", f"{FIRST:%d/%m/%Y}"], ["Time", "LAeq", "LAFmax"], *body, *shares], ";", ",")


def cesva():
    head = [["SC420", "T000001"], ["Mode", "Sound level meter"], []]
    names = ["Date hour", "Elapsed t", "LAt", "LA1s", "LC1s", "LAFmax1s", "LAFmaxt", "Overload"]
    running = (30.0, 30.0, 30.0, 35.1, 36.6, 37.4)
    body = [
        [f"{at:%d/%m/%Y %X}", f"0000:00:{n:02}", running[n - 1], db, db + 10, db + 5, db + 5, ""]
        for n, at, db in rows(1)
    ]
    return text([*head, names, *body], ";", ",")


def xl2_report():
    groups = {"LZFmax": 5, "LZeq": 0, "L_Capt": 9, "LZE": 18, "LZF90.0%": -2}
    head = [
        ["XL2 Sound Level Meter RTA Reporting:"],
        ["# RTA Results"],
        ["", "Start", "", "Stop", "", "", *(cell for one in groups for cell in (*[one] * len(BANDS), ""))],
        ["", "Date", "Time", "Date", "Time", "Band [Hz]", *[*map(float, BANDS), ""] * len(groups)],
        ["", *["[YYYY-MM-DD]", "[hh:mm:ss]"] * 2, "", *(["[dB]"] * len(BANDS) + [""]) * len(groups)],
    ]
    body = [
        ["", at.date(), at.time(), at.date(), (at + timedelta(minutes=5)).time(), ""]
        + [cell for more in groups.values() for cell in (*thirds(db + more), "")]
        for _, at, db in rows(300)
    ]
    return text([*head, *body, ["#CheckSum"]], "\t")
