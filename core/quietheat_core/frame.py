"""The frame: 10 s of one point, as levels. Audio is never part of it."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from quietheat_core.bands import THIRDS
from quietheat_core.quantities import QUANTITIES_OF, Quantity, Sensor
from quietheat_core.text import N_, Text

FRAME_S = 10
MAX_TONES = 8
MAX_LINES = 20
HIGHEST_TONE_HZ = 4000
LEVEL_RANGE_DB = (-100, 250)
_THIRDS = frozenset(THIRDS)

Level = Annotated[float, Field(ge=LEVEL_RANGE_DB[0], le=LEVEL_RANGE_DB[1], allow_inf_nan=False)]


class Flag(StrEnum):
    """Stored frames refer to a flag by its place here, and have room for 11. Add new ones at the end."""

    CLIPPED = "clipped"
    GAP = "gap"
    """Samples were lost, by an overrun or an interruption."""
    DEAD = "dead"
    """The sensor gave digital silence."""
    STUCK = "stuck"
    """The sensor repeated itself."""
    CLOCK = "clock"
    """The time of the frame could not be checked against a synchronised clock."""
    NARROW_BAND = "narrow_band"
    """The sensor does not reach 1000 Hz, so the velocity is a lower bound."""
    IMPORTED = "imported"
    """From a meter's log, not from a Quietheat sensor."""
    COARSE = "coarse"
    """From a log whose rows are longer than the minute that is judged."""


FAULTS = frozenset({Flag.CLIPPED, Flag.GAP, Flag.DEAD, Flag.STUCK, Flag.CLOCK})
"""A frame with any of these is stored, but no verdict rests on it."""


@dataclass(frozen=True, slots=True)
class Tone:
    """A narrow peak of the spectrum. Its level is unweighted: sound pressure, or acceleration."""

    hz: Annotated[float, Field(gt=0, le=HIGHEST_TONE_HZ)]
    level_db: Level
    prominence_db: Level
    """How far the peak stands above the spectrum beside it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Frame:
    """Which point a frame belongs to is not in it: the topic says so."""

    start: Annotated[int, Field(ge=0, lt=2**33)]
    """Seconds since 1970, UTC; a multiple of 10."""
    sensor: Sensor
    seconds: Annotated[float, Field(gt=0, le=FRAME_S)] = float(FRAME_S)
    """How much of the 10 s was measured."""
    levels: dict[Quantity, Annotated[float, Field(ge=-100, le=10_000, allow_inf_nan=False)]]
    """Over the measured time. What the instrument does not deliver is absent."""
    traces: dict[Quantity, tuple[Level | None, ...]] = field(default_factory=dict)
    """Ten 1 s levels each, None where not measured: LAeq and the judged octaves, or VLz and its maxima."""
    thirds: dict[str, Level] = field(default_factory=dict)
    tones: Annotated[tuple[Tone, ...], Field(max_length=MAX_TONES)] = ()
    """The strongest of the `lines`, to 0.01 Hz."""
    lines: Annotated[tuple[Tone, ...], Field(max_length=MAX_LINES)] = ()
    """The clearest peaks, to 0.001 Hz and in order of frequency. Agents before 0.2 send only `tones`."""
    flags: frozenset[Flag] = frozenset()

    @property
    def valid(self) -> bool:
        return self.flags.isdisjoint(FAULTS)


def frame_fault(frame: Frame) -> Text | None:
    """Return what is wrong with a frame beyond the types and ranges of its fields, if anything."""
    if frame.start % FRAME_S:
        return N_("start: {start} is not a multiple of 10 s").filled(start=frame.start)
    if foreign := (frame.levels.keys() | frame.traces.keys()) - QUANTITIES_OF[frame.sensor]:
        cause = N_("levels: {names} cannot come from a {sensor} sensor")
        return cause.filled(names=", ".join(sorted(foreign)), sensor=frame.sensor)
    if frame.valid and not frame.levels:
        return N_("levels: empty, in a frame that no flag marks as faulty")
    for quantity, value in frame.levels.items():
        if value < 0 if quantity is Quantity.VELOCITY else value > LEVEL_RANGE_DB[1]:
            return N_("levels.{name}: {value} is out of range").filled(name=quantity, value=value)
    for quantity, trace in frame.traces.items():
        if len(trace) != FRAME_S:
            cause = N_("traces.{name}: expected 10 values, got {count}")
            return cause.filled(name=quantity, count=len(trace))
    if not _THIRDS.issuperset(frame.thirds):
        cause = N_("thirds: {band!r} is not a nominal band frequency")
        return cause.filled(band=min(frame.thirds.keys() - _THIRDS))
    return None
