import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from quietheat.cli.main import new_app
from quietheat.output import AsJson, print_json, progress
from quietheat.settings import Settings, with_settings
from quietheat_core import InputError
from quietheat_core.text import N_, Language

app = new_app()

_DONE = N_("Restored {frames} frames, {summaries} summaries and {rows} rows of the register.")
_MOVED = N_("A different file stood in the way, and is now {path}")
_MISPLACED = N_("A limit file from outside the site's folder is now {path}: name it so in limit_files")
_OTHER_BROKER = N_("{folder} has other keys for its broker. They are kept, so every device must join again.")


@app.command()
@with_settings
def restore(
    settings: Settings, file: Annotated[Path, typer.Argument(metavar="FILE")], as_json: AsJson = False
) -> None:
    """Put a backup into empty stores of any kind, and write its site file and keys."""
    from quietheat.server.backups import restoring
    from quietheat_core.site import load_site

    with progress("restore", 1) as advance:
        restored = restoring.restore(settings, file, time.time(), advance)
    counts = restored.manifest.model_dump(include={"frames", "summaries", "rows"})
    files = {"moved": list(map(str, restored.moved)), "misplaced": list(map(str, restored.misplaced))}
    if as_json:
        print_json(counts | files)
        return
    language = settings.language
    with suppress(InputError):
        language = language or load_site(settings.site).language
    language = language or Language.EN
    print(_DONE(language, **counts))
    for note, paths in ((_MOVED, restored.moved), (_MISPLACED, restored.misplaced)):
        for path in paths:
            print(note(language, path=path))
    if restored.has_other_broker:
        print(_OTHER_BROKER(language, folder=settings.site.parent.absolute()))
