"""From a station's frames to what each point heard in a minute, and what of that is the machines'."""

import math
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from quietheat_core.frame import FRAME_S, Flag, Frame
from quietheat_core.levels import SILENCE_DB
from quietheat_core.quantities import Quantity, Sensor
from quietheat_core.site import Role
from quietheat_evaluation.judging.averages import Averages
from quietheat_evaluation.judging.impacts import characterise
from quietheat_evaluation.judging.lines import Hearing, tie_lines
from quietheat_evaluation.judging.machines import activity_db
from quietheat_evaluation.judging.minute import MinuteFeatures, Tie
from quietheat_evaluation.judging.recent import Recent
from quietheat_evaluation.judging.recurring import with_recurring
from quietheat_evaluation.judging.rules import Rules
from quietheat_evaluation.judging.separation import Separation
from quietheat_evaluation.judging.steps import Followed, Surges, follow, surges_of
from quietheat_evaluation.judging.tones import lasting, tones_db
from quietheat_evaluation.judging.tracks import Tracks

_MACHINE_TONE_SHARE = 1 / 3
"""A machine that runs for part of the minute still shows its tones."""
_TONE_SHARE = 2 / 3
_MORE_DB = 3.0


class FeatureExtractor:
    """It holds each point's last ten minutes, so it must be given the minutes in order."""

    def __init__(self) -> None:
        self._recent: dict[str, Recent] = {}

    def remember(self, rules: Rules, frames: Mapping[str, Sequence[Frame]], end: int) -> None:
        """Take in frames that lie before `end`, by point id."""
        for point_id, quantities in rules.traced.items():
            if point_id not in self._recent or self._recent[point_id].quantities != quantities:
                self._recent[point_id] = Recent(quantities)
            self._recent[point_id].add(frames.get(point_id, ()), end)

    def minute(
        self, rules: Rules, frames: Mapping[str, Sequence[Frame]], start: int, length: int
    ) -> dict[str, MinuteFeatures]:
        """Return what each point heard. `frames` lie within the minute, and no point's list is empty."""
        self.remember(rules, frames, start + length)
        valid = {point_id: [one for one in own if one.valid] for point_id, own in frames.items()}
        whole = {key: _whole(rules, key, own, valid[key], start, length) for key, own in frames.items()}
        heard = {point_id: one for point_id, one in whole.items() if one.valid_s}
        for point_id in heard.keys() - rules.receivers:
            heard[point_id] = replace(heard[point_id], tones=lasting(valid[point_id], _MACHINE_TONE_SHARE))
        # A standing pump is shaken by its neighbour, and the plant room hears them all.
        references = sorted(
            (point_id for point_id in heard if point_id in rules.references),
            key=lambda one: (rules.points[one].role is Role.PLANT, -(activity_db(heard[one]) or 0)),
        )
        surges = {one: found for one in references if (found := surges_of(self._recent[one]))}
        receivers = {point_id: self._recent[point_id] for point_id in heard if point_id in rules.receivers}
        for point_id, recent in receivers.items():
            heard[point_id] = _separated(rules, recent, heard[point_id], valid[point_id], surges)

        ties: list[tuple[Tie, ...]] = [()] * len(receivers)
        if references:
            first = self._recent[references[0]].second_of(start) // FRAME_S
            machines = Tracks([self._recent[one] for one in references], first)
            for point_id, own in zip(references, machines.points, strict=True):
                speed_hz = round(own.hz[own.shafts[0]], 2) if own.shafts else None
                heard[point_id] = replace(heard[point_id], speed_hz=speed_hz)
            if receivers and len(machines.log_hz):
                hearings = [_hearing(rules, one, heard[one], valid[one]) for one in receivers]
                ties = tie_lines(Tracks(list(receivers.values()), first), hearings, machines, references)
        tied = [
            _with_ties(heard[point_id], own, whole[point_id], recent.quantities)
            for (point_id, recent), own in zip(receivers.items(), ties, strict=True)
        ]
        recurring = with_recurring(list(receivers.values()), tied, watched=bool(rules.references))
        return whole | heard | dict(zip(receivers, recurring, strict=True))


def _separated(
    rules: Rules, recent: Recent, whole: MinuteFeatures, frames: Sequence[Frame], surges: Mapping[str, Surges]
) -> MinuteFeatures:
    """Return a receiver's minute without its passing sounds, and with the steps that it follows."""
    follows, followed = _strongest_steps(recent, surges, whole)
    separation = Separation(frames, whole, lasting(frames, _TONE_SHARE), followed.seconds if followed else 0)
    heard = separation.heard()
    if frames[0].sensor is Sensor.VIBRATION:
        heard = characterise(heard, frames, separation, bool(rules.references))
    if followed:
        heard = replace(heard, follows=follows, stepped=followed.levels, single_step=followed.single)
    return heard


def _with_ties(
    heard: MinuteFeatures, ties: tuple[Tie, ...], whole: MinuteFeatures, quantities: Sequence[Quantity]
) -> MinuteFeatures:
    """Return the minute with its ties. What is tied to a machine is no passing sound."""
    steady = dict(heard.steady)
    for quantity in quantities if ties or heard.stepped else ():
        if steady.get(quantity, math.inf) < whole.steady.get(quantity, SILENCE_DB):
            tied_db = max(tones_db(ties, quantity), heard.stepped.get(quantity, SILENCE_DB))
            steady[quantity] = round(max(steady[quantity], min(tied_db, whole.steady[quantity])), 2)
    return replace(heard, steady=steady, ties=ties)


def _strongest_steps(
    recent: Recent, surges: Mapping[str, Surges], heard: MinuteFeatures
) -> tuple[str | None, Followed | None]:
    """Return the reference whose steps the receiver follows. An earlier one wins unless a later adds more."""
    name, best = None, None
    for reference, own in surges.items():
        followed = follow(recent, own, heard.start, heard.length)
        if followed and (best is None or _gist_db(followed) > _gist_db(best) + _MORE_DB):
            name, best = reference, followed
    return name, best


def _gist_db(followed: Followed) -> float:
    return max(followed.levels.values(), default=SILENCE_DB)


def _hearing(rules: Rules, point_id: str, heard: MinuteFeatures, frames: Sequence[Frame]) -> Hearing:
    sensor, first = frames[0].sensor, heard.start // FRAME_S
    passing = heard.passing.get(rules.traced[point_id][0], 0) << FRAME_S
    valid, calm = [], []
    for frame in frames:
        valid.append(frame.start // FRAME_S - first)
        if not passing >> (frame.start - heard.start + FRAME_S) & (1 << FRAME_S) - 1:
            calm.append(valid[-1])
    return Hearing([one for one in rules.references if rules.points[one].sensor is sensor], valid, calm)


def _whole(
    rules: Rules, point_id: str, frames: Sequence[Frame], valid: Sequence[Frame], start: int, length: int
) -> MinuteFeatures:
    """Return the minute with no passing sound left out yet. `valid` are the frames that have no fault."""
    measured = _averages(frames)
    levels = measured.levels()
    good = measured if len(valid) == len(frames) else _averages(valid)
    good_levels = levels if good is measured else good.levels()
    usable = {quantity for quantity, seconds in good.seconds.items() if seconds >= length / 2}
    flags = frozenset[Flag]().union(*(frame.flags for frame in frames))
    if any(Flag.IMPORTED not in frame.flags for frame in frames):
        flags -= {Flag.IMPORTED}
    return MinuteFeatures(
        start=start,
        length=length,
        seconds=round(sum(frame.seconds for frame in frames), 2),
        valid_s=round(sum(frame.seconds for frame in valid), 2) if usable else 0.0,
        measured=levels,
        steady={q: good_levels[q] for q in rules.quantities[point_id] if q in usable},
        flags=flags,
    )


def _averages(frames: Sequence[Frame]) -> Averages:
    averages = Averages()
    for frame in frames:
        averages.add(frame.levels, frame.seconds)
    return averages
