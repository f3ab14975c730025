"""A fleet's stored night. Two stations are really ingested and judged, and their rows are then copied."""

import time
from contextlib import closing

from benchmarks.fleet_agents import template
from benchmarks.fleet_load import LOUD_DB, MINUTES_TO_FAIL
from benchmarks.fleet_servers import Broker, SiteService, bare_register
from benchmarks.fleet_station import site_text, station_frames
from benchmarks.ingest import drain
from quietheat_core.frame import FRAME_S
from quietheat_core.periods import HOUR_S, MINUTE_S, minute_of
from quietheat_evaluation.judging.baseline import LOOK_BACK_S
from quietheat_evaluation.judging.recent import WINDOW_S
from quietheat_store.levels.influx import quoted
from quietheat_store.levels.influx_api import InfluxApi, parse_influx
from quietheat_store.register import progress
from testbed.servers import Influx, wait_for

_QUIET, _LOUD = "seed-quiet", "seed-loud"
_NIGHT_S = 6 * HOUR_S
_STATIONS_A_WRITE = 4


class History:
    def __init__(self, python, folder, zone):
        self.zone, self._end = zone, minute_of(time.time()) - MINUTE_S
        folder.mkdir()
        (folder / "site.toml").write_text(site_text([_QUIET, _LOUD], zone))
        with Broker(folder / "broker") as broker, Influx(folder / "influx") as influx:
            named = "--mqtt", broker.url, "--influx", f"{influx.url}/seed"
            with SiteService(python, "ingest", folder, *named):
                drain(broker, self._messages())
            with (
                SiteService(python, "evaluate", folder, *named),
                bare_register(folder) as register,
                register.connect() as connection,
            ):
                wait_for(lambda: not progress.marked(connection), "the seeds' night", 600)
            with closing(InfluxApi(parse_influx(named[-1], "influx"))) as api:
                self._rows = {seed: list(_rows(api, seed)) for seed in (_QUIET, _LOUD)}

    def _messages(self):
        start, count = self._end - _NIGHT_S, _NIGHT_S // FRAME_S
        quiet, loud = (station_frames(0, start, count, loud=one, loud_db=LOUD_DB) for one in (False, True))
        turn = count - (MINUTES_TO_FAIL - 1) * MINUTE_S // FRAME_S
        frames = {f"{_QUIET}/{point}": own for point, own in quiet.items()}
        frames |= {f"{_LOUD}/{point}": own[:turn] + loud[point][turn:] for point, own in quiet.items()}
        return {address: [template(one) % one.start for one in own] for address, own in frames.items()}

    def write(self, database, stations, loud, end, whole):
        """Store the night up to `end`. After the first `whole` stations, only what judging looks back on."""
        reaches_s = {
            True: {"frame": HOUR_S + WINDOW_S, "minute": _NIGHT_S},
            False: {"frame": WINDOW_S, "minute": LOOK_BACK_S},
        }
        texts = {
            (seed, is_whole): "\n".join(self._lines(seed, reach_s, end))
            for seed in self._rows
            for is_whole, reach_s in reaches_s.items()
        }
        seeds = [_LOUD if station in loud else _QUIET for station in stations]
        with closing(InfluxApi(parse_influx(database, "influx"))) as api:
            for first in range(0, len(stations), _STATIONS_A_WRITE):
                some = range(first, min(first + _STATIONS_A_WRITE, len(stations)))
                assert not api.write(
                    [texts[seeds[n], n < whole].replace(seeds[n], stations[n]) for n in some]
                )

    def _lines(self, seed, reach_s, end):
        """Hours and periods keep their starts, which the calendar fixes."""
        for measurement, row, moment in self._rows[seed]:
            if measurement not in reach_s:
                yield f"{row} {moment}"
            elif moment >= self._end - reach_s[measurement]:
                yield f"{row} {moment + end - self._end}"


def _rows(api, station):
    """Yield each row's measurement, its line without the time, and its time."""
    for series in api.query(
        f"SELECT * FROM frame, minute, hour, period WHERE station = '{station}' GROUP BY *"
    ):
        key = "{name},point={point},station={station}".format(name=series["name"], **series["tags"])
        for moment, *values in series["values"]:
            fields = ",".join(
                f"{name}={quoted(value) if isinstance(value, str) else value}"
                for name, value in zip(series["columns"][1:], values, strict=True)
                if value is not None
            )
            yield series["name"], f"{key} {fields}", moment
