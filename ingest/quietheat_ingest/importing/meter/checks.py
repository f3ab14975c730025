"""What the values of a log say against its headings, and columns that must not lie unused."""

import re

import numpy as np

from quietheat_core.bands import a_weighting_db, exact_hz
from quietheat_core.quantities import MAIN_QUANTITY, Quantity, Sensor
from quietheat_core.text import N_
from quietheat_ingest.importing.cells import folded, number_and_unit, shown
from quietheat_ingest.importing.meter import notes
from quietheat_ingest.importing.meter.body import Body
from quietheat_ingest.importing.meter.columns import Column, Layout
from quietheat_ingest.importing.meter.headings import (
    Band,
    Role,
    Unfit,
    names_weighting,
    sampled_quantity,
    weighting_in,
)
from quietheat_ingest.importing.meter.notes import Note
from quietheat_ingest.importing.meter.preamble import Preamble
from quietheat_ingest.importing.meter.readings import Floats

_ROWS = 20_000
"""How much of a log is looked at. This and the thresholds below are empirical."""
_SAME_TOTAL_DB = 1
_OTHER_TOTAL_DB = 1.5
_MOST_Z_OVER_A_DB = 35
_WHOLE_SPECTRUM_HZ = (125, 4000)
_BEYOND_DB = 0.5
"""In short rows a Fast maximum lags the Leq, but not by this much in most of them."""
_LIKE_TOTAL_DB = 2
_LIKE_MAIN = {
    Sensor.SOUND: re.compile(
        r"leq|aeq|spl|main|level|overall|total|noise|^(l[ap]?|ap|w[_ ]a|db)\b|声级|噪[声音]|声压|总值"
    ),
    Sensor.VIBRATION: re.compile(r"\b(vl|lv)[z_]?(eq)?\b|leq|振级"),
}
_OTHER_LEVEL = re.compile(
    r"max|min|peak|\bl[cz]|_[cz]\b|sub|partial|back|limit|batt|最[大小]|背景|本底|限值|标准"
)


def with_true_extremes(layout: Layout, body: Body) -> Layout:
    """Return the layout with a maximum and a minimum that stand under each other's heading put right."""

    def above(one: Column | None, other: Column | None) -> bool:
        if one is None or other is None or one.mapped or other.mapped:
            return False
        gaps = body.values(one, _ROWS) - np.where((low := body.values(other, _ROWS)) > 0, low, np.nan)
        return bool(2 * (gaps > _BEYOND_DB).sum() > np.isfinite(gaps).sum())

    if body.sensor is not Sensor.SOUND:
        return layout
    least, mean, most = map(layout.column, (Quantity.LAFMIN, Quantity.LAEQ, Quantity.LAFMAX))
    if least and most and above(least, most) and not above(mean, least) and not above(most, mean):
        body.notes.append(Note(notes.SWAPPED, {"most": shown(most.heading), "least": shown(least.heading)}))
        return layout.with_meaning([least], Quantity.LAFMAX).with_meaning([most], Quantity.LAFMIN)
    for lower, higher in ((least, mean), (mean, most)):
        if lower and higher and above(lower, higher):
            cause = N_(
                "{lower} is above {higher} in most rows, so the headings do not fit their columns: correct "
                "them, or say with --column what each holds"
            )
            raise layout.sheet.error(
                layout.row, cause.filled(lower=shown(lower.heading), higher=shown(higher.heading))
            )
    return layout


def with_true_bands(layout: Layout, body: Body, facts: Preamble) -> Layout:
    """Return the layout without bands that are weighted. Taken as unweighted, they would pass any hum."""
    bands = [one for one in layout.levels(body.sensor) if isinstance(one.meaning, Band)]
    if not bands or facts.band_weighting or any(one.mapped or names_weighting(one.parts) for one in bands):
        return layout
    if not _seem_weighted(layout, body, bands, facts.weighting):
        return layout
    _require_known_weighting(layout, body, bands, facts)
    option = f"--column '{bands[0].number}={_hz(bands[0])}Hz'"
    if len(bands) == len(layout.levels(body.sensor)):
        cause = N_("the lines above say that the levels are weighted; if the bands are not, give {option}")
        raise layout.sheet.error(layout.row, cause.filled(option=option))
    body.notes.append(Note(notes.SEEM_WEIGHTED, {"option": option}))
    return layout.with_meaning(bands, Unfit.WEIGHTED_BAND)


def _require_known_weighting(layout: Layout, body: Body, bands: list[Column], facts: Preamble) -> None:
    """Refuse a bare Leq that is the plain sum of bands whose lowest are too strong to be A-weighted."""
    main = layout.column(Quantity.LAEQ)
    if main is None or main.mapped or facts.weighting or names_weighting(main.parts):
        return
    levels = np.nan_to_num([body.values(one, _ROWS) for one in bands], nan=-100)
    weights_db = np.array([[a_weighting_db(exact_hz(_hz(one)))] for one in bands])
    if _totals_db(levels - weights_db, bands)[0] - _totals_db(levels, bands)[0] > _MOST_Z_OVER_A_DB:
        cause = N_(
            "this is the plain sum of the bands, so it may be unweighted: give --column '{number}=LZeq' if "
            "the meter was set to Z, or --column '{number}=LAeq' if to A"
        )
        labels = {name: N_("It is each row's {name}").filled(name=name) for name in ("LZeq", "LAeq")}
        choices = [("column", f"{main.number}={name}", label) for name, label in labels.items()]
        raise layout.sheet.error(layout.row, cause.filled(number=main.number), main.heading, choices)


def _hz(column: Column) -> str:
    return column.meaning.hz if isinstance(column.meaning, Band) else ""


def _totals_db(levels: Floats, bands: list[Column]) -> tuple[float, float]:
    """Return the sum of some rows of bands as they stand, and with the A weighting."""
    energies = (10 ** (levels / 10)).mean(axis=1)
    weights = np.array([10 ** (a_weighting_db(exact_hz(_hz(one))) / 10) for one in bands])
    return float(10 * np.log10(energies.sum())), float(10 * np.log10(energies @ weights))


def _seem_weighted(layout: Layout, body: Body, bands: list[Column], stated: str) -> bool:
    """Return whether the bands are weighted. A-weighted bands add up to LAeq as they stand."""
    if stated == "c" or (main := layout.column(Quantity.LAEQ)) is None:
        return stated in ("a", "c")
    laeq, levels = body.values(main, _ROWS), np.array([body.values(one, _ROWS) for one in bands])
    if not (whole := (laeq > 0) & ~np.isnan(levels.sum(axis=0))).any():
        return stated == "a"
    plain_db, weighted_db = np.array(_totals_db(levels[:, whole], bands)) - 10 * np.log10(
        (10 ** (laeq[whole] / 10)).mean()
    )
    if stated == "a":
        return bool(plain_db <= _SAME_TOTAL_DB and weighted_db < -_SAME_TOTAL_DB)
    hz = [float(_hz(one)) for one in bands]
    spans_all = min(hz) <= _WHOLE_SPECTRUM_HZ[0] and max(hz) >= _WHOLE_SPECTRUM_HZ[1]
    if not spans_all or abs(plain_db) > _SAME_TOTAL_DB:
        return False
    return bool(weighted_db <= min(plain_db, 0) - _OTHER_TOTAL_DB) or _fall_away(levels[:, whole], bands)


def _fall_away(levels: Floats, bands: list[Column]) -> bool:
    """Return whether the low bands fall away at least half as steeply as the A weighting. No room's do."""
    low = [place for place, one in enumerate(bands) if float(_hz(one)) <= _WHOLE_SPECTRUM_HZ[0]]
    weights_db = np.array([a_weighting_db(exact_hz(_hz(bands[place]))) for place in low])
    return len(low) > 2 and bool(np.polyfit(weights_db, levels[low].mean(axis=1), 1)[0] >= 0.5)


def require_no_main_level(layout: Layout, body: Body) -> None:
    """Refuse a log without its main level, if a column looks like that level. The rest alone might pass."""
    bands = [one for one in layout.levels(body.sensor) if isinstance(one.meaning, Band)]
    levels = np.array([body.values(one, len(layout.cells(one))) for one in bands])
    total_db = _totals_db(np.nan_to_num(levels, nan=-100), bands)[1] if bands else np.nan
    for column in layout.columns:
        sampled = body.sensor is Sensor.SOUND and sampled_quantity(column.parts) is Quantity.LAEQ
        if column.mapped or not (column.meaning is None or sampled):
            continue
        values = [
            found[0] for found in map(number_and_unit, layout.cells(column)) if found and 0 < found[0] < 200
        ]
        heading = folded(" ".join(column.parts))
        if not values or _OTHER_LEVEL.search(heading) or weighting_in(heading) in ("c", "z"):
            continue
        counts = len(values) > 1 and bool((np.diff(values) == 1).all())
        like_total = (
            not counts
            and abs(10 * np.log10(np.mean(10 ** (np.array(values) / 10))) - total_db) <= _LIKE_TOTAL_DB
        )
        if sampled or like_total or weighting_in(heading) or _LIKE_MAIN[body.sensor].search(heading):
            raise _unused_main(
                layout, column, "LAeq" if MAIN_QUANTITY[body.sensor] is Quantity.LAEQ else "VLz"
            )


def _unused_main(layout: Layout, column: Column, name: str) -> Exception:
    cause = N_(
        "this looks like the main level, and no verdict may pass over it: if it is each row's {name}, give "
        "--column '{number}={name}', and if it is something else, --column '{number}=ignore'"
    )
    labels = {
        name: N_("It is each row's {name}").filled(name=name),
        str(Role.IGNORE): N_("It is something else"),
    }
    choices = [("column", f"{column.number}={meaning}", label) for meaning, label in labels.items()]
    return layout.sheet.error(
        layout.row, cause.filled(name=name, number=column.number), column.heading, choices
    )
