"""One minute of one point: what was heard, and how much of it was the station's."""

from enum import StrEnum
from functools import lru_cache

from msgspec import Struct, field

from quietheat_core.frame import Flag, Tone
from quietheat_core.levels import to_db
from quietheat_core.periods import MINUTE_S
from quietheat_core.quantities import Quantity
from quietheat_evaluation.judging.tones import energies
from quietheat_evaluation.judging.verdict import Evidence, Reason, Remedy, Source

_TELLING = 0.1
"""A line names its machine if it has this share of the strongest one's energy."""


class Character(StrEnum):
    """The three kinds of vibration that GB 10071 reads differently."""

    STEADY = "steady"
    IMPACT = "impact"
    RANDOM = "random"


class Tie(Struct, frozen=True, gc=False):
    """A line at a receiver that follows a machine's."""

    reference: str
    hz: float
    level_db: float
    """Its energy above the local floor, unweighted, over the minute."""
    gain_db: float | None = None
    """Its level less that at the reference, where both are steady and clear."""


class MinuteFeatures(Struct, frozen=True, kw_only=True, gc=False):
    """What the frames of one minute say, beside those of the ten minutes before it."""

    start: int
    length: int = MINUTE_S
    """Other than a minute only at the edge of an asked time."""
    seconds: float
    valid_s: float
    """Measured with no fault flagged; 0 if that was under half of the minute."""
    measured: dict[Quantity, float]
    """Nothing excluded."""
    steady: dict[Quantity, float]
    """Of the valid time, without passing sounds."""
    passing: dict[Quantity, int] = field(default_factory=dict)
    """The seconds that `steady` leaves out: bit 0 is the first second."""
    unsteady: frozenset[Quantity] = frozenset()
    """Where passing sounds left no steady level to read, so that `steady` is only an upper bound."""
    recurring: dict[Quantity, float] = field(default_factory=dict)
    """`steady` with the sounds that recur alike put back, where there were any."""
    tones: tuple[Tone, ...] = ()
    """Those that last through the minute."""
    speed_hz: float | None = None
    """At a reference, the speed of its machine's shaft."""
    ties: tuple[Tie, ...] = ()
    follows: str | None = None
    """The reference with which the level has lately risen and fallen."""
    stepped: dict[Quantity, float] = field(default_factory=dict)
    """The difference that this reference makes in the minute."""
    single_step: bool = False
    character: Character = Character.STEADY
    readings: tuple[float, ...] = ()
    """The maxima of impacts, or samples of random vibration."""
    flags: frozenset[Flag] = frozenset()

    def most(self, quantity: Quantity) -> float:
        """Return all that was heard of a quantity, less the passing sounds of a household."""
        return self.recurring.get(quantity) or self.steady[quantity]

    def lines_db(self, quantity: Quantity) -> float:
        """Return what the tied lines alone read in a quantity."""
        return _weighed(self.ties, quantity)[0]

    def telling(self, quantity: Quantity) -> tuple[Tie, ...]:
        """Return the tied lines that matter to a quantity."""
        return _weighed(self.ties, quantity)[1]


@lru_cache(maxsize=256)
def _weighed(ties: tuple[Tie, ...], quantity: Quantity) -> tuple[float, tuple[Tie, ...]]:
    parts = energies(ties, quantity)
    least = _TELLING * max(parts, default=0.0)
    return to_db(sum(parts)), tuple([tie for tie, part in zip(ties, parts, strict=True) if part > least])


class Share(Struct, frozen=True, kw_only=True, gc=False):
    """The station's part in one quantity."""

    level: float | None = None
    """What is established as the station's. None where nothing is."""
    at_most: float | None = None
    """What it may be, where `doubt` keeps that from being established."""
    doubt: Reason | None = None
    source: Source = Source.UNCONFIRMED
    evidence: Evidence | None = None
    background: float | None = None
    lasting: bool = False
    """The level was read over many minutes, so it needs no repeating to fail."""

    @property
    def highest(self) -> float | None:
        return self.level if self.at_most is None else self.at_most


class Minute(Struct, frozen=True, kw_only=True, gc=False):
    heard: MinuteFeatures
    shares: dict[Quantity, Share]
    """Empty where the minute cannot be used."""
    void: Reason | None = None
    """Why it cannot."""
    machines: tuple[str, ...] = ()
    """The ids of the reference points whose machines the sound is ascribed to."""
    running: bool | None = None
    """At a reference point, whether its machine ran. None if that is not known."""
    remedy: Remedy | None = None
    """At a receiver, what would tell the station from other sound. None where a path already does."""
    moved_db: float | None = None
    """How far a path's gain has moved, in the minute in which that is found; 0 when it is back or new."""

    @property
    def speed_hz(self) -> float | None:
        return self.heard.speed_hz if self.running else None

    @property
    def tones_hz(self) -> tuple[float, ...]:
        """The lines that tie the sound to the machines."""
        return tuple(tie.hz for tie in self.heard.ties) if self.machines else ()

    @property
    def passing_s(self) -> int:
        passing = self.heard.passing
        return 0 if self.void else (passing.get(Quantity.LAEQ) or passing.get(Quantity.VLZ, 0)).bit_count()

    @property
    def start(self) -> int:
        return self.heard.start

    @property
    def valid_s(self) -> float:
        return 0.0 if self.void else self.heard.valid_s
