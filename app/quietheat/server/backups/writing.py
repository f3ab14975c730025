"""Makes a backup while the service runs."""

import base64
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from pydantic_core import to_json

from quietheat.server.backups import contents
from quietheat.server.installation.broker_folder import AUTHORITY_KEY, BROKER
from quietheat.settings import Settings
from quietheat_core import InputError, __version__
from quietheat_core.text import N_
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_store.levels import LevelStore
from quietheat_store.levels.packing import pack
from quietheat_store.register import copying, progress
from quietheat_store.register.database import revision_of


def broker_files(home: Path) -> tuple[list[str], bool]:
    """Return the broker's files that a backup takes from a site's folder, and whether it leaves any behind.

    Mosquitto's belong to other users and go with the servers' passwords, so they are copied with the folder.
    """
    if os.path.exists(home / BROKER / "mosquitto.conf"):  # noqa: PTH110 - it must not raise
        return [], True
    readable = [name for name in contents.BROKER_FILES if os.access(home / name, os.R_OK)]
    if {*contents.BROKER_FILES} - {*readable} <= {AUTHORITY_KEY}:
        return readable, AUTHORITY_KEY not in readable and (home / AUTHORITY_KEY).exists()
    return [], (home / BROKER).exists()


def back_up(
    settings: Settings, repository: SiteRepository, out: Path, on_progress: Callable[[float], None]
) -> contents.Manifest:
    """`out` appears only when it is whole, and only its owner can read it. Progress adds up to 1."""
    if out.exists():
        raise InputError(N_("--out: {out} exists already, and a backup never replaces a file"), out=out)
    if not out.parent.is_dir():
        raise InputError(N_("--out: there is no folder {parent}"), parent=out.parent)
    files = [
        path
        for folder in contents.DATA_FOLDERS
        for path in sorted((settings.data / folder).rglob("*"))
        if path.is_file()
    ]
    with tempfile.NamedTemporaryFile(dir=out.parent, prefix=f".{out.name}.", delete=False) as file:
        try:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as backup:
                backup.write(settings.site, contents.SITE)
                for number, name in enumerate(repository.site.limit_files, 1):
                    backup.write(settings.site.parent / name, contents.limits_entry(number))
                for own in broker_files(settings.site.parent)[0]:
                    backup.write(settings.site.parent / own, contents.broker_entry(own))
                for path in files:
                    backup.write(path, f"data/{path.relative_to(settings.data).as_posix()}")
                manifest = _copy_stores(backup, repository, on_progress)
                backup.writestr(contents.MANIFEST, manifest.model_dump_json(indent=2))
            file.flush()
            os.fsync(file.fileno())
            Path(file.name).replace(out)
        finally:
            Path(file.name).unlink(missing_ok=True)
    return manifest


def _copy_stores(
    backup: ZipFile, repository: SiteRepository, on_progress: Callable[[float], None]
) -> contents.Manifest:
    """Copy the stores in the order in which they are filled.

    Every frame is then either summarised or listed as unjudged.
    """
    began_at, levels = int(repository.clock()), repository.levels
    ids = levels.stations()

    def stations() -> Iterator[str]:
        for station in ids:
            yield station
            on_progress(0.5 / len(ids))

    frames = _write_lines(
        backup, contents.FRAMES, (row for one in stations() for row in _frames(levels, one))
    )
    with repository.register.read() as connection:
        unjudged = [(mark.station, mark.start, mark.until) for mark in progress.marked(connection)]
    found = (summary for station in stations() for summary in levels.every_summary(station))
    summaries = _write_lines(
        backup, contents.SUMMARIES, ((one.point, one.grain, one.start, one.fields) for one in found)
    )
    with repository.register.snapshot() as connection:
        return contents.Manifest(
            release=__version__,
            began_at=began_at,
            register_format=str(revision_of(connection)),
            limit_files=list(map(str, repository.site.limit_files)),
            unjudged=unjudged,
            frames=frames,
            summaries=summaries,
            rows=sum(
                _write_lines(backup, contents.table_entry(table.name), copying.rows_of(connection, table))
                for table in copying.tables(connection)
            ),
        )


def _frames(levels: LevelStore, station: str) -> Iterator[tuple[str, int, str]]:
    coming = levels.every_frame(station)
    while some := list(islice(coming, 2000)):
        for (address, frame), packed in zip(some, pack([frame for _, frame in some]), strict=True):
            yield address, frame.start, base64.b64encode(packed).decode()


def _write_lines(backup: ZipFile, name: str, rows: Iterable[object]) -> int:
    count = 0
    with backup.open(name, "w", force_zip64=True) as entry:
        for row in rows:
            entry.write(to_json(row) + b"\n")
            count += 1
    return count
