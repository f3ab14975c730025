"""A site, frames and stores to judge them in, with a clock that the test sets."""

import email
import email.policy
import tempfile
from contextlib import closing, contextmanager
from datetime import datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from quietheat_core import messages
from quietheat_core.frame import Frame
from quietheat_core.quantities import MAIN_QUANTITY, Quantity, Sensor, combine
from quietheat_core.site import load_site
from quietheat_evaluation.alerting.notifier import Notifier
from quietheat_evaluation.alerting.transports import Folder
from quietheat_evaluation.evaluator.evaluator import Evaluator
from quietheat_evaluation.history.assessment import assess
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_ingest.intake import take_in
from quietheat_store.levels.sqlite import SqliteLevels
from quietheat_store.register import Register, progress

BEDROOM = "north-3/bedroom-101"
SITE = """
timezone = "Asia/Shanghai"
language = "en"

[[station]]
id = "north-3"
name = "北区3号换热站"
operation = "seasonal"
season = { start = "11-15", end = "03-15" }
commissioned = 2024-10-20
notify = ["duty@example.org"]

[[station.point]]
id = "bedroom-101"
role = "room"
building = "residential"
room = "A"
"""


def point(point_id, role, more=""):
    """A point to append to SITE."""
    return f'\n[[station.point]]\nid = "{point_id}"\nrole = "{role}"\n{more}\n'


def at(text, zone="Asia/Shanghai"):
    """`23:00` is on 15 January 2026; any other day is written in full."""
    wall = datetime.fromisoformat(text if "T" in text else f"2026-01-15T{text}")
    return int(wall.replace(tzinfo=wall.tzinfo or ZoneInfo(zone)).timestamp())


def frames(start, minutes, *, tones=(), lines=(), flags=(), **levels):
    """`frames(at("23:00"), 8, laeq=36)`. Levels, tones and lines may be functions of the seconds since."""
    series = {
        Quantity[name.upper()] if name.upper() in Quantity.__members__ else Quantity(name): level
        for name, level in levels.items()
    }
    sensor = Sensor.VIBRATION if series.keys() & {Quantity.VLZ, Quantity.VELOCITY} else Sensor.SOUND
    made = []
    for offset in range(0, round(minutes * 60), 10):
        traces = {
            quantity: tuple(
                float(level(offset + second) if callable(level) else level) for second in range(10)
            )
            for quantity, level in series.items()
        }
        made.append(
            Frame(
                start=start + offset,
                sensor=sensor,
                levels={
                    quantity: round(combine(quantity, trace, [1] * 10), 3)
                    for quantity, trace in traces.items()
                },
                traces={
                    quantity: tuple(round(level, 1) for level in trace)
                    for quantity, trace in traces.items()
                    if quantity in (MAIN_QUANTITY[sensor], Quantity.VLZMAX) or quantity.startswith("octave")
                },
                tones=tuple(tones(offset) if callable(tones) else tones),
                lines=tuple(lines(offset) if callable(lines) else lines),
                flags=frozenset(flags),
            )
        )
    return made


class Bench:
    """Ingest, the evaluator and a mail folder, with no broker in between."""

    def __init__(self, folder, levels, register, site_text):
        self.folder, self.levels, self.register = folder, levels, register
        self.now = at("2026-12-01T12:00")
        self.set_site(site_text)
        self.restart()

    def set_site(self, text):
        (self.folder / "site.toml").write_text(text, encoding="utf-8")
        self.site = load_site(self.folder / "site.toml")
        self.repository = SiteRepository(self.site, self.levels, self.register, lambda: self.now)

    def restart(self):
        self.evaluator = Evaluator(lambda: self.repository)

    @property
    def options(self):
        """For a command on the same embedded stores."""
        return ["--site", self.folder / "site.toml", "--data", self.folder]

    def send(self, address, sent):
        topic = messages.topic(messages.Channel.FRAME, address)
        batch = [(topic, messages.FRAME.encode(frame)) for frame in sent]
        taken = take_in(batch, self.site, self.levels, self.register, self.now)
        assert not taken.refusals

    def overwrite(self, address, sent):
        """Replace stored frames on purpose, as a replay after a wrong calibration does."""
        assert not self.levels.write_frames([(address, frame) for frame in sent])
        spans = [(address.partition("/")[0], frame.start, frame.start + 10) for frame in sent]
        with self.register.write() as connection:
            progress.mark(connection, spans, self.now)

    def judge(self):
        self.evaluator.catch_up()

    def assess(self, start, end, **options):
        return [
            one
            for station in self.site.stations
            for one in assess(self.repository, station, start, end, **options)
        ]

    def verdict(self, start, end, address=BEDROOM):
        (only,) = [one for one in self.assess(start, end) if one.point == address]
        return only

    def mails(self):
        Notifier(lambda: self.repository, Folder(self.folder / "mail")).send_due()
        return read_mails(self.folder / "mail")


def read_mails(folder):
    paths = sorted(folder.glob("*.eml"))
    return [email.message_from_bytes(path.read_bytes(), policy=email.policy.default) for path in paths]


def check_of(verdict, quantity="laeq", **limit):
    (only,) = [
        check
        for check in verdict.checks
        if check.quantity == quantity
        and all(getattr(check.limit, key) == value for key, value in limit.items())
    ]
    return only


@cache
def _empty_register():
    """The migrations would take longer than most tests do, so they run once."""
    with tempfile.TemporaryDirectory() as folder:
        with closing(Register(path := Path(folder, "register.sqlite"))) as register, register.read():
            pass
        return path.read_bytes()


@contextmanager
def open_bench(folder, site_text=SITE, levels=None):
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "register.sqlite").exists():
        (folder / "register.sqlite").write_bytes(_empty_register())
    levels = levels or SqliteLevels(folder / "levels.sqlite")
    with closing(levels), closing(Register(folder / "register.sqlite")) as register:
        yield Bench(folder, levels, register, site_text)
