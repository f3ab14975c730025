"""Seconds into frames."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from quietheat_core.frame import FRAME_S, Frame, Tone
from quietheat_core.quantities import JUDGED_OCTAVE_QUANTITIES, Quantity, Sensor
from quietheat_edge.meter.seconds import ONE_AT_A_TIME, Second
from quietheat_edge.meter.tones import clearest, find_lines, strongest
from quietheat_edge.meter.totals import Totals, level_db

SHORTEST_S = 0.1
"""Less than this gives no level worth the name."""
_TRACED = {Sensor.SOUND: (Quantity.LAEQ, *JUDGED_OCTAVE_QUANTITIES), Sensor.VIBRATION: (Quantity.VLZ,)}


def frames_of_seconds(seconds: Iterable[Second], full_scale_db: float) -> Iterator[Frame]:
    heard = False
    for group in by_frame(seconds):
        totals, sensor = Totals(group[0].plan, full_scale_db), group[0].plan.sensor
        for second in group:
            totals.add(second)
        if totals.seconds >= SHORTEST_S:
            # The silent tail of a recording may be all that its last frame holds.
            flags = totals.flags(may_be_silent=heard and totals.seconds < FRAME_S)
            with ONE_AT_A_TIME:
                lines = lines_of(group, totals, full_scale_db)
            yield Frame(
                start=_frame_start(group[0]),
                sensor=sensor,
                seconds=min(round(totals.seconds, 3), float(FRAME_S)),
                levels=totals.levels(),
                traces=_traces(group, sensor, full_scale_db),
                thirds=totals.thirds(1),
                tones=strongest(lines, sensor),
                lines=clearest(lines),
                flags=flags,
            )
        heard = totals.constant is None
        # Otherwise its signals would stay until the next frame is complete.
        del group


def by_frame(seconds: Iterable[Second]) -> Iterator[list[Second]]:
    """Each group is given as soon as its last second is there."""
    group: list[Second] = []
    for second in seconds:
        if group and _frame_start(second) != _frame_start(group[0]):
            yield group
            group = []
        group.append(second)
        if second.ended and second.at % FRAME_S == FRAME_S - 1:
            yield group
            group = []
    if group:
        yield group


def lines_of(group: Sequence[Second], totals: Totals, full_scale_db: float) -> list[Tone]:
    """Return the narrow peaks in the seconds of one frame."""
    plan = group[0].plan
    return find_lines(
        np.concatenate([second.powers.slow_signal for second in group]),
        plan.tone_rate_hz * totals.speed,
        sum(second.length_s * second.powers.unweighted for second in group) / totals.seconds,
        full_scale_db,
    )


def _frame_start(second: Second) -> int:
    return second.at - second.at % FRAME_S


def _traces(
    group: Sequence[Second], sensor: Sensor, full_scale_db: float
) -> dict[Quantity, tuple[float | None, ...]]:
    """A second has a level if at least half of it was measured."""
    slots = {second.at % FRAME_S: second.powers for second in group if second.length_s >= 0.5}

    def trace(squares: dict[int, float]) -> tuple[float | None, ...]:
        levels = {slot: round(level_db(float(square), full_scale_db), 1) for slot, square in squares.items()}
        return tuple(map(levels.get, range(FRAME_S)))

    traces = {}
    for quantity in _TRACED[sensor]:
        index = group[0].plan.keys.index(quantity)
        traces[quantity] = trace({slot: powers.mean_squares[index] for slot, powers in slots.items()})
    if sensor is Sensor.VIBRATION:
        traces[Quantity.VLZMAX] = trace({slot: powers.time_weighted.max() for slot, powers in slots.items()})
    return traces
