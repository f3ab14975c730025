"""The spool's SQLite file.

A commit reaches the operating system at once, so killing the process loses nothing. It reaches the card
with the next `sync`, so a power cut loses 10 s at most, and the write-ahead log keeps the file whole.
"""

import logging
import os
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from quietheat_core.errors import InputError, UnavailableError
from quietheat_core.outage import Outage
from quietheat_core.text import N_

log = logging.getLogger(__name__)

SYNC_S = 10
RESERVE_BYTES = 32 * 2**20
"""Left free for the log, and for the rest of the system."""
_CHANGES_PER_FOLD = 500
"""Keeps the log to a few megabytes."""
_PAGE_BYTES = 4096
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
_VERSION = 1
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS frames (address TEXT, start INTEGER, payload BLOB, PRIMARY KEY (address, start));
CREATE TABLE IF NOT EXISTS undated (address TEXT, boot TEXT, boot_time REAL, payload BLOB);
CREATE TABLE IF NOT EXISTS calibrations (
    address TEXT, at INTEGER, payload BLOB, delivered INTEGER DEFAULT 0, PRIMARY KEY (address, at));
CREATE TABLE IF NOT EXISTS facts (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class Database:
    """Safe to share between threads. Every failure is an UnavailableError."""

    def __init__(self, folder: Path, now: Callable[[], float] = time.monotonic) -> None:
        self.folder = folder
        self._path = folder / "spool.sqlite"
        self._now = now
        self._lock = threading.RLock()
        self._synced_at = now()
        self._folded = 0
        self._dirty = False
        self._cramped = False
        self._damaged = False
        self._blank = False
        """The disk had no room for a new spool. An empty one in memory answers until it has."""
        self.generation = 0
        """Counts the damaged files that were replaced."""
        self.outage = Outage(log, f"The spool in {folder}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._connection = self._open_or_replace()
        except (OSError, sqlite3.Error) as error:
            raise UnavailableError(
                N_("{folder}: the spool cannot be opened ({error})"), folder=folder, error=error
            ) from None

    def _open_or_replace(self) -> sqlite3.Connection:
        try:
            return self._open_with_any_room()
        except sqlite3.DatabaseError as error:
            if _code(error) not in _DAMAGE:
                raise
        return self._replace()

    def _open_with_any_room(self) -> sqlite3.Connection:
        # Alone with the file, SQLite needs no space for its shared index, and can read on a full disk.
        for locking in ("NORMAL", "EXCLUSIVE"):
            try:
                return self._open(locking)
            except sqlite3.OperationalError as error:
                if _code(error) not in _NO_ROOM:
                    raise
                self.outage.failed(error)
                # A spool that exists may hold a calibration, and no level is right without that.
                if locking == "EXCLUSIVE" and self._path.exists() and self._path.stat().st_size > _PAGE_BYTES:
                    raise
        self._blank = True
        connection = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        connection.executescript(_SCHEMA)
        return connection

    def _replace(self) -> sqlite3.Connection:
        """A worn card must not end the measuring. The damaged file is kept, for `sqlite3 .recover`."""
        aside = self.folder / f"damaged-{time.time_ns()}.sqlite"
        log.error("%s is damaged; it is kept as %s, and a new spool is begun", self._path, aside.name)
        for suffix in ("", "-wal", "-shm"):
            if (part := Path(f"{self._path}{suffix}")).exists():
                part.rename(f"{aside}{suffix}")
        self.generation += 1
        connection = self._open_with_any_room()
        _salvage(aside, connection)
        return connection

    def _open(self, locking: str = "NORMAL") -> sqlite3.Connection:
        connection = sqlite3.connect(self._path, timeout=10, isolation_level=None, check_same_thread=False)
        try:
            connection.execute(f"PRAGMA locking_mode = {locking}")
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version > _VERSION:
                words = N_("{path}: format {version} was written by a later release of Quietheat")
                raise InputError(words, path=self._path, version=version)
            for setting in (
                "journal_mode = WAL",
                "synchronous = NORMAL",
                "wal_autocheckpoint = 0",
                "cache_size = -256",
            ):
                connection.execute(f"PRAGMA {setting}")
            if version < _VERSION:
                connection.executescript(_SCHEMA)
            connection.execute("SELECT count(*) FROM frames").fetchone()
        except BaseException:
            connection.close()
            raise
        return connection

    def rows(self, query: str, *values: object) -> list[Any]:
        with self._guarded():
            return self._connection.execute(query, values).fetchall()

    def fact(self, name: str) -> Any:
        found = self.rows("SELECT value FROM facts WHERE name = ?", name)
        return found[0][0] if found else None

    def set_fact(self, name: str, value: object) -> None:
        with self.writing() as connection:
            connection.execute("REPLACE INTO facts VALUES (?, ?)", (name, value))

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction. Within another, it becomes part of that one."""
        with self._guarded():
            if self._blank:
                self._connection, self._blank = self._open(), False
            if self._connection.in_transaction:
                yield self._connection
                return
            with self._connection:
                self._connection.execute("BEGIN IMMEDIATE")
                yield self._connection
            self._dirty = True
            self.outage.recovered()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except sqlite3.Error as error:
                self._cramped = True
                self._damaged |= _code(error) in _DAMAGE
                self.outage.failed(error)
                raise UnavailableError(N_("{path}: {error}"), path=self._path, error=error) from None

    def rename(self, formers: Sequence[str], address: str) -> None:
        """Gives a point the frames, calibrations and facts of its former addresses."""
        for former in formers:
            with self.writing() as connection:
                for table in ("frames", "undated", "calibrations"):
                    connection.execute(
                        f"UPDATE OR IGNORE {table} SET address = ? WHERE address = ?", (address, former)
                    )
                connection.execute(
                    "UPDATE OR IGNORE facts SET name = replace(name, ?1, ?2) "
                    "WHERE substr(name, -length(?1)) = ?1",
                    (f" {former}", f" {address}"),
                )

    @property
    def full(self) -> bool:
        """Whether the disk is down to its reserve, or takes no writes."""
        with suppress(OSError):
            return self.outage.cause is not None or shutil.disk_usage(self.folder).free <= RESERVE_BYTES
        return True

    def may_grow(self) -> bool:
        free_pages: int = self.rows("PRAGMA freelist_count")[0][0]
        return free_pages > 16 or shutil.disk_usage(self.folder).free > RESERVE_BYTES

    def sync(self) -> None:
        """Call it often: it acts at most once in 10 s, as constant small writes wear out an SD card."""
        if not (self._dirty or self._cramped) or self._now() - self._synced_at < SYNC_S:
            return
        with self._lock:
            self._synced_at, cramped = self._now(), self._cramped
            self._dirty = self._cramped = False
            try:
                if self._damaged:
                    self._connection.close()
                    self._connection, self._damaged = self._replace(), False
                with Path(f"{self._path}-wal").open("rb") as wal:
                    changes = self._connection.total_changes
                    if cramped or changes - self._folded > _CHANGES_PER_FOLD:
                        # Folds the log into the file and syncs both. The log's space is then used again.
                        self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
                        self._folded = changes
                    else:
                        os.fsync(wal.fileno())
            except (OSError, sqlite3.Error) as error:
                self.outage.failed(error)

    def close(self) -> None:
        with self._lock:
            self._connection.close()


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _salvage(damaged: Path, connection: sqlite3.Connection) -> None:
    """Copies what can still be read. The calibrations go first, as the sensors' scales depend on them."""
    with closing(sqlite3.connect(damaged)) as old:
        for table in ("calibrations", "facts", "frames", "undated"):
            # The rows beyond a bad page are reached from the other end.
            for order in ("", "ORDER BY rowid DESC"):
                with suppress(sqlite3.Error):
                    rows = old.execute(f"SELECT * FROM {table} {order}")
                    marks = ", ".join("?" * len(rows.description))
                    for count, row in enumerate(rows, 1):
                        connection.execute(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", row)
                        if count % _CHANGES_PER_FOLD == 0:
                            connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
                    break
