"""Damaged inputs for the parsers that we wrote. A trial raises unless its result is sound or a refusal."""

import io
import math
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np
import soundfile
from pydantic import TypeAdapter

from quietheat_core.bands import THIRDS
from quietheat_core.errors import InputError
from quietheat_core.frame import FRAME_S, MAX_LINES, MAX_TONES, Flag, Frame, Tone, frame_fault
from quietheat_core.quantities import QUANTITIES_OF, Quantity, Sensor
from quietheat_edge.sources.recording import open_audio
from quietheat_ingest.importing import scratch
from quietheat_ingest.importing.dates import DateOrder
from quietheat_ingest.importing.meter.readings import span_ms
from quietheat_store.levels.packing import pack, unpack
from testbed import exports
from testbed.importing import METER_FILES, Desk, frames_from, log_text

_FRAME = TypeAdapter(Frame)


def flipped(data, chance, within=None):
    """Return the bytes with a few bits, bytes or stretches changed, among the first `within`."""
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        place = chance.randrange(min(len(data), within or len(data)) + 1)
        match chance.randrange(6):
            case 0:
                del data[place:]
            case 1:
                data[place:place] = chance.choice([b"\0", b"\xff", chance.randbytes(1)]) * chance.choice(
                    [1, 4, 900]
                )
            case 2:
                data[place : place + 4] = chance.choice([bytes(4), b"\xff" * 4, chance.randbytes(4)])
            case _ if place < len(data):
                data[place] ^= 1 << chance.randrange(8)
    return bytes(data)


def any_frame(chance):
    """Return a frame that ingest would take, with values up to the ends of their ranges."""

    def level():
        return chance.choice([-100, 250, 0, chance.uniform(-100, 250), chance.gauss(40, 3)])

    def some(members, most=99):
        return chance.sample(sorted(members), chance.randint(0, min(most, len(members))))

    def peaks(most):
        pitches = [chance.choice([1e-9, 2000, chance.uniform(1, 2000)]) for _ in some(range(most))]
        return tuple(Tone(hz, level(), level()) for hz in sorted(pitches))

    sensor = chance.choice(list(Sensor))
    frame = Frame(
        start=FRAME_S * chance.randrange(2**28),
        sensor=sensor,
        seconds=chance.choice([10, 1e-6, chance.uniform(0.1, 10)]),
        levels={
            one: chance.choice([0, 10_000, chance.random()]) if one is Quantity.VELOCITY else level()
            for one in some(QUANTITIES_OF[sensor])
        },
        traces={
            one: tuple(None if chance.random() < 0.1 else level() for _ in range(FRAME_S))
            for one in some(QUANTITIES_OF[sensor], 6)
        },
        thirds={band: level() for band in some(THIRDS)},
        tones=peaks(MAX_TONES),
        lines=peaks(MAX_LINES),
        flags=frozenset(some(Flag, 2)),
    )
    return frame if frame.levels else replace(frame, flags=frozenset({Flag.DEAD}))


def try_packed_frames(chance, folder):
    """Pack frames and read them back, whole and then damaged. Return whether the damaged ones were read."""
    frames = [any_frame(chance) for _ in range(chance.choice([1, 3]))] * chance.choice([1, 2])
    starts, packed = [frame.start for frame in frames], pack(frames)
    for sent, back in zip(frames, unpack(starts, packed), strict=True):
        assert (back.flags, back.levels.keys(), back.traces.keys()) == (
            sent.flags,
            sent.levels.keys(),
            sent.traces.keys(),
        )
        assert all(abs(back.levels[one] - value) <= 0.00501 for one, value in sent.levels.items())
        assert all(abs(back.thirds[band] - value) <= 0.2501 for band, value in sent.thirds.items())
        assert frame_fault(_FRAME.validate_json(_FRAME.dump_json(back))) is None
    place = chance.randrange(len(packed))
    packed[place] = flipped(packed[place], chance, chance.choice([None, 24]))
    try:
        read = unpack(starts, packed)
    except OSError:
        return False
    assert all(math.isfinite(value) for value in read[place].levels.values())
    others = [index for index in range(len(packed)) if index != place]
    assert [read[index] for index in others] == unpack(
        [starts[i] for i in others], [packed[i] for i in others]
    )
    return True


@cache
def _wav(kind, subtype, channels, length):
    """Return a finished WAV file, the place of its samples, and the samples. None of them is zero."""
    noise = np.random.default_rng(length).uniform(0.1, 0.9, (length, channels))
    soundfile.write(
        out := io.BytesIO(), noise * (-1) ** np.arange(length)[:, None], 8000, subtype, format=kind
    )
    data = out.getvalue()
    return data, data.index(b"data") + 8, soundfile.read(io.BytesIO(data), always_2d=True)[0][:, 0]


def try_wav(chance, folder):
    """Read a WAV file with an unfinished header, and then a damaged one. Return whether that was read."""
    subtype = chance.choice(["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW"])
    shape = chance.choice([1, 2, 3]), chance.choice([100, 802, 4000])
    whole, start, samples = _wav(chance.choice(["WAV", "WAVEX"]), subtype, *shape)
    data, path, frame_bytes = bytearray(whole), folder / "sound.wav", (len(whole) - start) // len(samples)
    if chance.random() < 0.7:
        stated = frame_bytes * chance.choice([0, chance.randrange(len(samples) - 20)])
        data[4:8] = chance.choice([0, start + stated - 8]).to_bytes(4, "little")
        data[start - 4 : start] = stated.to_bytes(4, "little")
        data += bytes(chance.choice([0, 0, 5000]))
    else:
        data += chance.choice([b"", b"LIST\4\0\0\0INFO", b"TAG" + b"x" * 125, bytes(512)])
    path.write_bytes(data)
    assert np.array_equal(np.concatenate(list(open_audio(path, 1).blocks())), samples)
    path.write_bytes(flipped(data, chance, chance.choice([None, start + 8, start + 8])))
    try:
        recording = open_audio(path, 1)
        count = sum(map(len, recording.blocks()))
    except InputError:
        return False
    assert count <= round(recording.seconds * recording.rate_hz)
    return True


WORDS = ', ; " # - : . / 0 9 24:00 1e999 nan 年 ² ٣ Z +99 PM ~ 63Hz time LAeq date end duration'
PIECES = [*WORDS.encode().split(), b"", b" ", b"\n", b"\t", b"\0", b"\xff\xfe", b"9" * 400, b"," * 2000]
OPTIONS = [
    *[{}] * 4,
    {"spread_repeated": True},
    {"spread_repeated": True, "stamped_at_end": True, "interval_ms": 700},
    {"start": "2026-01-15T23:00", "interval_ms": 100},
    {"start": "2026-01-15"},
    {"date_order": DateOrder.DMY, "site_zone": "America/Havana"},
    {"columns": ("#1=end", "#2=63Hz")},
]
XL2 = (
    "XL2 Broadband Logging:\n\tTime Zone:\tUTC+01:00\n\tLog-Interval:\t00:00:01\n# Results\n"
    "\tDate\tTime\tLAeq_dt\tLAeq\tOverload\tPause\n\t2026-02-06\t10:00:01\t30\t30\t\t\n\t2026-02-06\t10:00:02\t40\t37\tOVLD\t\n"
    "# Results over whole log period\n\t2026-02-06\t10:00:02\t37\t37\n"
)
TOTALS = "Type,Value\nTime,2026-01-15 23:00\nDuration,00:01:00\nLAeq,30 dB\n63Hz,40 dB\n125Hz,41 dB\n"


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        start = chance.randrange(len(data) + 1)
        lines = data.splitlines(keepends=True) or [b""]
        match chance.randrange(8):
            case 0:
                data = data[:start]
            case 1:
                lines.insert(chance.randrange(len(lines) + 1), chance.choice(lines))
                data = b"".join(lines)
            case 2:
                del lines[chance.randrange(len(lines))]
                data = b"".join(lines)
            case 3:
                data = data[:start] + chance.randbytes(1) + data[start + 1 :]
            case _:
                data = data[:start] + chance.choice(PIECES) + data[start + chance.choice([0, 1, 1, 4, 12]) :]
    return data


def is_read(desk, data, options):
    try:
        log = desk.read(data, **options)
    except InputError:
        return False
    for series in log.readings.values():
        assert all(series.end_ms > series.start_ms)
        assert all(series.start_ms[1:] >= series.end_ms[:-1])
    start = span_ms(log.readings)[0] // 10_000 * 10
    for frame in frames_from(log.readings, log.sensor, start, start + 300):
        assert frame_fault(frame) is None
    return True


@cache
def _logs():
    files = [
        path.read_bytes()
        for path in sorted(METER_FILES.iterdir())
        if path.suffix in (".csv", ".txt", ".AWA", ".geojson")
    ]
    short = [data if data[:1] == b"{" else b"".join(data.splitlines(keepends=True)[:30]) for data in files]
    made = (exports.rion_leq, exports.rion_blocks, exports.svantek_logger, exports.fusion, exports.cesva)
    short += [exports.dbtrait(), *(make().encode() for make in made)]
    return [*short, *[XL2.encode(), TOTALS.encode(), log_text("23:59:58", 0.5, [30] * 8).encode()] * 2]


def try_meter_log(chance, folder):
    """Read a damaged log of one of the makes, and frame it. Return whether it was read."""
    data, options = damaged(chance.choice(_logs()), chance), chance.choice(OPTIONS)
    # In small blocks, short logs take the ways of long ones.
    with patch.object(scratch, "_BLOCK_BYTES", chance.choice([500, 2**18])):
        return is_read(Desk(folder), data, options)
