"""The two bounds on the station's part in what one receiver heard in a minute."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from quietheat_core.frame import Flag
from quietheat_core.levels import SILENCE_DB, energy_sum
from quietheat_core.quantities import LINEAR, MAIN_QUANTITY, MAXIMA, Quantity
from quietheat_core.site import Point
from quietheat_evaluation.judging.background import Entered, corrected
from quietheat_evaluation.judging.impacts import Readings
from quietheat_evaluation.judging.machines import Machines
from quietheat_evaluation.judging.minute import Character, Minute, MinuteFeatures, Share
from quietheat_evaluation.judging.prediction import Prediction, bounds
from quietheat_evaluation.judging.rules import Rules
from quietheat_evaluation.judging.tones import is_mains, tones_db
from quietheat_evaluation.judging.verdict import Evidence, Reason, Remedy, Source

_DEPENDENT = MAXIMA | LINEAR
_NEAR_FLOOR_DB = 3.0
_MOSTLY_DB = 3.0
"""Within this of the steady level, the station makes at least half of it."""
_ADDS_DB = 0.5
"""Steps and paths are named as evidence where they add this much to the lines."""
_CREST_DB = 10.0
"""How far the maximum of a station that a path has cleared may lie above its level."""
_HUM_DB = 14.0
"""The tones of real pumps and fans lie up to this far under their level."""


@dataclass(frozen=True, slots=True)
class Shares:
    rules: Rules
    point: Point
    heard: MinuteFeatures
    machines: Machines
    predictions: Sequence[Prediction]
    entered: Mapping[Quantity, Entered]
    readings: Readings

    @property
    def _has_references(self) -> bool:
        """A meter's log from a time when no reference measured is judged as at a station that has none."""
        return bool(self.machines.activity_db if Flag.IMPORTED in self.heard.flags else self.rules.references)

    def minute(self) -> Minute:
        """Return the minute with the station's share of each quantity."""
        heard, main = self.heard, MAIN_QUANTITY[self.point.sensor]
        if self.machines.stopped and (self.machines.plant_db or not _sounds_like_a_machine(heard, main)):
            return Minute(heard=heard, shares=dict.fromkeys(heard.steady, Share(source=Source.OTHER)))
        shares, named, floors = {}, list[str](), self.point.noise_floors()
        for quantity in (one for one in heard.steady if one not in _DEPENDENT):
            share = self._untied(quantity, floors.get(quantity, -math.inf))
            shares[quantity] = self._tied(quantity, share, named) if self._has_references else share
        shares |= {
            one: self._dependent(one, shares.get(main), main) for one in heard.steady if one in _DEPENDENT
        }
        bases = set(named) - self.machines.plant_db.keys()
        return Minute(
            heard=heard, shares=shares, machines=tuple(sorted(bases or set(named))), remedy=self._remedy(main)
        )

    def _untied(self, quantity: Quantity, floor_db: float) -> Share:
        """Return the share as if the station had no reference: what is steady counts, less the background."""
        heard, entered = self.heard, self.entered.get(quantity)
        steady_db, most_db, lasting = heard.steady[quantity], heard.most(quantity), False
        unclear = Reason.MASKED if quantity in heard.unsteady else None
        if quantity is Quantity.VLZ and heard.character is not Character.STEADY:
            lasting, reading_db = heard.character is Character.RANDOM, self.readings.reading_db(heard)
            unclear = Reason.TOO_SHORT if reading_db is None else None
            most_db = max(heard.readings, default=steady_db) if reading_db is None else reading_db
            steady_db = max(reading_db or SILENCE_DB, SILENCE_DB if lasting else steady_db)
            most_db = max(most_db, steady_db)
        if most_db - floor_db <= _NEAR_FLOOR_DB + 1e-6:
            return Share(at_most=most_db, doubt=Reason.NEAR_FLOOR)
        # A background that is louder than all that is heard now has gone away.
        entered = entered if entered and entered.level_db <= most_db + _MOSTLY_DB else None
        level, most = corrected(self.point.sensor, steady_db, entered)
        if most_db != steady_db:
            most = corrected(self.point.sensor, most_db, entered)[1]
        doubt = unclear or (Reason.HIGH_BACKGROUND if level is None else Reason.UNCLEAR_SOURCE)
        if unclear is Reason.MASKED or steady_db - max(floor_db, SILENCE_DB) <= _NEAR_FLOOR_DB + 1e-6:
            level = None
        return _share(level, most, doubt, background=entered.level_db if entered else None, lasting=lasting)

    def _tied(self, quantity: Quantity, untied: Share, named: list[str]) -> Share:
        """Return the share at a station with references, and add the machines that it rests on to `named`."""
        heard, found = self.heard, bounds(self.predictions, self.heard, quantity)
        steps_db = found.steps_db
        if steps_db > SILENCE_DB and heard.follows not in self.machines.plant_db:
            # The steady lines of other machines are in both sides of a step, so they add to it.
            beside = [tie for tie in heard.ties if tie.reference != heard.follows and tie.gain_db is not None]
            steps_db = energy_sum([steps_db, tones_db(beside, quantity)])
        struck = (
            quantity is Quantity.VLZ and heard.character is not Character.STEADY and steps_db > SILENCE_DB
        )
        if struck:
            steps_db = untied.level or SILENCE_DB
        entered = self.entered.get(quantity)
        by_hand = untied.level if untied.background is not None and entered and entered.same_period else None
        ways = (
            (Evidence.LINES, found.lines_db, [tie.reference for tie in heard.telling(quantity)]),
            (Evidence.STEPS, steps_db, [heard.follows or ""]),
            (Evidence.PATH, found.path_db, found.stepped),
            (Evidence.BACKGROUND, by_hand or SILENCE_DB, ()),
        )
        level_db, evidence = SILENCE_DB, None
        for way, own_db, machines in ways:
            if own_db > level_db + _ADDS_DB:
                evidence = way
                named += machines
            level_db = max(level_db, own_db)
        heard_db = untied.highest or SILENCE_DB
        level_db = min(level_db, max(heard.most(quantity), heard_db))
        cleared = bool(self.machines.plant_db) and found.most_db < heard_db and not struck
        doubt = untied.doubt if untied.doubt not in (None, Reason.MASKED) else Reason.UNCLEAR_SOURCE
        source = Source.STATION if evidence else Source.OTHER if cleared else Source.UNCONFIRMED
        return _share(
            level_db if evidence else None,
            found.most_db if cleared else heard_db,
            doubt,
            source=source,
            evidence=evidence,
            background=untied.background,
            lasting=untied.lasting and struck,
        )

    def _dependent(self, quantity: Quantity, main: Share | None, main_quantity: Quantity) -> Share:
        """Return the share of a maximum or a velocity, which follows that of the main quantity."""
        heard, watched = self.heard, self._has_references
        value, most = heard.steady[quantity], heard.most(quantity)
        if main is None:
            return Share(at_most=most, doubt=Reason.UNCLEAR_SOURCE) if watched else Share(level=value)
        if quantity in MAXIMA and not self.machines.watched:
            # With a reference missing, a single event may have been the station's.
            most = heard.measured[quantity]
        highest_db, steady_db = main.highest or SILENCE_DB, heard.steady[main_quantity]
        # A maximum so far above the steady level is kept only if it came with a machine's knock.
        knocks = quantity in MAXIMA and main.evidence is Evidence.STEPS and value > steady_db + _CREST_DB
        if watched and not knocks and highest_db < steady_db - _MOSTLY_DB:
            scaled = most * 10 ** ((highest_db + _CREST_DB - steady_db) / 20)
            most = min(most, scaled if quantity in LINEAR else highest_db + _CREST_DB)
        level = min(value, most) if knocks or (main.level or SILENCE_DB) >= steady_db - _MOSTLY_DB else None
        doubt = (None if level else main.doubt) or Reason.UNCLEAR_SOURCE
        return _share(level, most, doubt, 3, source=main.source, evidence=main.evidence if level else None)

    def _remedy(self, main: Quantity) -> Remedy | None:
        machines, predictions = self.machines, self.predictions
        if not self._has_references:
            return Remedy.MACHINE_SENSOR
        if not machines.watched:
            return Remedy.MEND_REFERENCE
        if not machines.plant_db:
            return Remedy.PLANT_MICROPHONE
        limit = self.rules.strictest[self.point.id].get(main, math.inf)
        if bounds(predictions, self.heard, main).most_db < limit + _ADDS_DB:
            return None
        return (
            Remedy.INSPECT_PLANT
            if predictions and all(one.new_sound for one in predictions)
            else Remedy.STOP_TEST
        )


def _sounds_like_a_machine(heard: MinuteFeatures, main: Quantity) -> bool:
    """Return whether a hum or a recurring sound leads.

    Bases that are still do not rule that out: a sensor may have come loose, or a machine may have none.
    """
    hum_db = tones_db([tone for tone in heard.tones if not is_mains(tone.hz)], main)
    return bool(heard.recurring) or hum_db > heard.steady.get(main, math.inf) - _HUM_DB


def _share(level: float | None, most: float, doubt: Reason, digits: int = 2, **more: Any) -> Share:
    """Return a share with those two bounds. `more` are its other fields."""
    level, most = None if level is None else round(level, digits), round(most, digits)
    if level is not None and most <= level:
        return Share(level=level, **more)
    return Share(level=level, at_most=most, doubt=doubt, **more)
