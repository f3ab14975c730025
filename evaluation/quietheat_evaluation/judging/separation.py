"""One minute of a room, a boundary or a floor, with its passing sounds taken out of each quantity."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache

from msgspec.structs import replace

from quietheat_core.bands import a_weighting_db, exact_hz
from quietheat_core.frame import FRAME_S, Frame, Tone
from quietheat_core.levels import to_db, to_energy
from quietheat_core.quantities import LINEAR, MAIN_QUANTITY, MAXIMA, OCTAVE, Quantity
from quietheat_evaluation.judging import steadiness
from quietheat_evaluation.judging.minute import MinuteFeatures
from quietheat_evaluation.judging.steadiness import Ceiling, Series
from quietheat_evaluation.judging.tones import tones_db

_FEWEST_S = 10
_SHALLOW_DIP_DB, _DEEPEST_DIP_DB = 2.5, 8.0
"""LAFmin lies 1 to 3 dB under the LAeq of steady noise, 6 under a rattling pump's, 20 under a baby's."""
_OVER_THE_DIPS_DB, _OVER_THE_LOWEST_DIP_DB = 1.0, 3.0
"""What is added to dips that agree to give the steady level, and to the lowest one to bound it."""
_DIPS_AGREE_DB, _AGREEING_SHARE, _FEWEST_DIPS = 1.5, 0.6, 3
_FLAT_DB, _FLAT_BAND_DB, _FLAT_RESTLESS_DB = 1.2, 2.0, 0.5
"""How alike the quietest seconds must be to make a floor: in dB(A), in an octave, and there under talk."""
_BEAT_DB, _BEAT_WITH_DIPS_DB = 3.2, 4.0
"""Two pumps that beat peak 3 dB above their mean. Where LAFmin can check it, more is allowed."""
_TONES_CARRY_DB = 1.5
"""Tones within this of a level are what makes it."""
_EVEN_PULSE_DB = 3.0
_TICK_PEAK_DB, _TICK_SWING_DB = 4.0, 7.5
"""How far the LAFmax of a ticking clock lies above its LAeq, and above its LAFmin."""
_TICKING_REACH_DB, _TALK_REACH_DB = 20.0, 15.0
"""An octave that adds less than this under the dB(A) holds none of a clock's, or of talk's, sound."""
_MOST_SECONDS, _WELL_UNDER_DB = 0.6, 2.0
_LOWER_EDGE_A_DB = {quantity: a_weighting_db(exact_hz(band) / 2**0.5) for band, quantity in OCTAVE.items()}
_energy = lru_cache(maxsize=4096)(to_energy)
"""1 s levels come in tenths of a decibel, so there are few of them."""


def series_of(frames: Sequence[Frame], quantity: Quantity, start: int, length: int) -> Series:
    """Return a level for each second. A frame without 1 s levels lends its own to all of its seconds."""
    series: list[float | None] = [None] * (length + 2 * FRAME_S)
    for frame in frames:
        first = frame.start - start + FRAME_S
        series[first : first + FRAME_S] = (
            frame.traces.get(quantity) or (frame.levels.get(quantity),) * FRAME_S
        )
    return series[FRAME_S : FRAME_S + length]


class Separation:
    """The main quantity is separated first, since it shows passing sounds best, and the bands follow it."""

    def __init__(
        self, frames: Sequence[Frame], whole: MinuteFeatures, tones: tuple[Tone, ...], surges: int
    ) -> None:
        """`surges` are the seconds in which the level rose with a machine's. Bit 0 is the first."""
        self._frames, self._whole, self._tones, self._surges = frames, whole, tones, surges
        self._main = MAIN_QUANTITY[frames[0].sensor]
        self._steady = dict(whole.steady)
        self._passing: dict[Quantity, int] = {}
        self._unsteady: set[Quantity] = set()
        self._restless = False
        self._ticking = False
        self.loud = 0
        """The seconds above the main quantity's steady level, whoever caused them."""
        self.followed = 0
        """Those of them that came with a machine's surge."""

    def heard(self) -> MinuteFeatures:
        quantities = [quantity for quantity in self._steady if quantity not in LINEAR]
        if self._main in quantities:
            self._separate_main()
        for quantity in quantities:
            if quantity in MAXIMA:
                self._separate_maximum(quantity)
            elif quantity is not self._main:
                self._separate_band(quantity)
        if self._ticking:
            self._unsteady.update(filter(self._may_be_the_ticking, quantities))
        return replace(
            self._whole,
            steady=self._steady,
            passing=self._passing,
            unsteady=frozenset(self._unsteady),
            tones=self._tones,
        )

    def series(self, quantity: Quantity) -> Series:
        return series_of(self._frames, quantity, self._whole.start, self._whole.length)

    def _separate_main(self) -> None:
        series = self.series(self._main)
        levels = steadiness.ranked(series)
        if not levels:
            return
        dips = sorted(
            frame.levels[Quantity.LAFMIN] for frame in self._frames if Quantity.LAFMIN in frame.levels
        )
        floor = steadiness.floor_ceiling(levels, _FLAT_DB)
        raised = self._raised(
            floor, series, levels, levels, self._main, _BEAT_WITH_DIPS_DB if dips else _BEAT_DB
        )

        def holds(ceiling: Ceiling) -> bool:
            if not dips:
                return True
            level_db = _mean(levels[: bisect_right(levels, ceiling.level_db)])
            if (
                level_db <= dips[-1] + _SHALLOW_DIP_DB
                or level_db <= tones_db(self._tones, self._main) + _TONES_CARRY_DB
            ):
                return True
            return level_db <= dips[-1] + _DEEPEST_DIP_DB and steadiness.is_even(series, ceiling.level_db)

        ceiling = raised if holds(raised) else floor
        self.loud = steadiness.above(series, ceiling.level_db) if levels[-1] > ceiling.level_db else 0
        self.followed = self.loud & self._surges
        if dips and not self.followed and not (ceiling.steady and holds(ceiling)):
            self._read_between_sounds(series, levels, dips)
        else:
            self._keep(self._main, series, self.loud & ~self.followed, ceiling.steady, self.followed)
            self._ticking = not self.followed and _ticks(self._frames)

    def _may_be_the_ticking(self, quantity: Quantity) -> bool:
        if quantity not in _LOWER_EDGE_A_DB:
            return quantity is self._main
        level_db = self._steady[quantity]
        hums = tones_db(self._tones, quantity) >= level_db - _TONES_CARRY_DB
        return (
            not hums and level_db + _LOWER_EDGE_A_DB[quantity] > self._steady[self._main] - _TICKING_REACH_DB
        )

    def _read_between_sounds(self, series: Series, levels: Sequence[float], dips: Sequence[float]) -> None:
        """Read the level from LAFmin, which reaches into the pauses where no whole second was free."""
        self._restless = True
        self._passing[self._main] = self.loud = steadiness.above(series, -math.inf)
        agreeing = [dip for dip in dips if dip <= dips[0] + _DIPS_AGREE_DB]
        if levels[int(0.9 * len(levels))] - levels[int(0.1 * len(levels))] <= _EVEN_PULSE_DB:
            # So even a pulse may be a clock, or a rattling valve.
            self._unsteady.add(self._main)
        elif len(agreeing) >= max(_AGREEING_SHARE * len(dips), _FEWEST_DIPS):
            self._steady[self._main] = round(min(agreeing[-1] + _OVER_THE_DIPS_DB, levels[0]), 2)
        else:
            self._unsteady.add(self._main)
            self._steady[self._main] = round(
                min(dips[0] + _OVER_THE_LOWEST_DIP_DB, self._steady[self._main]), 2
            )

    def _separate_band(self, quantity: Quantity) -> None:
        series = self.series(quantity)
        levels = steadiness.ranked(series)
        if not levels:
            return
        disturbed = 0 if self._restless else self._passing.get(self._main, 0)
        if not disturbed and not self._restless and levels[-1] - levels[0] <= steadiness.MARGIN_DB:
            return
        calm = steadiness.ranked(steadiness.without(series, disturbed)) if disturbed else levels
        if len(calm) < _FEWEST_S:
            calm, disturbed = levels, 0
        floor = steadiness.floor_ceiling(calm, _FLAT_RESTLESS_DB if self._restless else _FLAT_BAND_DB)
        ceiling = self._raised(floor, series, levels, calm, quantity, 0.0 if self._restless else _BEAT_DB)
        loud = steadiness.above(series, ceiling.level_db) if levels[-1] > ceiling.level_db else 0
        followed = loud & self._surges
        self._keep(quantity, series, loud & ~followed | disturbed, ceiling.steady, followed)
        # A band cannot hold more than the dB(A) that was read in the pauses leaves room for.
        if self._restless and quantity in _LOWER_EDGE_A_DB:
            most_db = self._steady[self._main] - _LOWER_EDGE_A_DB[quantity]
            if self._main in self._unsteady and self._steady[quantity] > most_db - _TALK_REACH_DB:
                self._unsteady.add(quantity)
            if self._steady[quantity] > most_db:
                self._steady[quantity] = round(most_db, 2)
                self._unsteady.add(quantity)

    def _raised(
        self,
        floor: Ceiling,
        series: Series,
        levels: Sequence[float],
        calm: Sequence[float],
        quantity: Quantity,
        top_db: float,
    ) -> Ceiling:
        """Return the floor's ceiling, or a higher one where a machine cycles or beats."""
        # Nothing that a machine holds, sways or beats can then lie above the ceiling.
        if levels[int(_MOST_SECONDS * len(levels))] <= floor.level_db - _WELL_UNDER_DB:
            return floor
        machine_db = max(
            steadiness.held_ceiling(series, levels),
            steadiness.swaying_ceiling(calm, top_db),
            steadiness.tone_ceiling(calm, tones_db(self._tones, quantity)),
        )
        steady = floor.steady or machine_db >= floor.level_db - steadiness.SLACK_DB
        return Ceiling(max(floor.level_db, machine_db), steady)

    def _separate_maximum(self, quantity: Quantity) -> None:
        """Keep the maximum of the frames that nothing passing disturbed."""
        passing, start = self._passing.get(self._main, 0), self._whole.start
        if not passing:
            return
        # A sound's decay reaches into the next second, which may lie in the next frame.
        passing |= passing << 1 | passing << 2
        free = [
            frame.levels[quantity]
            for frame in self._frames
            if quantity in frame.levels and not passing << FRAME_S >> (frame.start - start + FRAME_S) & 0x3FF
        ]
        self._steady[quantity] = max(free, default=min(self._steady[self._main], self._steady[quantity]))

    def _keep(self, quantity: Quantity, series: Series, passing: int, steady: bool, followed: int) -> None:
        if not steady and not followed:
            self._unsteady.add(quantity)
        if not passing:
            return
        if kept := [level for level in steadiness.without(series, passing) if level is not None]:
            self._passing[quantity] = passing
            self._steady[quantity] = round(_mean(kept), 2)


def _ticks(frames: Sequence[Frame]) -> bool:
    """Return whether seconds that are alike hide sharp pulses, as of a clock."""
    found = False
    for frame in frames:
        levels, trace = frame.levels, frame.traces.get(Quantity.LAEQ)
        if not trace or Quantity.LAFMAX not in levels or Quantity.LAFMIN not in levels:
            continue
        seconds = steadiness.ranked(trace)
        if seconds and seconds[-1] - seconds[0] <= _BEAT_DB:
            peak_db = levels[Quantity.LAFMAX] - _mean(seconds)
            swing_db = levels[Quantity.LAFMAX] - levels[Quantity.LAFMIN]
            if peak_db < _TICK_PEAK_DB or swing_db < max(_TICK_SWING_DB, peak_db + _SHALLOW_DIP_DB):
                return False
            found = True
    return found


def _mean(levels_db: Sequence[float]) -> float:
    return to_db(sum(map(_energy, levels_db)) / len(levels_db))
