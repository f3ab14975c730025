"""From one table of a meter's file to its readings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from quietheat_core.bands import JUDGED_OCTAVES, OCTAVES, SOUND_THIRDS, thirds_of
from quietheat_core.errors import InputError
from quietheat_core.periods import DAY_S, iso
from quietheat_core.quantities import MAIN_QUANTITY, OCTAVE, Quantity, Sensor
from quietheat_core.text import N_
from quietheat_ingest.importing.cells import Row, folded, is_blank, number_and_unit, shown
from quietheat_ingest.importing.meter import notes
from quietheat_ingest.importing.meter.body import Body
from quietheat_ingest.importing.meter.checks import require_no_main_level, with_true_bands, with_true_extremes
from quietheat_ingest.importing.meter.clues import require_fitting_units, require_one_point, with_clues
from quietheat_ingest.importing.meter.columns import Column, Layout, headings_of
from quietheat_ingest.importing.meter.contents import with_descriptor
from quietheat_ingest.importing.meter.framing import LONGEST_FINE_MS
from quietheat_ingest.importing.meter.headings import Band, Role, Unfit, names_weighting
from quietheat_ingest.importing.meter.notes import Note
from quietheat_ingest.importing.meter.options import Options, duration_ms
from quietheat_ingest.importing.meter.preamble import Preamble, read_preamble
from quietheat_ingest.importing.meter.readings import OVERLOAD, THIRD, Floats, Series, StoredReadings
from quietheat_ingest.importing.meter.rivals import OCTAVE_CENTRES, settle_columns
from quietheat_ingest.importing.meter.running import with_own_means
from quietheat_ingest.importing.meter.timing import Timing, time_rows
from quietheat_ingest.intake import MAX_AHEAD_S

MAX_MEASURED_DAYS = 750
_UNSET = ("no", "n", "false", "off", "ok", "否", "正常")
_Flags = NDArray[np.bool_]


@dataclass(frozen=True, slots=True, kw_only=True)
class Table:
    """What was read from one table."""

    instrument: str
    rows: int
    seconds: float
    interval_s: float
    readings: StoredReadings
    headings: dict[Quantity, str]
    """What each quantity was read from."""
    notes: list[Note]


@dataclass(frozen=True, slots=True)
class Request:
    """How a file is to be read."""

    sensor: Sensor
    zone: ZoneInfo
    now: float
    options: Options
    advance: Callable[[float], None]
    settings: Sequence[Row] = ()
    """The rows of a workbook's sheets that hold no readings. They may state the weighting."""


def read_table(found: Layout, request: Request) -> Table:
    facts = read_preamble(found.preamble, [*request.settings, (0, [found.sheet.name or ""])])
    layout, body = _read(found, facts, request)
    if (later := read_preamble(found.preamble, body.remarks)).weighting and not facts.weighting:
        # The weighting stands below the table, and may change what its columns hold.
        layout, body = _read(found, facts := later, request)
    require_one_point(layout, body)
    require_fitting_units(layout, body)
    timing = time_rows(layout, body, facts, request.options, request.zone)
    layout = with_own_means(layout, body, timing.step_ms, bool(timing.rows[0] > timing.rows[-1]))
    for column in layout.levels(request.sensor):
        body.require_levels(column)
    layout = with_true_bands(with_true_extremes(layout, body), body, facts)
    readings, headings, measured = _readings(layout, body, timing)
    if MAIN_QUANTITY[request.sensor] not in readings:
        require_no_main_level(layout, body)
    lengths_ms = _lengths_ms(layout, body, timing, measured, request)
    if lengths_ms.max() > LONGEST_FINE_MS:
        body.notes.append(Note(notes.COARSE))
    return Table(
        instrument=facts.instrument,
        rows=lengths_ms.size,
        seconds=float(lengths_ms.sum(dtype=np.int64) / 1000),
        interval_s=timing.step_ms / 1000,
        readings=readings,
        headings={quantity: heading for quantity, heading in headings.items() if quantity in readings},
        notes=body.notes + _column_notes(layout, request.sensor),
    )


def _read(found: Layout, facts: Preamble, request: Request) -> tuple[Layout, Body]:
    layout = settle_columns(with_clues(with_descriptor(found), facts))
    if not layout.levels(request.sensor):
        raise _no_level(layout, request.sensor)
    (body := Body(layout, request.sensor)).read(facts.xl2, request.advance)
    if not body.numbers:
        cause = N_("there are no readings below this heading")
        if layout.descriptor:
            cause = N_("no row below this heading holds the Leq")
        raise layout.sheet.error(layout.row, cause)
    return layout, body


def _no_level(layout: Layout, sensor: Sensor) -> InputError:
    unfit = [column for column in layout.columns if isinstance(column.meaning, Unfit)]
    if sensor is Sensor.VIBRATION:
        cause = N_(
            "the point measures vibration, and no column is known as VLz in dB or rms velocity in mm/s "
            "({headings}); if a column does hold it, give --column HEADING=VLz"
        )
    elif not unfit:
        cause = N_(
            "the point measures sound, and no column is known as LAeq ({headings}); if a column does hold "
            "it, give --column HEADING=LAeq"
        )
    elif unfit[0].meaning is Unfit.WEIGHTED_BAND:
        cause = N_(
            "the levels ({headings}) are weighted bands, where LAeq or unweighted band Leq is needed; export "
            "those from the meter"
        )
    else:
        cause = N_(
            "the levels ({headings}) are not Leq, where LAeq or unweighted band Leq is needed; export those "
            "from the meter. Use --column only to correct a wrong heading"
        )
    listed = unfit if unfit and sensor is Sensor.SOUND else layout.columns
    return layout.sheet.error(layout.row, cause.filled(headings=headings_of(listed)))


def _sources(layout: Layout, body: Body) -> dict[str, list[Column]]:
    """Return the columns whose energies add up to each quantity and each third."""
    columns = layout.levels(body.sensor)
    sources: dict[str, list[Column]] = {
        one: [found] for one in Quantity if (found := layout.column(one)) in columns and found
    }
    bands = {one.meaning.hz: one for one in columns if isinstance(one.meaning, Band)}
    are_thirds = not OCTAVE_CENTRES.issuperset(bands) or any(
        "1/3" in "".join(one.parts) for one in bands.values()
    )
    lacking = []
    for octave in OCTAVES:
        parts = thirds_of(octave) if are_thirds else (octave,)
        if all(part in bands for part in parts):
            sources[OCTAVE[octave]] = [bands[part] for part in parts]
        elif any(part in bands for part in parts) and octave in JUDGED_OCTAVES:
            lacking.append(octave)
    if not sources:
        cause = N_(
            "the bands ({headings}) make no octave from 31.5 Hz up: expected 31.5, 63, 125 Hz and so on, or "
            "all three thirds of each"
        )
        raise layout.sheet.error(layout.row, cause.filled(headings=headings_of(columns)))
    if are_thirds:
        sources |= {THIRD + band: [column] for band, column in bands.items() if band in SOUND_THIRDS}
        body.notes.append(Note(notes.THIRDS_SUMMED))
    if lacking:
        body.notes.append(Note(notes.OCTAVES_LACKING, {"bands": ", ".join(lacking)}))
    return sources


def _silent_rows(layout: Layout, body: Body) -> _Flags:
    """Return the rows whose bands are all 0, and note the gaps. Loggers write 0 for no reading."""
    silent, empty, zeros, band_zeros = (
        np.ones(len(body.numbers), bool),
        0,
        0,
        np.zeros(len(body.numbers), np.uint8),
    )
    for column in layout.levels(body.sensor):
        values = body.values(column)
        empty += int(np.isnan(values).sum())
        if isinstance(column.meaning, Band):
            silent &= (values == 0) | np.isnan(values)
            band_zeros += values == 0
        elif column.meaning is not Quantity.VELOCITY:
            zeros += int((values == 0).sum())
    for count, text in ((empty, notes.EMPTY_CELLS), (zeros + int(band_zeros[silent].sum()), notes.ZEROS)):
        if count:
            body.notes.append(Note(text, {"count": count}))
    return silent


def _levels(body: Body, columns: list[Column], silent: _Flags) -> Floats:
    """Return the sum by energy of some columns. It works in place, to save memory."""

    def each() -> Iterator[Floats]:
        for column in columns:
            values = body.values(column)
            if column.meaning is not Quantity.VELOCITY:
                values[silent if isinstance(column.meaning, Band) else values == 0] = np.nan
            yield values

    if len(columns) == 1:
        return next(each())
    total = np.zeros(silent.size)
    for values in each():
        total += np.power(10, np.divide(values, 10, values), values)
    np.log10(total, total)
    total *= 10
    return total


def _is_set(text: str) -> bool:
    if (found := number_and_unit(text)) is not None:
        return found[0] != 0
    return not is_blank(text) and folded(text) not in _UNSET and duration_ms(text) != 0


def _marked(layout: Layout, body: Body, role: Role) -> _Flags:
    marks = np.zeros(len(body.numbers), bool)
    for column in layout.columns:
        if column.meaning is role:
            marks |= body.marks[column.index].each(_is_set)
    return marks


def _readings(
    layout: Layout, body: Body, timing: Timing
) -> tuple[StoredReadings, dict[Quantity, str], _Flags]:
    """Return the readings, their headings, and which of the timed rows measured anything."""
    silent, sources = _silent_rows(layout, body), _sources(layout, body)
    paused, overloaded = (timing.ordered(_marked(layout, body, role)) for role in (Role.PAUSE, Role.OVERLOAD))
    for marks, text in ((paused, notes.PAUSES), (overloaded, notes.OVERLOADS)):
        if marks.any():
            body.notes.append(Note(text, {"count": int(marks.sum())}))
    readings, measured = StoredReadings(), np.zeros(timing.rows.size, bool)

    def keep(name: str, values: Floats, kept: _Flags) -> None:
        rows = slice(None) if kept.all() else kept
        readings.add(name, Series(timing.start_ms[rows], timing.end_ms[rows], values[rows]))

    for name, columns in sources.items():
        values = timing.ordered(_levels(body, columns, silent))
        if (kept := ~np.isnan(values) & ~paused).any():
            keep(str(name), np.round(values, 3, values), kept)
            measured |= kept & (not name.startswith(THIRD))
        del values
    if not measured.any():
        cause = N_("no row from here on holds a level")
        raise layout.sheet.error(body.numbers[0], cause)
    if layout.column(Role.OVERLOAD):
        keep(OVERLOAD, overloaded.astype(np.float64), measured)
    headings = {one: " + ".join(part.heading for part in sources[one]) for one in Quantity if one in sources}
    return readings, headings, measured


def _lengths_ms(
    layout: Layout, body: Body, timing: Timing, measured: _Flags, request: Request
) -> NDArray[np.int32]:
    """Return how long each measured row lasts. A log that ends in the future, or is too long, is refused."""
    if (ahead := (timing.end_ms > (request.now + MAX_AHEAD_S) * 1000) & measured).any():
        cause = N_(
            "the reading ends in the future, at {end}, and the limit is {limit} s ahead; check the meter's "
            "clock, --timezone and --date-order"
        )
        end = iso(timing.end_ms[ahead.argmax()] / 1000, request.zone)
        raise layout.sheet.error(
            body.numbers[timing.rows[ahead.argmax()]], cause.filled(end=end, limit=MAX_AHEAD_S)
        )
    lengths_ms = np.subtract(timing.end_ms, timing.start_ms, np.empty(measured.size, np.int32))[measured]
    if (days := lengths_ms.sum(dtype=np.int64) / 1000 / DAY_S) > MAX_MEASURED_DAYS:
        raise InputError(
            N_("{where}: holds {days:.0f} days of readings, and the limit is {limit}; split the file"),
            where=layout.sheet.where,
            days=days,
            limit=MAX_MEASURED_DAYS,
        )
    return lengths_ms


def _column_notes(layout: Layout, sensor: Sensor) -> list[Note]:
    used, main = set(layout.levels(sensor)), layout.column(Quantity.LAEQ)
    bare = (
        main in used
        and main
        and not main.mapped
        and "leq" in folded(main.heading)
        and not names_weighting(main.parts)
    )
    said = [Note(notes.BARE_LEQ, {"heading": shown(main.heading)})] if main and bare else []
    others = [
        column
        for column in layout.columns
        if column.heading
        and column not in used
        and (column.meaning is Role.IGNORE or not isinstance(column.meaning, Role))
    ]
    kinds = ((Unfit.NOT_LEQ, notes.NOT_LEQ), (Unfit.WEIGHTED_BAND, notes.WEIGHTED), (None, notes.UNUSED))
    for kind, text in kinds:
        if columns := [
            one for one in others if (one.meaning if isinstance(one.meaning, Unfit) else None) is kind
        ]:
            said.append(Note(text, {"headings": headings_of(columns)}))
    return said
