"""What travels over MQTT: topics, and the JSON on each. Every message carries the format version `v`.

A reader ignores fields that it does not know, so a later release may add some under the same version.
"""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Annotated, Generic, TypeVar

from pydantic import Field, TypeAdapter, ValidationError
from pydantic_core import from_json

from quietheat_core.errors import InputError
from quietheat_core.frame import Flag, Frame, Level, frame_fault
from quietheat_core.text import N_, Text

FORMAT_VERSION = 1
MAX_MESSAGE_BYTES = 16_384
HEARTBEAT_S = 30
REPLAY = "replay"
"""The sender of recordings, which is no device."""

Moment = Annotated[int, Field(ge=0, lt=2**33)]
Count = Annotated[int, Field(ge=0, lt=2**31)]
Words = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")]


class Channel(StrEnum):
    FRAME = "frame"
    CALIBRATION = "calibration"
    STATUS = "status"
    RECEIPT = "receipt"


_TOPIC = re.compile(rf"quietheat/({'|'.join(Channel)})/([a-z0-9_-]+/[a-z0-9_-]+)")


def topic(channel: Channel, address: str) -> str:
    """`address` is `station/point`; give `+/+` to subscribe to all."""
    return f"quietheat/{channel}/{address}"


@lru_cache(maxsize=2**17)
def parse_topic(name: str) -> tuple[Channel, str]:
    match = _TOPIC.fullmatch(name)
    if match is None:
        raise InputError(N_("the topic is not quietheat/CHANNEL/STATION/POINT, with ids of [a-z0-9_-]"))
    return Channel(match[1]), match[2]


_SENDER = b',"sender":"'
_SENDER_NAME = re.compile(rb'([a-z0-9]{1,16})"}')


def with_sender(payload: bytes, sender: str) -> bytes:
    """Returns a message whose last field names its sender. Agents that share a login differ in that."""
    return b'%s%s%s"}' % (payload[:-1], _SENDER, sender.encode()) if sender else payload


def sender_of(payload: bytes) -> str:
    """Returns the sender that a message names in its last field, if it does."""
    return _sender_in(payload[at:]) if (at := payload.rfind(_SENDER, -32)) >= 0 else ""


@lru_cache(maxsize=2**16)
def _sender_in(ending: bytes) -> str:
    match = _SENDER_NAME.fullmatch(ending, len(_SENDER))
    return match[1].decode() if match else ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Receipt:
    """What the edge may forget. Frames are named by their start, calibrations by their time."""

    stored: tuple[Moment, ...] = ()
    refused: tuple[Moment, ...] = ()
    """Frames that will never be stored. The server keeps them aside, with the reason."""
    calibrations: tuple[Moment, ...] = ()
    sender: Words = ""
    """Whom it answers. Another sender of the same point must not act on it."""


class Reference(StrEnum):
    CALIBRATOR = "calibrator"
    SHAKER = "shaker"
    GRAVITY = "gravity"


@dataclass(frozen=True, slots=True, kw_only=True)
class Calibration:
    at: Moment
    by: Words
    reference: Reference
    reference_db: Level
    full_scale_db: Level | None
    """The sensor's scale from this moment on. None for a hand-held meter."""
    drift_db: Annotated[float, Field(ge=-250, le=250, allow_inf_nan=False)] | None
    """What the sensor read with its previous scale, less the reference. None for its first calibration."""
    instrument: Words = ""
    """The sensor's model and serial number."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Status:
    """A point's heartbeat, or its last will."""

    online: bool
    at: Moment | None = None
    """None in the last will, which is written long before it is sent."""
    flags: frozenset[Flag] = frozenset()
    """Of the newest frame."""
    error: Words = ""
    """Why the sensor delivers nothing, if it does not."""
    error_zh: Words = ""
    spooled: Count = 0
    dropped: Count = 0
    """Frames that a full spool has lost, ever."""
    rate_hz: Annotated[float, Field(gt=0, le=1e6)] | None = None
    instrument: Words = ""
    version: Words = ""
    spool_full: bool = False
    """Whether the spool's disk is full, or takes no writes."""
    sender: Words = ""
    """The agent's name. It is the last field, as in a frame's message."""


M = TypeVar("M")


class _Codec(Generic[M]):
    def __init__(self, kind: type[M]) -> None:
        self._kind = kind

    @cached_property
    def _adapter(self) -> TypeAdapter[M]:
        return TypeAdapter(self._kind)

    def encode(self, message: M) -> bytes:
        return _CURRENT + self._adapter.serializer.to_json(message)[1:]

    def decode(self, payload: bytes) -> M:
        _check_version(payload)
        try:
            return self._adapter.validate_json(payload, strict=True)
        except ValidationError as error:
            first = error.errors(include_url=False, include_input=False)[0]
            place = ".".join(map(str, first["loc"])) or "message"
            raise InputError(N_("{place}: {cause}"), place=place, cause=first["msg"]) from None


class _FrameCodec(_Codec[Frame]):
    def decode(self, payload: bytes) -> Frame:
        frame = super().decode(payload)
        if fault := frame_fault(frame):
            raise InputError(fault)
        return frame


class NewerFormatError(InputError):
    """The message may be good, but this release cannot read it. Its sender should keep it."""


_CURRENT = b'{"v":%d,' % FORMAT_VERSION


def too_long(payload: bytes) -> Text:
    words = N_("the message has {size} bytes; the limit is {limit}")
    return words.filled(size=len(payload), limit=MAX_MESSAGE_BYTES)


def _check_version(payload: bytes) -> None:
    if len(payload) > MAX_MESSAGE_BYTES:
        raise InputError(too_long(payload))
    if payload.startswith(_CURRENT):
        return
    try:
        document = from_json(payload)
    except ValueError as error:
        raise InputError(N_("not JSON: {error}"), error=error) from None
    version = document.get("v") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(N_("v: the format version is missing"))
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            N_("v: format {version} is newer than this release, which reads {format_version}"),
            version=version,
            format_version=FORMAT_VERSION,
        )


FRAME: _Codec[Frame] = _FrameCodec(Frame)
RECEIPT = _Codec(Receipt)
CALIBRATION = _Codec(Calibration)
STATUS = _Codec(Status)
