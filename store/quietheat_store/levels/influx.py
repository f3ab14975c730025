"""The level store in InfluxDB. docs/formats.md lists its measurements and fields."""

from binascii import a2b_base64, b2a_base64
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from quietheat_core.endpoint import Endpoint
from quietheat_core.errors import UnavailableError
from quietheat_core.frame import Frame
from quietheat_core.periods import HOUR_S
from quietheat_core.quantities import MAIN_QUANTITY, Sensor
from quietheat_store.levels.influx_api import InfluxApi
from quietheat_store.levels.interface import Grain, LevelStore, Summary, decimals_of, frames_of_rows
from quietheat_store.levels.packing import PackedFrame, unpack

_SENSED, _IMPORTED = "frame", "imported"
_POINTS_A_QUERY = 500
_PAGE = 5000
_SHORT_SPAN_S = 3 * HOUR_S
"""For so long, whole stations are read. A point's id makes InfluxDB go through every station that has it."""
_NO_FIELDS = ("time", "station", "point")
_VERSION_3_SPAN_S = 48 * HOUR_S
"""InfluxDB 3 Core refuses a query over more than about 72 hours."""
_NAMES = "names"
"""InfluxDB merges a rewritten row with the old one, so each summary lists the fields that belong to it."""


def quoted(text: str) -> str:
    """A string field of the line protocol."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


@lru_cache(maxsize=2**15)
def _number(value: float, decimals: int) -> str:
    """Return a value on a binary grid just finer than the decimal one.

    InfluxDB packs that four times as tightly.
    """
    steps = 128 if decimals == 2 else 1024
    return repr(round(round(value, decimals) * steps) / steps)


@lru_cache(maxsize=256)
def _row_format(names: tuple[str, ...]) -> tuple[str, tuple[int, ...]]:
    """A template for a summary's fields, and the decimals of each."""
    template = "".join(f"{name}=%s," for name in names) + f"{_NAMES}={quoted(' '.join(names))}"
    return template, tuple(map(decimals_of, names))


def frame_lines(frames: Sequence[tuple[str, PackedFrame]]) -> list[str]:
    lines = []
    for address, frame in frames:
        packed, layout = b2a_base64(frame.data).decode().rstrip("=\n"), frame.layout
        # Dashboards cannot open `packed`, so the main level stands beside it.
        level = "" if frame.level is None else _main_field(layout.sensor, frame.level)
        measurement = _IMPORTED if layout.imported else _SENSED
        lines.append(f'{measurement},{_tags(address)} packed="{packed}"{level} {frame.start}')
    return lines


@lru_cache(maxsize=2**15)
def _main_field(sensor: Sensor, level: float) -> str:
    return f",{MAIN_QUANTITY[sensor]!s}={_number(level, 2)}"


def _summaries(address: str, grain: Grain, series: dict[str, Any]) -> Iterator[Summary]:
    column = {name: index for index, name in enumerate(series["columns"])}
    plans: dict[str, list[tuple[str, int, int]]] = {}
    for row in series["values"]:
        if (names := row[column[_NAMES]]) not in plans:
            plans[names] = [(name, column[name], 10 ** decimals_of(name)) for name in names.split()]
        fields = {
            name: value if isinstance(value := row[index], str) else round(value * steps) / steps
            for name, index, steps in plans[names]
        }
        yield Summary(address, grain, row[0], fields)


@lru_cache(maxsize=2**16)
def _tags(address: str) -> str:
    station, _, point = address.partition("/")
    return f"point={point},station={station}"


def _any_of(tag: str, values: set[str]) -> str:
    literals = (value.replace("\\", "\\\\").replace("'", "\\'") for value in sorted(values))
    return "(" + " OR ".join(f"\"{tag}\" = '{literal}'" for literal in literals) + ")"


def _of_stations(points: Iterable[str]) -> str:
    """Returns a condition that holds for all points of these addresses' stations."""
    return _any_of("station", {address.partition("/")[0] for address in points})


def _of_points(points: Collection[str]) -> str:
    """Returns a condition that holds for these addresses, and for other pairings of their ids."""
    return f"{_of_stations(points)} AND {_any_of('point', {address.partition('/')[2] for address in points})}"


def _address(series: dict[str, Any]) -> str:
    return "{station}/{point}".format_map(series["tags"])


class InfluxLevels(LevelStore):
    def __init__(self, server: Endpoint) -> None:
        self.api = InfluxApi(server)

    def write_packed(self, frames: Sequence[tuple[str, PackedFrame]]) -> dict[int, str]:
        return self.api.write(frame_lines(frames))

    def frames(self, points: Sequence[str], start: int, end: int) -> dict[str, list[Frame]]:
        rows = [
            (address, moment, a2b_base64(packed + "=="))
            for measurement in (_SENSED, _IMPORTED)
            for address, series in self._select('"packed"', measurement, points, start, end)
            for moment, packed in series["values"]
        ]
        return frames_of_rows(points, rows)

    def sensed_frames(self, spans: Sequence[tuple[str, int, int]]) -> dict[str, dict[int, bytes]]:
        points_of: dict[tuple[int, int], list[str]] = {}
        for address, start, end in spans:
            points_of.setdefault((start, end), []).append(address)
        statements = [
            f'SELECT "packed" FROM "{_SENSED}" WHERE {_of_points(points[first : first + _POINTS_A_QUERY])} '
            f'AND time >= {start}s AND time < {end}s GROUP BY "station", "point"'
            for (start, end), points in points_of.items()
            for first in range(0, len(points), _POINTS_A_QUERY)
        ]
        found: dict[str, dict[int, bytes]] = {}
        for result in self.api.queries(statements) if spans else ():
            for series in result:
                rows = ((moment, a2b_base64(packed + "==")) for moment, packed in series["values"])
                found.setdefault(_address(series), {}).update(rows)
        return found

    def first_frame(self, points: Sequence[str], start: int, end: int) -> int | None:
        starts: list[int] = [
            series["values"][0][0]
            for measurement in (_SENSED, _IMPORTED)
            for _, series in self._select('"packed"', measurement, points, start, end, " LIMIT 1")
        ]
        return min(starts, default=None)

    def write_summaries(self, summaries: Sequence[Summary]) -> None:
        lines = []
        for summary in summaries:
            template, decimals = _row_format(tuple(summary.fields))
            values = [
                quoted(value) if isinstance(value, str) else _number(value, places)
                for value, places in zip(summary.fields.values(), decimals, strict=True)
            ]
            fields = template % tuple(values)
            lines.append(f"{summary.grain!s},{_tags(summary.point)} {fields} {summary.start}")
        self._write_all(lines)

    def summaries(
        self, grain: Grain, points: Sequence[str], start: int, end: int
    ) -> dict[str, list[Summary]]:
        found: dict[str, list[Summary]] = {point: [] for point in points}
        for address, series in self._select("*", grain, points, start, end):
            found[address] += _summaries(address, grain, series)
        return found

    def stations(self) -> list[str]:
        return sorted(self._tag_values("station", [_SENSED, _IMPORTED, *Grain], []))

    def points(self, station: str) -> list[str]:
        return self._addresses([_SENSED, _IMPORTED, *Grain], station)

    def move(self, former: str, present: str) -> None:
        """Copies the rows, since a tag cannot be changed. InfluxDB 3 cannot delete the originals."""
        for measurement in (_SENSED, _IMPORTED, *Grain):
            field = _NAMES if isinstance(measurement, Grain) else "packed"
            copied, last = self._copy(measurement, former, present)
            while copied and self.api.major_version != 3:
                rows = f'FROM "{measurement}" WHERE {_of_points([former])} AND time <= {last}s'
                counted = self.api.query(f'SELECT count("{field}") {rows}')
                if not counted or counted[0]["values"][0][1] <= copied:
                    self.api.query(f"DELETE {rows}")
                    break
                # A backlog has arrived among the rows that were copied already.
                copied, last = self._copy(measurement, former, present)

    def _copy(self, measurement: str, former: str, present: str) -> tuple[int, int]:
        """Returns how many rows there were, and the time of the last."""
        copied = last = 0
        for page in self._pages("*", measurement, former):
            names = page["columns"]
            lines = []
            for row in page["values"]:
                fields = (
                    f"{name}={quoted(value) if isinstance(value, str) else value}"
                    for name, value in zip(names, row, strict=True)
                    if value is not None and name not in _NO_FIELDS
                )
                lines.append(f"{measurement},{_tags(present)} {','.join(fields)} {row[0]}")
            self._write_all(lines)
            copied, last = copied + len(lines), page["values"][-1][0]
        return copied, last

    def _write_all(self, lines: Sequence[str]) -> None:
        for reason in self.api.write(lines).values():
            raise UnavailableError(reason)

    def every_frame(self, station: str) -> Iterator[tuple[str, Frame]]:
        for measurement in (_SENSED, _IMPORTED):
            for address in self._addresses([measurement], station):
                for page in self._pages('"packed"', measurement, address):
                    starts, texts = zip(*page["values"], strict=True)
                    for frame in unpack(starts, [a2b_base64(text + "==") for text in texts]):
                        yield address, frame

    def every_summary(self, station: str, grains: Iterable[Grain] = Grain) -> Iterator[Summary]:
        for grain in grains:
            for address in self._addresses([grain], station):
                for page in self._pages("*", grain, address):
                    yield from _summaries(address, grain, page)

    def expire(self, stations: Sequence[str], frames_before: int, summaries_before: int) -> bool:
        if self.api.major_version == 3:
            return False
        ends = [(name, "packed", frames_before) for name in (_SENSED, _IMPORTED)]
        for measurement, field, before in [*ends, *((grain, _NAMES, summaries_before) for grain in Grain)]:
            rows = f'FROM "{measurement}" WHERE {_any_of("station", set(stations))} AND time < {before}s'
            # Even a DELETE of nothing interrupts the compaction of every shard.
            if stations and self.api.query(f'SELECT "{field}" {rows} LIMIT 1'):
                self.api.query(f"DELETE {rows}")
        return True

    def _tag_values(self, tag: str, measurements: list[str], conditions: list[str]) -> set[str]:
        # With no time named, InfluxDB 3 looks at the last day only.
        conditions = [*conditions, "time >= 0"] if self.api.major_version == 3 else conditions
        where = f" WHERE {' AND '.join(conditions)}" if conditions else ""
        source = ", ".join(f'"{name}"' for name in measurements)
        found = self.api.query(f'SHOW TAG VALUES FROM {source} WITH KEY = "{tag}"{where}')
        return {row[-1] for series in found for row in series.get("values", [])}

    def _addresses(self, measurements: list[str], station: str) -> list[str]:
        ids = self._tag_values("point", measurements, [_any_of("station", {station})])
        return [f"{station}/{point}" for point in sorted(ids)]

    def _pages(self, fields: str, measurement: str, address: str) -> Iterator[dict[str, Any]]:
        rows, since = f'SELECT {fields} FROM "{measurement}" WHERE {_of_points([address])}', 0
        while page := self.api.query(f"{rows} AND time >= {since}s LIMIT {_PAGE}"):
            yield page[0]
            since = page[0]["values"][-1][0] + 1

    def _select(
        self, fields: str, measurement: str, points: Sequence[str], start: int, end: int, limit: str = ""
    ) -> Iterator[tuple[str, dict[str, Any]]]:
        span_s = _VERSION_3_SPAN_S if self.api.major_version == 3 else max(end - start, 1)
        points = list(dict.fromkeys(points))
        for first in range(0, len(points), _POINTS_A_QUERY):
            wanted = set(points[first : first + _POINTS_A_QUERY])
            few_rows = len(wanted) > 1 and end - start <= _SHORT_SPAN_S
            where = _of_stations(wanted) if few_rows else _of_points(wanted)
            for since in range(start, end, span_s):
                during = f"time >= {since}s AND time < {min(since + span_s, end)}s"
                statement = f'SELECT {fields} FROM "{measurement}" WHERE {where} AND {during}'
                for series in self.api.query(f'{statement} GROUP BY "station", "point"{limit}'):
                    if (address := _address(series)) in wanted:
                        yield address, series

    def close(self) -> None:
        self.api.close()
