"""What known paths say of the station's level now: the references' level, plus the gain that was learnt."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from msgspec import Struct

from quietheat_core.levels import SILENCE_DB, energy_sum, to_db, to_energy
from quietheat_core.quantities import Quantity
from quietheat_evaluation.judging.machines import Machines
from quietheat_evaluation.judging.minute import MinuteFeatures, Tie
from quietheat_store.register.paths import Path

MOVED_DB = 3.0
_MOVED_AT_ANOTHER_SPEED_DB = 6.0
"""A line's gain depends on its frequency, through the modes of the room."""
_SAME_SPEED, _SAME_LINE = 0.01, 0.012
_AFFINITY_DB = 50.0
"""A pump's noise grows by about so many times the common logarithm of its speed."""
_NEW_SOUND_DB = 4.0
_AUDIBLE_DB = 35.0
"""A band of the plant room under this, or this far under its LAeq, holds nothing of the machines."""
_UNCERTAINTY_DB, _AT_ANOTHER_SPEED_DB = 0.3, 1.0
_REACH_DB = 8.0
"""A path is not stretched over a greater change of the references."""
_CONTRADICTION_DB = 1.0


@dataclass(frozen=True, slots=True)
class Prediction:
    """What one path says of a minute."""

    path: Path
    least: dict[Quantity, float]
    """Beside the lines."""
    most: dict[Quantity, float]
    """Empty if the machines run in a way that the path does not cover."""
    new_sound: bool
    moved_db: float | None
    """How far the lines' gain is from the path's, if they can be compared at the same speed."""


def predict(path: Path, machines: Machines, heard: MinuteFeatures) -> Prediction:
    """Return what a path says while the references read as they do now."""
    ratios = {
        one: hz / path.speeds_hz[one] for one, hz in machines.speeds_hz.items() if one in path.speeds_hz
    }
    own = [ratio for one, ratio in ratios.items() if one not in machines.plant_db] or list(ratios.values())
    same_speed = all(abs(ratio - 1) <= _SAME_SPEED for ratio in own)
    faster_db = [min(_AFFINITY_DB * math.log10(ratio), _REACH_DB) for ratio in own]
    uncertainty_db = _UNCERTAINTY_DB if same_speed else _AT_ANOTHER_SPEED_DB
    change_db = _gain_change_db(path, heard.ties, ratios)
    moved_db = change_db if same_speed else None
    bases = {
        one: level_db - path.activity_db.get(one, -math.inf)
        for one, level_db in machines.activity_db.items()
        if one not in machines.plant_db and one not in machines.standing
    }
    plants = {
        one: {q: level_db - then[q] for q, level_db in now.items() if q in then and _is_audible(now, q)}
        for one, now in machines.plant_db.items()
        if (then := path.plant_db.get(one)) is not None
    }
    expected_db = max([0.0, *bases.values(), *faster_db])
    new_sound = any(
        rise_db > expected_db + _NEW_SOUND_DB for own in plants.values() for rise_db in own.values()
    )
    if abs(moved_db or 0) > MOVED_DB:
        return Prediction(path, {}, {}, new_sound, moved_db)

    most = {}
    covered = machines.watched and plants.keys() == machines.plant_db.keys()
    if covered and not new_sound and (change_db or 0) <= _MOVED_AT_ANOTHER_SPEED_DB:
        overall = [
            -_REACH_DB,
            *bases.values(),
            *faster_db,
            *(one.get(Quantity.LAEQ, 0.0) for one in plants.values()),
        ]
        for quantity, then_db in path.most.items():
            rise_db = max(overall + [own[quantity] for own in plants.values() if quantity in own])
            if rise_db <= _REACH_DB:
                # A line that has grown by more than its machine speaks for itself.
                grown = _grown(path, heard, quantity, rise_db)
                most[quantity] = to_db(to_energy(then_db + rise_db + uncertainty_db) + grown)

    least = {}
    felt = [bases.get(one, -math.inf) for one in path.stepped if one not in path.plant_db]
    rose = [plants[one] for one in path.stepped if one in plants]
    for quantity, then_db in path.least.items() if felt or rose else ():
        rises = [own.get(quantity, own.get(Quantity.LAEQ, -math.inf)) for own in rose]
        # A base that only shakes more, as a loose sensor's does, makes no more flow noise.
        rise_db = min(felt + (rises or [max(min(faster_db, default=0.0), 0.0)]))
        if abs(rise_db) <= _REACH_DB:
            # Lines that are tied now, and were not then, are in what was measured beside the lines.
            rest = to_energy(then_db + rise_db - uncertainty_db) - _grown(path, heard, quantity, rise_db)
            if rest > 0:
                least[quantity] = to_db(rest)
    return Prediction(path, least, most, new_sound, moved_db)


def _grown(path: Path, heard: MinuteFeatures, quantity: Quantity, rise_db: float) -> float:
    """Return the energy that the tied lines have beyond the path's, when those are raised by so much."""
    then_db = path.lines.get(quantity, SILENCE_DB) + rise_db
    return max(to_energy(heard.lines_db(quantity)) - to_energy(then_db), 0.0)


def _is_audible(levels: Mapping[Quantity, float], quantity: Quantity) -> bool:
    return quantity is Quantity.LAEQ or levels[quantity] > max(
        _AUDIBLE_DB, levels.get(Quantity.LAEQ, 0) - _AUDIBLE_DB
    )


def _gain_change_db(path: Path, ties: Iterable[Tie], ratios: Mapping[str, float]) -> float | None:
    """Return the middle change of gain among the lines that were clear then and are now."""
    changes = [
        tie.gain_db - gain_db
        for tie in ties
        if tie.gain_db is not None
        for reference, hz, gain_db in path.gains
        if reference == tie.reference and abs(tie.hz / (hz * ratios.get(reference, 1.0)) - 1) <= _SAME_LINE
    ]
    return round(median(changes), 1) if changes else None


class Bounds(Struct, frozen=True, gc=False):
    """What all evidence says of one quantity. Silence stands for nothing, and infinity for no bound."""

    lines_db: float
    steps_db: float
    path_db: float
    suspected_db: float
    """The highest level that any evidence shows, also a step that has yet to be borne out."""
    most_db: float
    stepped: tuple[str, ...]
    """The references of the path that gives `path_db`."""


def bounds(predictions: Sequence[Prediction], heard: MinuteFeatures, quantity: Quantity) -> Bounds:
    """Return what is tied to the machines, and the lowest bound that nothing contradicts.

    `predictions` are of the paths that hold, oldest first. A repair outdates an old step, so one counts for
    nothing if a later path allows less. One step may also be a coincidence. If an earlier path allows less,
    it only keeps that path from clearing, until a second step bears it out.
    """
    lines_db = heard.lines_db(quantity)
    ceilings = [(one.path.learnt_at, one.most[quantity]) for one in predictions if quantity in one.most]

    def is_denied(level_db: float, after: float, before: float) -> bool:
        return any(after < at < before and level_db > most_db + _CONTRADICTION_DB for at, most_db in ceilings)

    path_db, shown_db, stepped = SILENCE_DB, SILENCE_DB, tuple[str, ...]()
    for one in predictions:
        if quantity not in one.least or one.least[quantity] > heard.most(quantity) + MOVED_DB:
            continue
        level_db, at = energy_sum([one.least[quantity], lines_db]), one.path.learnt_at
        if is_denied(level_db, at, math.inf):
            continue
        borne_out_db = min(level_db, shown_db) if is_denied(level_db, 0, at) else level_db
        if borne_out_db > path_db:
            path_db, stepped = borne_out_db, tuple(one.path.stepped)
        shown_db = max(shown_db, level_db)
    steps_db = heard.stepped.get(quantity, SILENCE_DB)
    suspected_db = max(lines_db, shown_db, steps_db)
    if heard.single_step and is_denied(steps_db, 0, math.inf):
        steps_db = SILENCE_DB
    most_db = min((one for _, one in ceilings if suspected_db <= one + _CONTRADICTION_DB), default=math.inf)
    return Bounds(lines_db, steps_db, path_db, suspected_db, most_db, stepped)
