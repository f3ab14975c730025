"""Saving a file and importing it, as a person does."""

import io
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl

from quietheat_core.quantities import Sensor
from quietheat_ingest.importing.meter.framing import frames_of, row_lengths
from quietheat_ingest.importing.meter.log import read_log
from quietheat_ingest.importing.meter.options import Options
from quietheat_store.levels.packing import unpack
from testbed.command import quietheat
from testbed.station import BEDROOM, SITE, at, point

METER_FILES = Path(__file__).with_name("meter_files")
"""Files in the layouts of real meters and loggers. Every number in them is invented."""
FLOOR, PUMP = "north-3/floor", "north-3/pump"
POINTS = SITE + point("floor", "floor", 'building = "residential"') + point("pump", "machine_base")


def log_text(start, step_s, values, heading="time,LAeq"):
    """Rows from `start`, a time of day on 15 January 2026. None leaves a row out."""
    zone, lines = ZoneInfo("Asia/Shanghai"), [heading]
    for index, value in enumerate(values):
        if value is not None:
            wall = datetime.fromtimestamp(at(start) + index * step_s, zone).replace(tzinfo=None)
            lines.append(f"{wall.isoformat()},{value}")
    return "\n".join(lines) + "\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def rows_of(log, name="laeq"):
    """Each row as (seconds after 23:00, its length, its level)."""
    series = log.readings[name]
    return [
        (start / 1000 - at("23:00"), (end - start) / 1000, value)
        for start, end, value in zip(
            series.start_ms.tolist(), series.end_ms.tolist(), series.values.tolist(), strict=True
        )
    ]


def frames_from(readings, sensor, start, end):
    """Return the frames that an import would store."""
    packed = frames_of(readings, row_lengths(readings), sensor, start, end)
    return unpack([one.start for one in packed], [one.data for one in packed])


class Desk:
    def __init__(self, folder):
        self.folder, self.site = folder, folder / "site.toml"
        self.site.write_text(POINTS, encoding="utf-8")
        self.options = ["--site", self.site, "--data", folder]

    def save(self, content, name="log.csv"):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def read(self, content, sensor=Sensor.SOUND, site_zone="Asia/Shanghai", **options):
        return read_log(
            self.save(content), sensor, ZoneInfo(site_zone), at("2026-12-01T12:00"), Options(**options)
        )

    def run(self, content, *more, point=BEDROOM, name="log.csv"):
        path = self.save(content, name) if isinstance(content, str | bytes) else content
        return quietheat("import", "--point", point, path, *more, *self.options)

    def store(self, content, *more, **where):
        return self.run(content, "--json", *more, **where).json()

    def ask(self, command, start, end, point=BEDROOM):
        span = [text if "T" in text else f"2026-01-15T{text}" for text in (start, end)]
        return quietheat(
            command, "--point", point, "--from", span[0], "--to", span[1], "--json", *self.options
        ).json()

    def levels(self, start="22:00", end="23:59", point=BEDROOM):
        return self.ask("levels", start, end, point)
