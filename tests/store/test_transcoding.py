"""The fast way from a message to a packed frame gives what the codec gives, or leaves the message to it."""

import json
import random
from dataclasses import replace

from benchmarks.fleet_station import station_frames
from quietheat_core.errors import InputError
from quietheat_core.frame import Flag, Tone
from quietheat_core.messages import FRAME, with_sender
from quietheat_store.levels.packing import packed_frames
from quietheat_store.levels.transcoding import transcode
from testbed.station import at

LINES = (Tone(24.751, 41.2, 18), Tone(49.502, 55.0, 31), Tone(1999.999, -100, 250))
FRAMES = [frame for own in station_frames(1, at("23:00"), 40).values() for frame in own]
FRAMES += [replace(one, lines=LINES, seconds=7.5, flags=frozenset({Flag.GAP})) for one in FRAMES[::7]]
ODD = [
    None,
    True,
    "1",
    [],
    {},
    [1],
    -100.01,
    -100,
    -0.001,
    0,
    1,
    2,
    5,
    10,
    10.5,
    250,
    250.01,
    2000,
    4001,
    2**33,
    2**70,
    1e308,
]
KEYS = ["laeq", "vlz", "velocity_mm_s", "transmission", "63", "64", "hz", "sender", "v", "flags", "lines", ""]


def by_codec(payload):
    try:
        return packed_frames([FRAME.decode(payload)])[0]
    except InputError:
        return None


def test_it_takes_what_agents_send_with_keys_in_any_order():
    def shuffled(frame):
        document, chance = json.loads(FRAME.encode(frame)), random.Random(frame.start)
        for name in ("levels", "traces", "thirds"):
            document[name] = dict(chance.sample(list(document[name].items()), len(document[name])))
        return json.dumps(document).encode()

    for encode in (FRAME.encode, lambda frame: with_sender(FRAME.encode(frame), "a1"), shuffled):
        assert transcode(list(map(encode, FRAMES))) == packed_frames(FRAMES)


def spoil(node, chance):
    """Changes, removes or adds one thing somewhere in a document."""
    key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], dict | list) and node[key] and chance.random() < 0.85:
        spoil(node[key], chance)
    elif (way := chance.random()) < 0.7:
        node[key] = chance.choice(ODD)
    elif way < 0.85:
        del node[key]
    elif isinstance(node, dict):
        node[chance.choice(KEYS)] = node[key]
    else:
        node += [node[key]] * chance.choice([1, 30])


def test_it_takes_no_message_that_the_codec_refuses_and_changes_none():
    chance, payloads = (
        random.Random(1),
        [b"", b"\xff", b'{"v":1,"start":10,"sensor":"sound","levels":{"\xff":1}}'],
    )
    for _ in range(3000):
        document = json.loads(FRAME.encode(chance.choice(FRAMES)))
        spoil(document, chance)
        payloads.append(json.dumps(document).encode())
    taken = [(payload, frame) for payload, frame in zip(payloads, transcode(payloads), strict=True) if frame]
    assert 500 < len(taken) < 2500
    assert [frame for _, frame in taken] == [by_codec(payload) for payload, _ in taken]
