"""From what a station's points heard in one minute to what was the station's."""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from quietheat_core.periods import Period
from quietheat_core.quantities import Quantity
from quietheat_core.site import Role
from quietheat_evaluation.judging.baseline import BaselineHistory
from quietheat_evaluation.judging.circumstances import Circumstances
from quietheat_evaluation.judging.impacts import Readings
from quietheat_evaluation.judging.isolation import transmission
from quietheat_evaluation.judging.machines import activity_db, is_crosstalk, is_running, machines_of
from quietheat_evaluation.judging.minute import Minute, MinuteFeatures, Share
from quietheat_evaluation.judging.paths import Paths
from quietheat_evaluation.judging.rules import Rules
from quietheat_evaluation.judging.shares import Shares
from quietheat_evaluation.judging.verdict import Source

_UNCHANGED_DB = 2.0
"""A machine whose activity stays within this of the minute before runs, or stands, as it did then."""


def attribute(
    rules: Rules,
    start: int,
    period: Period,
    heard: Mapping[str, MinuteFeatures],
    circumstances: Circumstances,
    history: BaselineHistory,
    paths: Mapping[str, Paths],
) -> dict[str, Minute]:
    """Return each point's minute. It is added to `history`, and what it teaches to `paths`."""
    minutes = {
        point_id: Minute(heard=one, shares={}, void=void)
        for point_id, one in heard.items()
        if (void := circumstances.void(point_id, one))
    }
    valid = {point_id: one for point_id, one in heard.items() if point_id not in minutes}
    for point_id in valid.keys() - rules.receivers:
        minutes[point_id] = _at_machine(rules, point_id, valid, history, paths)
    machines, predictions = machines_of(rules, minutes), {}
    for point_id in valid.keys() & rules.receivers:
        one = _tied_to(valid[point_id], machines.activity_db.keys())
        predictions[point_id] = paths[point_id].predictions(one, machines) if machines.activity_db else []
        minutes[point_id] = Shares(
            rules,
            rules.points[point_id],
            one,
            machines,
            predictions[point_id],
            circumstances.background(point_id, start, period),
            history.readings.get(point_id) or Readings(),
        ).minute()
    history.remember(rules, start, minutes, machines)
    for point_id, run in history.runs.items():
        limits = rules.limits_by_part[point_id][period.part]
        if (moved_db := paths[point_id].learn(run, predictions[point_id], limits)) is not None:
            minutes[point_id] = replace(minutes[point_id], moved_db=moved_db)
    return {point_id: minutes[point_id] for point_id in sorted(minutes)}


def _tied_to(heard: MinuteFeatures, live: Collection[str]) -> MinuteFeatures:
    """Return the minute without what rests on a reference that was excluded, or whose calibration drifted."""
    if any(tie.reference not in live for tie in heard.ties):
        heard = replace(heard, ties=tuple(tie for tie in heard.ties if tie.reference in live))
    if heard.follows and heard.follows not in live:
        heard = replace(heard, follows=None, stepped={}, single_step=False)
    return heard


def _at_machine(
    rules: Rules,
    point_id: str,
    valid: Mapping[str, MinuteFeatures],
    history: BaselineHistory,
    paths: Mapping[str, Paths],
) -> Minute:
    """Return the minute of a sensor on a machine, all of which is the machine's."""
    point, heard = rules.points[point_id], valid[point_id]
    limited = {limit.quantity for limit in rules.limits[point_id]}
    shares = {
        q: Share(level=level, source=Source.STATION) for q, level in heard.steady.items() if q in limited
    }
    if point.above is not None and point.above in valid:
        running = _running(rules, point.above, valid, history, paths)
        if share := transmission(valid[point.above], heard, running):
            shares[Quantity.TRANSMISSION] = share
        return Minute(heard=heard, shares=shares, machines=(point.above,))
    if not point.is_reference:
        return Minute(heard=heard, shares=shares)
    named = (point_id,) if point.role is Role.MACHINE_BASE else ()
    return Minute(
        heard=heard, shares=shares, machines=named, running=_running(rules, point_id, valid, history, paths)
    )


def _running(
    rules: Rules,
    point_id: str,
    valid: Mapping[str, MinuteFeatures],
    history: BaselineHistory,
    paths: Mapping[str, Paths],
) -> bool | None:
    point, heard = rules.points[point_id], valid[point_id]
    others = [valid[other] for other in rules.references if other != point_id and other in valid]
    if point.role is Role.MACHINE_BASE and point.running_above is None and is_crosstalk(heard, others):
        return False
    lately = history.lately(point_id, heard.start)
    known_db = [level_db for _, level_db, _ in lately]
    for path in (one for own in paths.values() for one in own.kept(heard.start) if point_id in one.stepped):
        known_db += (path.stepped[point_id], path.activity_db[point_id])
    running = is_running(point, heard, known_db)
    unchanged = lately and abs(lately[-1][1] - (activity_db(heard) or 0.0)) <= _UNCHANGED_DB
    return lately[-1][2] if running is None and unchanged and heard.valid_s == heard.length else running
