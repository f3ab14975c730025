"""Puts a backup into stores of any kind. The register comes last and whole, so a run can be repeated."""

import base64
import itertools
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from pydantic_core import from_json

from quietheat.server.backups import contents
from quietheat.server.installation.broker_folder import AUTHORITY_CERTIFICATE, BROKER
from quietheat.server.installation.files import PUBLIC, SECRET, write_file
from quietheat.server.wiring import open_levels, open_register
from quietheat.settings import Settings
from quietheat_core import InputError
from quietheat_core.periods import HOUR_S
from quietheat_core.text import N_
from quietheat_store.levels import Grain, LevelStore, Summary
from quietheat_store.levels.packing import unpack
from quietheat_store.register import audit, copying, progress
from quietheat_store.register.database import revisions


@dataclass(frozen=True, slots=True)
class Restored:
    manifest: contents.Manifest
    moved: list[Path]
    """Where the files that stood in the way are now."""
    misplaced: list[Path]
    """Limit files that lay outside the site file's folder, and are now in it."""
    has_other_broker: bool
    """The site's folder has another authority, which the backup's devices do not trust."""


def restore(settings: Settings, path: Path, now: float, on_progress: Callable[[float], None]) -> Restored:
    """Restore a backup. Nothing is written unless the whole file is sound. Progress adds up to 1."""
    backup, manifest = _open(path)
    with backup:
        places, misplaced = _places(backup, manifest, settings)
        with closing(open_levels(settings)) as levels, closing(open_register(settings)) as register:
            with register.read() as connection:
                copying.require_empty(connection, str(register))
            # A level store that outlived its register has frames that the backup knows nothing of.
            spans = [(station, manifest.began_at - HOUR_S, int(now)) for station in levels.stations()]
            _fill_levels(
                backup, levels, lambda count: on_progress(count / (manifest.frames + manifest.summaries))
            )
            moved = [aside for name, place in places.items() if (aside := _put(backup, name, place))]
            has_other_broker = not _put_broker(backup, settings.site.parent)
            with register.write() as connection:
                copying.require_empty(connection, str(register))
                copying.fill(
                    connection,
                    manifest.register_format,
                    lambda name: _lines(backup, contents.table_entry(name)),
                )
                progress.mark(connection, [*manifest.unjudged, *spans], now)
                audit.log(connection, now, "quietheat", "restore", "", path.name)
    return Restored(manifest, moved, misplaced, has_other_broker)


def _open(path: Path) -> tuple[ZipFile, contents.Manifest]:
    with path.open("rb") as file:
        try:
            with ZipFile(file) as backup:
                document = from_json(backup.read(contents.MANIFEST))
                if (version := document["format"]) > contents.FORMAT_VERSION:
                    words = N_("{path}: format {version} was written by a later release of Quietheat")
                    raise InputError(words, path=path, version=version)
                manifest = contents.Manifest.model_validate(document)
                limits = map(contents.limits_entry, range(1, len(manifest.limit_files) + 1))
                for name in (contents.SITE, contents.FRAMES, contents.SUMMARIES, *limits):
                    backup.getinfo(name)
                if damaged := backup.testzip():
                    raise InputError(N_("{path}: {damaged} is damaged"), path=path, damaged=damaged)
        except InputError:
            raise
        except (BadZipFile, zlib.error, EOFError, OSError, KeyError, TypeError, ValueError, RuntimeError):
            raise InputError(
                N_("{path}: not a whole backup, as `quietheat backup` writes it"), path=path
            ) from None
    if manifest.register_format not in revisions():
        words = N_("{path}: its register has format {register_format}, of a later release")
        raise InputError(words, path=path, register_format=manifest.register_format)
    return ZipFile(path), manifest


def _stays_inside(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in Path(name).parts


def _places(
    backup: ZipFile, manifest: contents.Manifest, settings: Settings
) -> tuple[dict[str, Path], list[Path]]:
    """Return where each plain file goes: never outside the site file's folder and the data folder."""
    # An installation may link the site file to a folder that the console can write. The link stays.
    site = settings.site.resolve() if settings.site.is_symlink() else settings.site
    places, misplaced = {contents.SITE: site}, []
    for number, name in enumerate(manifest.limit_files, 1):
        place = settings.site.parent / (name if _stays_inside(name) else f"{number}-{Path(name).name}")
        places[contents.limits_entry(number)] = place
        misplaced += [] if _stays_inside(name) else [place]
    for name in backup.namelist():
        if name.startswith(tuple(f"data/{folder}/" for folder in contents.DATA_FOLDERS)) and name[-1] != "/":
            if not _stays_inside(name):
                words = N_("{filename}: {name!r} would lie outside the data folder")
                raise InputError(words, filename=backup.filename, name=name)
            places[name] = settings.data / name.removeprefix("data/")
    if settings.site.is_dir():
        raise InputError(N_("--site: {site} is a folder, where the site file should go"), site=settings.site)
    return places, misplaced


def _put(backup: ZipFile, name: str, place: Path) -> Path | None:
    """Write one file, and return where a different file of that name was moved to."""
    aside = None
    if place.exists():
        if place.stat().st_size == backup.getinfo(name).file_size and place.read_bytes() == backup.read(name):
            return None
        names = (place.with_name(f"{place.name}.before-restore-{n}") for n in itertools.count(1))
        aside = place.rename(next(free for free in names if not free.exists()))
    place.parent.mkdir(mode=0o700 if place.parent.name == "keys" else 0o777, parents=True, exist_ok=True)
    mode = backup.getinfo(name).external_attr >> 16 & 0o666 | 0o600
    place.touch(mode, exist_ok=False)
    with backup.open(name) as source, place.open("wb") as target:
        shutil.copyfileobj(source, target)
    return aside


def _put_broker(backup: ZipFile, home: Path) -> bool:
    """Write those of the broker's files that are missing, or return False if another broker's are there.

    Logins that have survived are newer than the backup's, which would let a revoked device in again.
    """
    entries = {name: contents.broker_entry(name) for name in contents.BROKER_FILES}
    held = {name: backup.read(entry) for name, entry in entries.items() if entry in backup.namelist()}
    if not held:
        return True
    authority = home / AUTHORITY_CERTIFICATE
    if authority.exists() and authority.read_bytes() != held.get(AUTHORITY_CERTIFICATE):
        return False
    (home / BROKER).mkdir(mode=0o700, exist_ok=True)
    for name, data in held.items():
        if not (home / name).exists():
            write_file(home / name, data.decode(), PUBLIC if name == AUTHORITY_CERTIFICATE else SECRET)
    return True


def _lines(backup: ZipFile, name: str) -> Iterator[Any]:
    if name not in backup.namelist():
        raise InputError(N_("{filename}: {name} is missing"), filename=backup.filename, name=name)
    with backup.open(name) as entry:
        yield from map(from_json, entry)


def _batches(backup: ZipFile, name: str, on_rows: Callable[[int], None]) -> Iterator[list[Any]]:
    coming = _lines(backup, name)
    while some := list(itertools.islice(coming, 2000)):
        yield some
        on_rows(len(some))


def _fill_levels(backup: ZipFile, levels: LevelStore, on_rows: Callable[[int], None]) -> None:
    for rows in _batches(backup, contents.FRAMES, on_rows):
        addresses, starts, texts = zip(*rows, strict=True)
        frames = unpack(starts, list(map(base64.b64decode, texts)))
        for reason in levels.write_frames(list(zip(addresses, frames, strict=True))).values():
            raise InputError(N_("the level store refuses a frame of the backup: {reason}"), reason=reason)
    for rows in _batches(backup, contents.SUMMARIES, on_rows):
        levels.write_summaries([Summary(point, Grain(grain), *rest) for point, grain, *rest in rows])
