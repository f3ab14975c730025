"""The rows in InfluxDB that only Grafana reads. docs/grafana.md lists them.

All follow from the site file, the register and the summaries, so none needs a backup.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache

from quietheat_core.errors import UnavailableError
from quietheat_core.text import one_line
from quietheat_store.levels.influx import quoted
from quietheat_store.levels.influx_api import InfluxApi

FORMAT_VERSION = 1
_LONGEST_TEXT = 2000


class Board(StrEnum):
    STATION = "board_station"
    POINT = "board_point"
    TASK = "board_task"
    ACTIVE_ALERT = "board_active_alert"
    ALERT = "board_alert"
    ZOOM = "board_zoom"
    ROUND = "board_round"
    DISTRICT = "board_district"
    DISTRICT_ROUND = "board_district_round"


WHOLE_FLEET = "all"
"""The key of the choice that holds every district."""


def district_key(name: str) -> str:
    """Return what stands for a district in tags and queries, where its free text would not be safe."""
    return hashlib.blake2b(name.encode(), digest_size=6).hexdigest()


def district_keys(name: str) -> str:
    """Return a row's field `district_keys`: the keys of the choices that show the row."""
    return f"{WHOLE_FLEET} {district_key(name)}"


Key = tuple[Board, str, int]
"""The measurement, the tags as the line protocol writes them, and the time."""


@dataclass(frozen=True)
class Notice:
    """One row. InfluxDB cannot unset a field, so all rows of one board have the same fields."""

    board: Board
    tags: Mapping[str, str]
    """Ids only, which need no escaping."""
    fields: Mapping[str, float | str]
    time: int = 0
    """A row that tells how things stand now is always at 0, where it replaces the one before."""

    @cached_property
    def key(self) -> Key:
        return self.board, _tags(self.tags), self.time

    @cached_property
    def digest(self) -> str:
        return hashlib.blake2b(_fields(self).encode(), digest_size=8).hexdigest()


def _tags(tags: Mapping[str, str]) -> str:
    return "".join(f",{name}={value}" for name, value in sorted(tags.items()))


@lru_cache(maxsize=4096)
def _value(value: float | str) -> str:
    if isinstance(value, str):
        return quoted((value if value.isprintable() else one_line(value))[:_LONGEST_TEXT])
    return repr(float(value))


class Notices:
    """Writes only the rows that differ from what InfluxDB has. A row that is gone gets `shown` = 0."""

    def __init__(self, api: InfluxApi) -> None:
        self.api = api
        self._digests: dict[Board, dict[Key, str]] = {}

    def post(self, board: Board, notices: Iterable[Notice], *, whole: bool = True) -> int:
        """Return how many rows it wrote. If `notices` are the `whole` board, the others are taken down."""
        if board not in self._digests:
            self._digests[board] = self._stored(board)
        before = self._digests[board]
        after = {} if whole else dict(before)
        changed: dict[Key, str] = {}
        for key, notice in {notice.key: notice for notice in notices}.items():
            after[key] = notice.digest
            if notice.digest != before.get(key):
                changed[key] = f'{_fields(notice)},digest="{notice.digest}",shown=1'
        changed |= dict.fromkeys(before.keys() - after.keys(), "shown=0")
        # If the write fails, it is not known how much of it was stored.
        del self._digests[board]
        self._write(changed)
        self._digests[board] = after
        return len(changed)

    def append(self, *notices: Notice) -> None:
        self._write({notice.key: _fields(notice) for notice in notices})

    def _write(self, rows: Mapping[Key, str]) -> None:
        lines = [f"{board}{tags} {fields} {time}" for (board, tags, time), fields in rows.items()]
        for reason in self.api.write(lines).values():
            raise UnavailableError(reason)

    def _stored(self, board: Board) -> dict[Key, str]:
        return {
            (board, _tags(series.get("tags", {})), time): digest
            for series in self.api.query(f'SELECT "digest" FROM "{board}" WHERE "shown" = 1 GROUP BY *')
            for time, digest in series["values"]
        }

    def period_texts(self, start: int, field: str, verdicts: Iterable[str] = ()) -> dict[str, str]:
        """Return by address one field of the summaries of the period that begins at `start`.

        With `verdicts`, only of those that have one of them. Whole summaries take far longer to read.
        """
        wanted = " OR ".join(f"\"verdict\" = '{verdict}'" for verdict in verdicts)
        where = f"time = {start}s" + (f" AND ({wanted})" if wanted else "")
        found = self.api.query(f'SELECT "{field}" FROM "period" WHERE {where} GROUP BY "station", "point"')
        return {"{station}/{point}".format_map(one["tags"]): one["values"][0][1] for one in found}


def _fields(notice: Notice) -> str:
    return f"v={FORMAT_VERSION}" + "".join(
        f",{name}={_value(value)}" for name, value in notice.fields.items()
    )
