"""From a log that was read to stored frames.

A point's imported frames are a function of the readings that the register keeps for it. So files that share
a frame merge exactly, and an import that was interrupted is finished by running it again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from quietheat_core.errors import InputError
from quietheat_core.frame import Flag, Frame
from quietheat_core.periods import MINUTE_S, iso, minute_of
from quietheat_core.text import N_, one_line
from quietheat_ingest.importing.meter import notes, readings
from quietheat_ingest.importing.meter.framing import frames_of, row_lengths
from quietheat_ingest.importing.meter.log import Log
from quietheat_ingest.importing.meter.notes import Note
from quietheat_ingest.importing.meter.readings import Readings
from quietheat_store.levels import Grain, LevelStore, Summary
from quietheat_store.levels.packing import PackedFrame
from quietheat_store.register import Register, audit, imports, progress, retention
from quietheat_store.register.imports import Import


@dataclass(frozen=True, slots=True)
class Destination:
    """The point that a log is stored for, and the stores."""

    address: str
    zone: ZoneInfo
    levels: LevelStore
    register: Register
    is_imported: Callable[[Summary], bool]
    """Whether a minute's summary rests on imported frames alone."""

    @property
    def station_id(self) -> str:
        return self.address.partition("/")[0]


@dataclass(frozen=True, slots=True)
class Plan:
    """What storing a log would do."""

    record: Import | None
    """The file's earlier import, if doing it again would add nothing."""
    notes: list[Note]

    @property
    def changes_nothing(self) -> bool:
        return self.record is not None and self.record.complete


def span_of(log: Log) -> tuple[int, int]:
    start_ms, end_ms = readings.span_ms(log.readings)
    return start_ms // 1000, -(-end_ms // 1000)


def plan_import(log: Log, to: Destination, replace: bool) -> Plan:
    """Return what storing a log would do, by comparing it with what is stored. Nothing is written."""
    earlier = _earlier(to, *span_of(log))
    difference, rivals, covered = _compared(log, earlier)
    with to.register.read() as connection:
        same_file = [one for one in imports.imports(connection, [to.address]) if one.sha256 == log.sha256]
    same_time = [one for one in same_file if (one.start, one.until) == span_of(log)]
    said = []
    if difference:
        files = ", ".join(rivals)
        if not replace:
            raise InputError(
                N_(
                    "{path}: {address} has another {quantity} at {moment}, imported from "
                    "{files}; give --replace to let this file count where they overlap"
                ),
                path=log.path,
                address=to.address,
                quantity=difference[0],
                moment=iso(difference[1] / 1000, to.zone),
                files=files,
            )
        said.append(Note(notes.REPLACED, {"files": files}))
    elif covered:
        for one in reversed(same_time):
            if log.instrument in ("", one.instrument):
                return Plan(one, [])
    if same_file and not same_time:
        span = {"start": iso(same_file[-1].start, to.zone), "end": iso(same_file[-1].until, to.zone)}
        said.append(Note(notes.READ_OTHERWISE, dict(span)))
    if seconds := _sensed_seconds(log, to):
        said.append(Note(notes.SENSOR_STAYS, {"seconds": seconds}))
    return Plan(None, said)


def _compared(
    log: Log, earlier: list[tuple[Import, Readings]]
) -> tuple[tuple[str, int] | None, list[str], bool]:
    """Return the first difference from earlier imports, their files, and whether they cover the log."""
    difference, rivals, covered = None, dict[str, None](), bool(earlier)
    for span in readings.spans_ms(log.readings) if earlier else ():
        new = {name: series.within(*span) for name, series in log.readings.items()}
        new = {name: series for name, series in new.items() if series.values.size}
        parts = [(one.file_name, readings.touching(kept, *span)) for one, kept in earlier]
        stored = readings.merged(part for _, part in parts)
        difference = difference or readings.first_difference(stored, new)
        rivals |= dict.fromkeys(name for name, part in parts if readings.first_difference(part, new))
        covered = covered and readings.covers(stored, new)
    return difference, list(rivals), covered


def store(
    log: Log,
    plan: Plan,
    to: Destination,
    actor: str,
    now: float,
    advance: Callable[[float], None] = lambda share: None,
) -> None:
    """Store a log, and mark its time for the evaluator. `advance` is called with each share that is done."""
    if plan.changes_nothing:
        return
    start, end = span_of(log)
    new = Import(
        point=to.address,
        file_name=one_line(log.path.name),
        sha256=log.sha256,
        instrument=log.instrument,
        actor=actor,
        at=int(now),
        start=start,
        until=end,
        seconds=log.seconds,
        interval_s=log.interval_s,
    )
    # Encoding takes a while, and other writers wait for the register.
    encoded, held = readings.encode(log.readings), [(to.station_id, *batch) for batch in _batches(log)]
    with to.register.write() as connection:
        retention.hold(connection, held, now)
        import_id = plan.record.id if plan.record else imports.record(connection, new, encoded)
    del encoded
    written: list[int] = []
    # If another import was recorded meanwhile, we may have written a shared frame without its readings.
    while (known := [one.id for one in _records(to, start, end)]) != written:
        _write(log, to, import_id, now, advance)
        written = known
    with to.register.write() as connection:
        imports.complete(connection, import_id)
        audit.log(connection, now, actor, "import", to.address, f"{new.file_name}, SHA-256 {log.sha256}")


def _records(to: Destination, start: int, end: int) -> list[Import]:
    """Return the imports that share a minute with the span."""
    with to.register.read() as connection:
        return imports.imports(connection, [to.address], minute_of(start), minute_of(end + MINUTE_S - 1))


def _earlier(to: Destination, start: int, end: int) -> list[tuple[Import, Readings]]:
    return [(one, _readings_of(to, one)) for one in _records(to, start, end)]


def _readings_of(to: Destination, record: Import) -> Readings:
    with to.register.read() as connection:
        return readings.decode(imports.readings_of(connection, record.id))


def _batches(log: Log) -> Iterator[tuple[int, int]]:
    """Yield the log's time in spans of whole minutes, as a minute is summarised anew from all its frames."""
    for start, end in readings.spans_ms(log.readings):
        yield minute_of(start / 1000), minute_of((end - 1) / 1000) + MINUTE_S


def _frames(oldest_first: list[Readings], log: Log, start: int, end: int) -> list[PackedFrame]:
    parts = [readings.touching(one, start * 1000, end * 1000) for one in oldest_first]
    return frames_of(readings.merged(parts), readings.merged(map(row_lengths, parts)), log.sensor, start, end)


def _expired_minutes(to: Destination, found: list[Frame], start: int, end: int) -> set[int]:
    """Return a sensor's minutes of which only the summary is left. A frame would be judged in its place."""
    framed = {minute_of(frame.start) for frame in found}
    minutes = to.levels.summaries(Grain.MINUTE, [to.address], start, end)[to.address]
    return {one.start for one in minutes if one.start not in framed and not to.is_imported(one)}


def _sensed_seconds(log: Log, to: Destination) -> float:
    seconds = 0.0
    for start, end in _batches(log):
        found = to.levels.frames([to.address], start, end)[to.address]
        sensed = {frame.start for frame in found if frame.valid and Flag.IMPORTED not in frame.flags}
        if (expired := _expired_minutes(to, found, start, end)) or sensed:
            own = _frames([log.readings], log, start, end)
            seconds += sum(
                one.layout.seconds for one in own if one.start in sensed or minute_of(one.start) in expired
            )
    return seconds


def _write(log: Log, to: Destination, import_id: int, now: float, advance: Callable[[float], None]) -> None:
    kept = [
        log.readings if one.id == import_id else _readings_of(to, one) for one in _records(to, *span_of(log))
    ]
    batches = list(_batches(log))
    for index, (start, end) in enumerate(batches):
        expired = _expired_minutes(to, to.levels.frames([to.address], start, end)[to.address], start, end)
        frames = [one for one in _frames(kept, log, start, end) if minute_of(one.start) not in expired]
        refused = to.levels.write_packed([(to.address, frame) for frame in frames]) if frames else {}
        with to.register.write() as connection:
            if refused and not index and len(refused) == len(frames):
                imports.withdraw(connection, import_id)
            else:
                progress.mark(connection, [(to.station_id, start, end)], now)
        if refused:
            moment = iso(frames[min(refused)].start, to.zone)
            raise InputError(
                N_(
                    "{path}: the level store refuses the reading of {moment}: {refused}; when that is "
                    "mended, import the file again"
                ),
                path=log.path,
                moment=moment,
                refused=refused[min(refused)],
            )
        advance(1 / len(batches))
