"""Reads a batch of MQTT messages, and sorts them by point and sender. It touches no store."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NoReturn

import msgspec
from pydantic_core import from_json

from quietheat_core import InputError, messages
from quietheat_core.messages import Calibration, Channel, NewerFormatError, Status
from quietheat_core.periods import DAY_S
from quietheat_core.quantities import Sensor
from quietheat_core.site import Site
from quietheat_core.text import N_, Text, text_of
from quietheat_store.levels.packing import PackedFrame, packed_frames
from quietheat_store.levels.transcoding import transcode
from quietheat_store.register.refusals import Refusal

MAX_AHEAD_S = 300
"""How far a frame's time may lie ahead of the server's clock."""
EARLIEST = 365 * DAY_S
"""A time in 1970 comes from a clock that was never set."""

Message = tuple[str, bytes]
"""A topic and its payload."""

_FRAMES = messages.topic(Channel.FRAME, "")
_AHEAD = N_("its time is {ahead_s:.0f} s ahead of the server's clock; the limit is {limit_s} s")
_IN_1970 = N_("its time is in 1970: the device's clock was never set")


class Arrival(msgspec.Struct, gc=False):
    frame: PackedFrame
    payload: bytes


@dataclass(slots=True)
class Delivery:
    """All that one sender has sent for one point in a batch, and what it will be answered."""

    address: str
    topic_address: str
    """As the sender names the point, which may be a former address."""
    sender: str
    at: int = 0
    """When its last message arrived."""
    arrivals: list[Arrival] = field(default_factory=list)
    """The frames that may still be stored."""
    ahead: list[int] = field(default_factory=list)
    """The starts of frames that lie in the future."""
    calibrations: list[Calibration] = field(default_factory=list)
    status: Status | None = None
    status_at: int = 0
    stored: list[int] = field(default_factory=list)
    refused: list[int] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)

    def set_aside(self, arrival: Arrival, reason: Text, *, for_good: bool = True) -> None:
        """Unless it is `for_good`, the frame gets no receipt, so that its agent keeps it and repeats it."""
        topic = messages.topic(Channel.FRAME, self.topic_address)
        self.refusals.append(Refusal(self.at, topic, arrival.payload, reason))
        if for_good:
            self.refused.append(arrival.frame.start)


def packed_of(batch: Sequence[Message]) -> list[PackedFrame | None]:
    """Returns the packed frame of each message that is a usual frame. It is most of ingest's work."""
    return transcode([payload if topic.startswith(_FRAMES) else b"" for topic, payload in batch])


def parse(
    batch: Sequence[Message],
    packed: Sequence[PackedFrame | None],
    arrived_at: Sequence[float],
    site: Site,
    now: float,
) -> tuple[list[Delivery], list[Refusal]]:
    """Returns the deliveries, and the messages that are of no use."""
    deliveries: dict[tuple[str, str], Delivery] = {}
    routes: dict[tuple[str, str], tuple[Delivery, Sensor, Channel]] = {}
    refusals = []
    for (topic, payload), frame, at in zip(batch, packed, arrived_at, strict=True):
        try:
            sender = messages.sender_of(payload)
            if (route := routes.get((topic, sender))) is None:
                channel, named = messages.parse_topic(topic)
                if (address := site.former.get(named, named)) not in site.points:
                    raise InputError(N_("the site file has no point {address}"), address=address)
                delivery = deliveries.setdefault((named, sender), Delivery(address, named, sender))
                route = routes[topic, sender] = delivery, site.points[address].sensor, channel
            delivery, sensor, channel = route
            delivery.at = int(at)
            if channel is not Channel.FRAME:
                _add_other(delivery, channel, payload, now)
                continue
            frame = frame or _decode(delivery, payload)
            layout = frame.layout
            if (
                layout.sensor is not sensor
                or layout.imported
                or not EARLIEST <= frame.start <= now + MAX_AHEAD_S
            ):
                _refuse(delivery, frame, site, now)
            delivery.arrivals.append(Arrival(frame, payload))
        except InputError as error:
            refusals.append(Refusal(int(now), topic, payload, text_of(error)))
    return list(deliveries.values()), refusals


def _add_other(delivery: Delivery, channel: Channel, payload: bytes, now: float) -> None:
    if channel is Channel.RECEIPT:
        raise InputError(N_("only ingest sends receipts"))
    if channel is Channel.STATUS:
        delivery.status, delivery.status_at = messages.STATUS.decode(payload), delivery.at
        return
    calibration = messages.CALIBRATION.decode(payload)
    if calibration.at > now + MAX_AHEAD_S:
        raise InputError(_AHEAD, ahead_s=calibration.at - now, limit_s=MAX_AHEAD_S)
    delivery.calibrations.append(calibration)


def _decode(delivery: Delivery, payload: bytes) -> PackedFrame:
    """A frame of a later format is not refused for good, so its agent keeps it."""
    try:
        return packed_frames([messages.FRAME.decode(payload)])[0]
    except InputError as error:
        if not isinstance(error, NewerFormatError):
            delivery.refused += _claimed_start(payload)
        raise


def _refuse(delivery: Delivery, frame: PackedFrame, site: Site, now: float) -> NoReturn:
    """Raises what is wrong. Where the fault may be the site file's, the agent keeps the frame."""
    if frame.layout.sensor is not (point := site.points[delivery.address]).sensor:
        words = N_("a {sensor} frame, but the site file makes {address} a {role} point")
        raise InputError(words, sensor=frame.layout.sensor, address=delivery.address, role=point.role)
    if frame.start > now + MAX_AHEAD_S:
        delivery.ahead.append(frame.start)
        raise InputError(_AHEAD, ahead_s=frame.start - now, limit_s=MAX_AHEAD_S)
    delivery.refused.append(frame.start)
    raise InputError(
        N_("flags: an agent's frame cannot be 'imported'") if frame.layout.imported else _IN_1970
    )


def _claimed_start(payload: bytes) -> Iterator[int]:
    """Yields the start of a bad frame, if it can be read, so that its agent can stop repeating it."""
    with suppress(ValueError, KeyError, TypeError):
        start = from_json(payload)["start"] if len(payload) <= messages.MAX_MESSAGE_BYTES else None
        if type(start) is int and 0 <= start < 2**33:
            yield start
