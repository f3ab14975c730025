import gc
import getpass
import itertools
import time
from dataclasses import replace as with_changes
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quietheat.cli.main import new_app
from quietheat.output import AsJson, print_json, print_table, progress
from quietheat.settings import PointOption, Settings, with_settings
from quietheat_core.errors import InputError
from quietheat_core.frame import Flag
from quietheat_core.periods import iso
from quietheat_core.quantities import LINEAR, OCTAVE, quantity_name, unit
from quietheat_core.site import Site, load_site
from quietheat_core.text import N_, one_line
from quietheat_ingest.importing.dates import DateOrder

if TYPE_CHECKING:
    from quietheat_ingest.importing.meter.log import Log
    from quietheat_ingest.importing.meter.storing import Plan

app = new_app()

_BATCHES_A_JUDGING = 16
_HEADINGS = (N_("Quantity"), N_("Column"), N_("Level"))
_INSTRUMENT = N_("Instrument: {name}")
_OUTCOMES = {
    "stored": N_("Stored and judged."),
    "unchanged": N_("This file was imported before. Nothing changed."),
    "dry_run": N_("A dry run: nothing was stored."),
}


def _text(metavar: str, help_text: str) -> Any:
    return typer.Option(metavar=metavar, help=help_text)


@app.command()
@with_settings
def import_(
    settings: Settings,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, a workbook, or an XL2 or Cirrus export.")
    ],
    point: PointOption,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what is understood, and store nothing.")
    ] = False,
    instrument: Annotated[
        str | None, _text("TEXT", "The meter's type and serial number, for reports.")
    ] = None,
    by: Annotated[str | None, _text("NAME", "Who imports it. By default, your login.")] = None,
    column: Annotated[
        list[str] | None, _text("HEADING=MEANING", "What a column holds, such as 噪声=LAeq.")
    ] = None,
    date_order: Annotated[
        DateOrder | None, typer.Option(help="How to read a date such as 01/02/2026.")
    ] = None,
    timezone: Annotated[str | None, _text("ZONE", "That of the meter's clock, if not the site's.")] = None,
    start: Annotated[str | None, _text("TIME", "When a file with no dates begins.")] = None,
    interval: Annotated[
        str | None, _text("SECONDS", "How long a row lasts, if its times do not tell.")
    ] = None,
    stamped_at_end: Annotated[
        bool, typer.Option("--stamped-at-end", help="A row's time is the end of its interval.")
    ] = False,
    spread_repeated: Annotated[
        bool, typer.Option("--spread-repeated", help="Spread rows with the same time evenly.")
    ] = False,
    sheet: Annotated[str | None, _text("NAME", "The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, _text("NAME", "The encoding of a text file, such as big5.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Let this file count where an earlier import differs.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Store a meter's log, and judge its time. No mail is sent."""
    # Importing makes millions of objects, and the usual threshold would search them for cycles all the time.
    gc.set_threshold(50_000)
    from quietheat_ingest.importing.meter.log import read_log
    from quietheat_ingest.importing.meter.options import Options, parse_interval, parse_zone

    site = load_site(settings.site)
    options = Options(
        columns=tuple(column or ()),
        date_order=date_order,
        zone=None if timezone is None else parse_zone(timezone),
        start=start,
        interval_ms=None if interval is None else parse_interval(interval),
        stamped_at_end=stamped_at_end,
        spread_repeated=spread_repeated,
        sheet=sheet,
        encoding=encoding,
    )
    sensor = site.locate(point)[1].sensor
    with progress("read", 1) as advance:
        log = read_log(file, sensor, site.zone, time.time(), options, advance)
    if instrument:
        log = with_changes(log, instrument=one_line(instrument))
    plan = _store(settings, log, point, by, replace=replace, dry_run=dry_run)
    outcome = "unchanged" if plan.changes_nothing else "dry_run" if dry_run else "stored"
    _report(settings, site, with_changes(log, notes=log.notes + plan.notes), point, outcome, as_json)


def _store(
    settings: Settings, log: "Log", point: str, by: str | None, *, replace: bool, dry_run: bool
) -> "Plan":
    from quietheat.server.wiring import open_repository
    from quietheat_evaluation.evaluator.evaluator import Evaluator
    from quietheat_evaluation.history.summaries import read_minute
    from quietheat_ingest.importing.meter.storing import Destination, Plan, plan_import, store

    if dry_run and not (settings.data.exists() or settings.register or settings.influx):
        return Plan(None, [])
    with open_repository(settings) as repository:
        to = Destination(
            point,
            repository.site.zone,
            repository.levels,
            repository.register,
            is_imported=lambda minute: Flag.IMPORTED in read_minute(minute).heard.flags,
        )
        plan = plan_import(log, to, replace)
        if not dry_run:
            evaluator, batches = Evaluator(lambda: repository), itertools.count(1)
            with progress("import", 1) as advance:

                def stored(share: float) -> None:
                    # Judging takes most of the time, so the bar is true only if it keeps pace.
                    if next(batches) % _BATCHES_A_JUDGING == 0:
                        evaluator.catch_up(to.station_id)
                    advance(share)

                store(log, plan, to, one_line(by or _login()), repository.clock(), stored)
                evaluator.catch_up(to.station_id)
    return plan


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise InputError(N_("--by: this account has no name; say who imports the file")) from None


def _report(settings: Settings, site: Site, log: "Log", point: str, outcome: str, as_json: bool) -> None:
    from quietheat_ingest.importing.meter.readings import overall
    from quietheat_ingest.importing.meter.storing import span_of

    language = settings.language or site.language
    start, end = (iso(moment, site.zone) for moment in span_of(log))
    levels = {quantity: overall(quantity, log.readings[quantity]) for quantity in log.headings}
    notes = [one_line(note(language)) for note in log.notes]
    if as_json:
        rounded = {
            str(quantity): round(level, 3 if quantity in LINEAR else 2) for quantity, level in levels.items()
        }
        octaves = {band: rounded.pop(quantity) for band, quantity in OCTAVE.items() if quantity in rounded}
        span = {
            "from": start,
            "to": end,
            "rows": log.rows,
            "interval_s": log.interval_s,
            "seconds": log.seconds,
        }
        origin = {"sha256": log.sha256, "instrument": log.instrument, "columns": log.headings, "notes": notes}
        print_json({"point": point, "outcome": outcome, **span, **rounded, "octaves": octaves, **origin})
        return
    print(
        N_("{point}: {start} to {end}. Rows: {rows}, of {interval:g} s. Measured: {seconds:.10g} s.")(
            language,
            point=point,
            start=start,
            end=end,
            rows=log.rows,
            interval=log.interval_s,
            seconds=log.seconds,
        )
    )
    print(_INSTRUMENT(language, name=log.instrument or N_("not named; give it with --instrument")(language)))
    print(f"SHA-256: {log.sha256}")
    rows = [
        [
            quantity_name(one, language),
            log.headings[one],
            f"{level:.{2 if one in LINEAR else 1}f} {unit(one)}",
        ]
        for one, level in levels.items()
    ]
    print_table([heading(language) for heading in _HEADINGS], rows)
    print(*notes, _OUTCOMES[outcome](language), sep="\n")
