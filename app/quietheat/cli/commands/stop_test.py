from typing import TYPE_CHECKING, Annotated

import typer

from quietheat.cli.main import new_app
from quietheat.output import AsJson, By, print_json, print_records, print_table
from quietheat.settings import From, PointOption, Settings, To, parse_span, with_settings
from quietheat_core import InputError
from quietheat_core.periods import parse_time
from quietheat_core.quantities import quantity_name
from quietheat_core.text import N_

if TYPE_CHECKING:
    from quietheat_evaluation.history.repository import SiteRepository
    from quietheat_store.register.stop_tests import StopTest

app = new_app(help="Stop tests: each machine's share, from running it and stopping it.", no_args_is_help=True)

Id = Annotated[int, typer.Argument(metavar="ID")]

_HEADINGS = {"id": N_("Id"), "point": N_("Point"), "from": N_("From"), "to": N_("To"), "by": N_("By")}
_BANDS = (N_("Band"), N_("Running"), N_("Stopped"), N_("Share"), N_("Night limit"))


def _print(settings: Settings, repository: "SiteRepository", test: "StopTest", as_json: bool) -> None:
    from quietheat_evaluation.complaints import stop_test_wording as words
    from quietheat_evaluation.complaints.stop_test_levels import measure_stop_test

    site, language = repository.site, settings.language or repository.site.language
    result = measure_stop_test(repository, test)
    if as_json:
        print_json(words.result_json(site, result))
        return
    print_records([words.stop_test_json(site, test)], _HEADINGS, language)
    for one in result.phases:
        name = words.phase_name(site, test, one.phase.stopped, language)
        print(N_("{kind}: {state}")(language, kind=name, state=words.STATES[one.state]))
    for share in result.shares:
        print(words.conclusion(site, test, share, language))
        rows = [
            [
                quantity_name(band.quantity, language),
                f"{band.running:.1f}",
                f"{band.stopped:.1f}",
                words.share_text(band, language),
                "-" if band.night_limit is None else f"{band.night_limit:g}",
            ]
            for band in share.bands
        ]
        if rows:
            print_table([heading(language) for heading in _BANDS], rows)


@app.command()
@with_settings
def add(
    settings: Settings,
    point: PointOption,
    start: From,
    end: To,
    stopped: Annotated[
        list[str],
        typer.Option(
            metavar="MACHINE=FROM/TO",
            help="A standstill. MACHINE is a reference point's id or any name; join several with +.",
        ),
    ],
    by: By,
    as_json: AsJson = False,
) -> None:
    """Enter a stop test that was made earlier, with a sensor or with a meter whose log is imported."""
    from quietheat.server.wiring import open_repository
    from quietheat_evaluation.complaints.stop_test import enter_stop_test

    with open_repository(settings) as repository:
        zone, stops = repository.site.zone, []
        for text in stopped:
            machines, _, times = text.rpartition("=")
            if not machines or times.count("/") != 1:
                raise InputError(
                    N_("--stopped: {text!r} is not like pump-1=2026-01-20T14:05/2026-01-20T14:10"),
                    text=text,
                )
            first, last = (parse_time(one, zone, "--stopped") for one in times.split("/"))
            stops.append((machines.split("+"), first, last))
        _print(
            settings,
            repository,
            enter_stop_test(repository, point, parse_span(start, end, zone), stops, by),
            as_json,
        )


@app.command("list")
@with_settings
def list_(
    settings: Settings,
    station: Annotated[str | None, typer.Option(metavar="ID", help="Only this station.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the stop tests, newest first."""
    from quietheat.server.wiring import open_repository
    from quietheat_evaluation.complaints.stop_test import list_stop_tests
    from quietheat_evaluation.complaints.stop_test_wording import stop_test_json

    with open_repository(settings) as repository:
        site = repository.site
        found = [
            stop_test_json(site, one)
            for one in list_stop_tests(repository, station and site.station(station).id)
        ]
    if as_json:
        print_json(found)
    else:
        print_records(found, _HEADINGS, settings.language or site.language)


@app.command()
@with_settings
def show(settings: Settings, test_id: Id, as_json: AsJson = False) -> None:
    """Show a stop test's phases, and each machine's share by octave."""
    from quietheat.server.wiring import open_repository
    from quietheat_evaluation.complaints.stop_test import find_stop_test

    with open_repository(settings) as repository:
        _print(settings, repository, find_stop_test(repository, test_id), as_json)


@app.command()
@with_settings
def cancel(settings: Settings, test_id: Id, by: By) -> None:
    """Take back a stop test. Its levels stay."""
    from quietheat.server.wiring import open_repository
    from quietheat_evaluation.complaints.stop_test import Move, move_stop_test

    with open_repository(settings) as repository:
        move_stop_test(repository, test_id, Move.CANCEL, by)
