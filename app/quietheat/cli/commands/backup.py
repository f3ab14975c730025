from pathlib import Path
from typing import Annotated

import typer

from quietheat.cli.main import new_app
from quietheat.output import AsJson, print_json, progress
from quietheat.settings import Settings, with_settings
from quietheat_core import InputError
from quietheat_core.text import N_

app = new_app()

_DONE = N_(
    "Wrote {file}: {frames} frames, {summaries} summaries, {rows} rows of the register. It holds secrets."
)
_LEFT_OUT = N_(
    "Copy {folder} as well: the backup lacks its keys, without which every device must join again."
)


@app.command()
@with_settings
def backup(
    settings: Settings,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new ZIP file.")],
    as_json: AsJson = False,
) -> None:
    """Copy both stores, the site file and the keys into one file. The service may keep running."""
    from quietheat.server.backups.writing import back_up, broker_files
    from quietheat.server.wiring import open_repository

    # A backup of a mistyped folder would look like a good one until it is needed.
    for named, name in ((settings.influx, "levels.sqlite"), (settings.register, "register.sqlite")):
        if not named and not (settings.data / name).exists():
            raise InputError(
                N_("--data: {data} holds no {name}, so there is nothing to back up"),
                data=settings.data,
                name=name,
            )
    with open_repository(settings) as repository, progress("backup", 1) as advance:
        manifest = back_up(settings, repository, out, advance)
    done = {"file": str(out), **manifest.model_dump(include={"frames", "summaries", "rows"})}
    if as_json:
        print_json(done)
        return
    language = settings.language or repository.site.language
    print(_DONE(language, **done))
    if broker_files(settings.site.parent)[1]:
        print(_LEFT_OUT(language, folder=settings.site.parent.absolute()))
