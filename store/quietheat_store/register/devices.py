"""What each point's agent last said of itself, and what the server saw of it then."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import BigInteger, Boolean, Column, Connection, String, Table, Text, case, select

from quietheat_core.frame import FAULTS
from quietheat_core.messages import STATUS, Status
from quietheat_store.register.schema import metadata, upsert

CLOCK_TOLERANCE_S = 60
"""One judged minute. Heartbeats that are merely late stay well within it."""

device = Table(
    "device",
    metadata,
    Column("point", String, primary_key=True),
    Column("heard_at", BigInteger, nullable=False),
    Column("status", Text, nullable=False),
    Column("first_heard_at", BigInteger, nullable=False, server_default="0"),
    Column("faulty", Boolean, nullable=False, server_default="0"),
    Column("changed_at", BigInteger, nullable=False, server_default="0"),
    Column("faults", String, nullable=False, server_default=""),
    Column("frame_at", BigInteger),
    Column("clock_offset_s", BigInteger),
)


class Fault(StrEnum):
    """What the server finds wrong with a device, beside the errors and flags that its agent reports."""

    CLOCK = "clock"
    NO_FRAMES = "no_frames"
    SPOOL_FULL = "spool_full"
    CLONED = "cloned"
    CONFLICT = "conflict"


@dataclass(frozen=True, slots=True)
class Observed:
    faults: frozenset[Fault] = frozenset()
    frame_at: int | None = None
    """When its last frame arrived."""
    clock_offset_s: int | None = None
    """Its clock less the server's."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Device(Observed):
    heard_at: int
    """By the server's clock."""
    status: Status
    first_heard_at: int
    faulty: bool
    changed_at: int
    """Since when `faulty` has been as it is."""


def record(
    connection: Connection,
    statuses: Mapping[str, Status],
    now: float,
    observed: Mapping[str, Observed] | None = None,
) -> None:
    if not statuses:
        return
    insert = upsert(connection, device)
    new = insert.excluded
    changed_at = case((new.faulty == device.c.faulty, device.c.changed_at), else_=new.changed_at)
    newer = {
        name: new[name] for name in ("heard_at", "status", "faulty", "faults", "frame_at", "clock_offset_s")
    }
    moments = dict.fromkeys(("heard_at", "first_heard_at", "changed_at"), int(now))
    rows = []
    for point, status in sorted(statuses.items()):
        seen = observed[point] if observed else Observed()
        rows.append(
            {
                "point": point,
                "status": STATUS.encode(status).decode(),
                "faulty": bool(status.error or status.flags & FAULTS or seen.faults),
                "faults": " ".join(sorted(seen.faults)),
                "frame_at": seen.frame_at,
                "clock_offset_s": seen.clock_offset_s,
                **moments,
            }
        )
    change = insert.on_conflict_do_update(index_elements=["point"], set_={**newer, "changed_at": changed_at})
    connection.execute(change, rows)


class Contact(NamedTuple):
    """As much of a Device as its condition depends on."""

    heard_at: int
    online: bool
    faulty: bool


def contacts(connection: Connection) -> dict[str, Contact]:
    """Returns every device's last contact by address, without decoding its status as `devices` does."""
    # `record` writes compact JSON, in whose texts a quote is always escaped.
    online = device.c.status.contains('"online":true')
    query = select(device.c.point, device.c.heard_at, online, device.c.faulty)
    return {row[0]: Contact(row[1], row[2], row[3]) for row in connection.execute(query).all()}


def devices(connection: Connection, points: Collection[str] | None = None) -> dict[str, Device]:
    """Returns the devices by address. A point whose agent never spoke, as an imported one, is absent."""
    query = select(device) if points is None else select(device).where(device.c.point.in_(points))
    # Unpacking a row is several times as fast as naming its columns.
    rows = connection.execute(query).all()
    return {
        point: Device(
            frozenset(map(Fault, faults.split())),
            frame_at,
            offset_s,
            heard_at=heard_at,
            status=STATUS.decode(status.encode()),
            first_heard_at=first_heard_at,
            faulty=faulty,
            changed_at=changed_at,
        )
        for point, heard_at, status, first_heard_at, faulty, changed_at, faults, frame_at, offset_s in rows
    }
