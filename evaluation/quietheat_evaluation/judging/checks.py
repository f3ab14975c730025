"""One limit, followed minute by minute over the asked time."""

import math
from dataclasses import dataclass, field
from typing import Self

from msgspec import Struct

from quietheat_core.limits import Basis, Limit
from quietheat_core.periods import HOUR_S, MINUTE_S
from quietheat_core.quantities import LINEAR, Quantity, excess_db, reading
from quietheat_core.site.judging import Judging
from quietheat_evaluation.judging.minute import Minute, Share
from quietheat_evaluation.judging.sustained import Reading, Spread, SustainedLevel
from quietheat_evaluation.judging.verdict import Check, Evidence, Reason, Remedy, Source, Verdict

Levels = dict[Quantity, float]


@dataclass(frozen=True, slots=True)
class Failure:
    """A check that fails as of one minute."""

    limit: Limit
    level: float
    """Rounded, as it is compared."""
    heard: float
    """All that was heard, on the same basis and rounded alike."""
    latest: float
    """The station's level in this minute."""
    since: int
    source: Source
    equivalent: bool = False
    evidence: Evidence | None = None
    machines: tuple[str, ...] = ()
    tones_hz: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Unexplained:
    """A check whose upper bound fails as of one minute, though what is established does not."""

    limit: Limit
    level: float
    since: int
    remedy: Remedy


class Outcome(Struct, frozen=True, gc=False):
    """What one minute means for one check."""

    exceeds: bool = False
    margin_db: float | None = None
    """How far the station stays under the limit: infinite where it is silent, None where that is unknown."""
    failure: Failure | None = None
    undecided: bool = False
    """The quantity was measured, but the minute neither passes nor exceeds."""
    unexplained: Unexplained | None = None
    cleared: bool = False
    """More than the limit was heard, but it was not the station's."""


_NOT_DELIVERED = Outcome()
_UNDECIDED = Outcome(undecided=True)


@dataclass(slots=True)
class Checking:
    """Follows what is established as the station's, which can fail, and what may be, which can bar a pass."""

    limit: Limit
    asked_s: int
    period_s: int
    needed_percent: float
    established: SustainedLevel | Spread
    possible: SustainedLevel | Spread
    judged_s: float = 0.0
    delivered: bool = False
    exceeding_minutes: int = 0
    others_minutes: int = 0
    doubts: dict[Reason, int] = field(default_factory=dict)
    remedy: Remedy | None = None
    background: float | None = None
    failed_at: int | None = None
    worst: Failure | None = None
    machines: set[str] = field(default_factory=set)
    confirmed: bool = False

    @classmethod
    def of(cls, limit: Limit, judging: Judging, asked_s: int, period_s: int) -> Self:
        """Return a check that has seen no minute yet."""

        def bound() -> SustainedLevel | Spread:
            if limit.basis is Basis.PERIOD:
                # An hour may stand for the period (DB21 table A.1, note 3); a shorter time may not.
                return Spread(asked_s if asked_s >= HOUR_S else period_s)
            count = (
                1
                if limit.basis is Basis.MAXIMUM
                else min(judging.exceeding_minutes, max(asked_s // MINUTE_S, 1))
            )
            by_energy = limit.basis is Basis.MINUTE and limit.quantity not in LINEAR
            return SustainedLevel(count, judging.window_minutes * MINUTE_S, by_energy)

        return cls(limit, asked_s, period_s, judging.coverage_percent, bound(), bound())

    def over(self, level: float | None) -> bool:
        value = self.limit.value
        return level is not None and level > value - 1 and reading(self.limit.quantity, level) > value

    def add(self, minute: Minute) -> Outcome:
        """Take the next minute, and return what it means."""
        limit, quantity = self.limit, self.limit.quantity
        share = minute.shares.get(quantity)
        if share is None:
            self.delivered |= quantity in minute.heard.measured
            return _UNDECIDED if self.delivered else _NOT_DELIVERED
        self.delivered = True
        self.background = self.background if share.background is None else share.background
        exceeds = self.over(share.level)
        doubtful = not exceeds and self.over(share.at_most)
        self.exceeding_minutes += exceeds
        cleared = not exceeds and not doubtful and self.over(minute.heard.steady.get(quantity))
        self.others_minutes += cleared
        if doubtful and share.doubt:
            self.doubts[share.doubt] = self.doubts.get(share.doubt, 0) + 1
            self.remedy = (
                Remedy.QUIETER_SENSOR
                if share.doubt is Reason.NEAR_FLOOR
                else minute.remedy or Remedy.STOP_TEST
            )
        # Minutes that passing sounds cover only cost coverage: every lived-in room has some.
        masked = doubtful and share.doubt is Reason.MASKED
        self.judged_s += 0.0 if masked else minute.valid_s
        heard = minute.heard.measured.get(quantity, -math.inf)
        most = lasting = None
        if share.highest is not None and not masked:
            most = self.possible.add(
                minute, share.highest, heard, limit.value, alone=share.lasting, repeat=False
            )
        if share.level is not None:
            unconfirmed = share.source is not Source.STATION
            lasting = self.established.add(
                minute, share.level, heard, limit.value, alone=share.lasting, repeat=unconfirmed
            )
        margin_db = None if doubtful else self._margin_db(share)
        if lasting and self.over(lasting.level) and (exceeds or not self.failed_at):
            return Outcome(exceeds, margin_db, self._fail(minute, share, lasting), doubtful)
        unexplained = None
        if most and self.remedy and self.over(most.level) and (doubtful or limit.basis is Basis.MINUTE):
            unexplained = Unexplained(limit, reading(quantity, most.level), most.since, self.remedy)
        return Outcome(
            exceeds and limit.basis is not Basis.PERIOD, margin_db, None, doubtful, unexplained, cleared
        )

    def _fail(self, minute: Minute, share: Share, lasting: Reading) -> Failure:
        quantity, heard = self.limit.quantity, minute.heard
        lines = heard.telling(quantity) if share.evidence else ()
        failure = Failure(
            self.limit,
            reading(quantity, lasting.level),
            reading(quantity, lasting.heard),
            reading(quantity, share.level or 0.0),
            lasting.since,
            share.source,
            lasting.equivalent,
            share.evidence,
            minute.machines,
            tuple(tie.hz for tie in lines),
        )
        self.failed_at = self.failed_at or minute.start + heard.length
        if share.source is Source.STATION:
            self.machines.update(minute.machines)
            self.confirmed = True
        if (
            self.worst is None
            or failure.level > self.worst.level
            or (failure.evidence and not self.worst.evidence)
        ):
            self.worst = failure
        return failure

    def _margin_db(self, share: Share) -> float:
        level = share.level if self.over(share.level) else share.highest
        return -excess_db(self.limit.quantity, level, self.limit.value)

    def check(self, any_valid: bool, measured: Levels, steady: Levels, station: Levels) -> Check:
        """Return the check as it stands. The three levels are those of the whole asked time."""
        quantity, worst = self.limit.quantity, self.worst
        verdict, reasons = self.verdict(any_valid)
        if self.limit.basis is Basis.PERIOD and HOUR_S <= self.asked_s < self.period_s:
            reasons += [Reason.PART_OF_PERIOD]
        most = self._over_judged_time(self.possible)
        level = self.established.highest if worst else self._over_judged_time(self.established)
        # Where nothing is established, a bound that is within the limit stands for the level.
        level = level or (most if most and not self.over(most.level) else None)
        return Check(
            limit=self.limit,
            verdict=verdict,
            exact_level=level.level if level else None,
            heard=level.heard if level else None,
            at_most=most.level if most else None,
            equivalent=bool(level and level.equivalent),
            measured=measured.get(quantity),
            steady=steady.get(quantity),
            station=station.get(quantity),
            background=self.background,
            exceeding_minutes=self.exceeding_minutes,
            doubtful_minutes=sum(self.doubts.values()),
            coverage_percent=math.floor(round(self._coverage_percent * 10, 6)) / 10,
            reasons=tuple(dict.fromkeys(reasons)),
            failed_at=self.failed_at,
            source=(Source.STATION if self.confirmed else Source.UNCONFIRMED) if worst else None,
            evidence=worst.evidence if worst else None,
            machines=tuple(sorted(self.machines)),
            tones_hz=worst.tones_hz if worst else (),
            remedy=self.remedy if verdict is Verdict.INCONCLUSIVE else None,
        )

    @property
    def _coverage_percent(self) -> float:
        return 100 * self.judged_s / self.asked_s

    def _over_judged_time(self, levels: SustainedLevel | Spread) -> Reading | None:
        if isinstance(levels, Spread) and levels.highest and self.judged_s:
            return levels.over(self.judged_s, levels.highest.since)
        return levels.highest

    def verdict(self, any_valid: bool) -> tuple[Verdict, list[Reason]]:
        """Return the verdict as it stands, and its reasons."""
        doubts = sorted(self.doubts, key=lambda doubt: -self.doubts[doubt])
        if self.worst:
            return Verdict.FAIL, [Reason.EXCEEDED, *[Reason.UNCONFIRMED_SOURCE] * (not self.confirmed)]
        if not self.delivered:
            return (Verdict.NOT_MEASURED, []) if any_valid else (Verdict.INCONCLUSIVE, [Reason.NO_DATA])
        if self.limit.basis is Basis.PERIOD and self.asked_s < HOUR_S:
            return Verdict.INCONCLUSIVE, [Reason.TOO_SHORT]
        if (most := self._over_judged_time(self.possible)) and self.over(most.level):
            short = isinstance(self.possible, Spread)
            return Verdict.INCONCLUSIVE, doubts or [Reason.LOW_COVERAGE if short else Reason.UNCLEAR_SOURCE]
        if round(self._coverage_percent, 6) < self.needed_percent:
            return Verdict.INCONCLUSIVE, [*doubts, Reason.LOW_COVERAGE]
        return Verdict.PASS, [Reason.OTHER_SOURCE] if self.others_minutes else []
