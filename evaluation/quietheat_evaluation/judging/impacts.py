"""Vibration as GB 10071 reads it: steady, as repeated impacts, or random."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

from msgspec.structs import replace

from quietheat_core.frame import Frame
from quietheat_core.periods import MINUTE_S
from quietheat_core.quantities import Quantity
from quietheat_evaluation.judging import steadiness
from quietheat_evaluation.judging.minute import Character, MinuteFeatures
from quietheat_evaluation.judging.separation import Separation

RECENT_S = 30 * MINUTE_S
_LONGEST_IMPACT_S = 4
_EVEN_S, _EVEN_DB = 2, 6
_IMPACTS, _SAMPLE_S, _RANDOM_S = 10, 5, 1000
"""GB 10071 reads ten impacts, or a sample every 5 s for 1000 s."""


def characterise(
    heard: MinuteFeatures, frames: Sequence[Frame], separation: Separation, watched: bool
) -> MinuteFeatures:
    """Return the minute with its character and readings.

    Impacts count when they come with a machine's, or, where no machine is `watched`, like clockwork.
    """
    if Quantity.VLZ in heard.unsteady:
        samples = separation.series(Quantity.VLZ)[::_SAMPLE_S]
        readings = tuple(level for level in samples if level is not None)
        return replace(heard, character=Character.RANDOM, readings=readings)
    events = list(steadiness.runs(separation.followed if watched else separation.loud))
    if not events or any(len(event) > _LONGEST_IMPACT_S for event in events):
        return heard
    traced = all(Quantity.VLZMAX in frame.traces for frame in frames)
    series = separation.series(Quantity.VLZMAX if traced else Quantity.VLZ)
    maxima = tuple(max(steadiness.ranked(series[event.start : event.stop]), default=0.0) for event in events)
    if separation.followed or _like_clockwork(events, maxima):
        return replace(heard, character=Character.IMPACT, readings=maxima)
    return heard


def _like_clockwork(events: Sequence[range], maxima: Sequence[float]) -> bool:
    """Return whether impacts are even in time and strength. Footsteps are neither."""
    gaps = [later.start - earlier.start for earlier, later in pairwise(events)]
    if len(gaps) < 2 or max(gaps) - min(gaps) > _EVEN_S or max(maxima) - min(maxima) > _EVEN_DB:
        return False
    return events[-1].start - events[0].start + 2 * max(gaps) >= MINUTE_S


@dataclass(slots=True)
class Readings:
    """One floor's recent minutes, since both readings take longer than one."""

    minutes: list[tuple[int, Character, tuple[float, ...]]] = field(default_factory=list)

    def remember(self, heard: MinuteFeatures) -> None:
        self.minutes = [one for one in self.minutes if one[0] > heard.start - RECENT_S]
        if Quantity.VLZ in heard.steady:
            self.minutes.append(
                (heard.start, heard.character, heard.readings or (heard.steady[Quantity.VLZ],))
            )

    def reading_db(self, heard: MinuteFeatures) -> float | None:
        """Return the reading of impacts or of random vibration, or None if there is too little."""
        return self._random_db(heard) if heard.character is Character.RANDOM else self._impact_db(heard)

    def _impact_db(self, heard: MinuteFeatures) -> float | None:
        """Return the arithmetic mean of the last ten maxima; None until there are ten."""
        maxima = [
            level
            for start, character, readings in self.minutes
            if character is Character.IMPACT and start > heard.start - RECENT_S
            for level in readings
        ] + list(heard.readings)
        return round(fmean(maxima[-_IMPACTS:]), 2) if len(maxima) >= _IMPACTS else None

    def _random_db(self, heard: MinuteFeatures) -> float | None:
        """Return VLz10 of the last 1000 s, read each 5 s; None unless most of that time was random."""
        minutes = [one for one in self.minutes if one[0] >= heard.start - _RANDOM_S]
        random = [
            level for _, character, readings in minutes if character is Character.RANDOM for level in readings
        ]
        random += heard.readings
        calm = [min(readings) for _, character, readings in minutes if character is Character.STEADY]
        samples = sorted(random + calm * (MINUTE_S // _SAMPLE_S), reverse=True)
        if len(samples) < _RANDOM_S // _SAMPLE_S or 2 * len(random) < len(samples):
            return None
        return samples[(len(samples) + 9) // 10 - 1]
