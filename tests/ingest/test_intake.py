import json
import threading
from contextlib import closing

from paho.mqtt import publish

from benchmarks.fleet_station import site_text
from quietheat.server.workers import working
from quietheat_core import messages
from quietheat_core.errors import UnavailableError
from quietheat_core.messages import Calibration, Receipt, Reference
from quietheat_core.mqtt import broker_client, parse_broker
from quietheat_core.text import N_
from quietheat_edge.delivery.batch import deliver
from quietheat_ingest.consumer import Consumer
from quietheat_ingest.intake import take_in
from quietheat_ingest.rate_limit import RateLimiter
from quietheat_store.levels.influx import InfluxLevels
from quietheat_store.levels.influx_api import parse_influx
from quietheat_store.register import refusals
from testbed.command import quietheat
from testbed.servers import Influx, wait_for
from testbed.station import BEDROOM, at, frames

START = at("23:00")
TOPIC = f"quietheat/frame/{BEDROOM}"


def payload(start=START, **changes):
    (frame,) = frames(start, 1 / 6, laeq=36)
    return json.dumps(json.loads(messages.FRAME.encode(frame)) | changes).encode()


def test_bad_messages_are_set_aside_with_their_reasons_and_stop_nothing(bench):
    batch = [
        (TOPIC, b"\x00\xff"),
        (TOPIC, payload(START + 10, levels={"laeq": "loud"})),
        (TOPIC, payload(bench.now + 3600)),
        (TOPIC, payload(START + 20, v=2)),
        (TOPIC, payload(START + 30, sensor="vibration", levels={"vlz": 60}, traces={})),
        ("quietheat/frame/north-3/unknown", payload()),
        ("quietheat/frame/North/3", payload()),
        (TOPIC, payload(point="north-3/another")),
    ]
    for _ in range(2):
        taken = take_in(batch, bench.site, bench.levels, bench.register, bench.now)
        # What a mended site file or a later release could take gets no receipt, so its agent keeps it.
        assert taken.receipts == {BEDROOM: Receipt(stored=(START,), refused=(START + 10, bench.now + 3600))}
    assert [frame.start for frame in bench.levels.frames([BEDROOM], 0, 2**32)[BEDROOM]] == [START]
    reasons = [one["reason"] for one in quietheat("refused", "--json", *bench.options).json()][::-1]
    causes = ["not JSON", "levels.laeq", "3600 s ahead", "newer", "a room point", "no point", "topic"]
    assert all(cause in reason for cause, reason in zip(causes, reasons, strict=True))


def test_the_receipt_waits_until_the_store_has_the_frame(bench, mosquitto, tmp_path):
    broker, receipts = parse_broker(mosquitto.url, "--mqtt"), []
    influx = Influx(tmp_path / "influx")
    levels = InfluxLevels(parse_influx(f"{influx.url}/db", "--influx"))
    consumer = Consumer(broker, lambda: bench.site, levels, bench.register)
    agent = broker_client(broker, "agent")
    agent.on_connect = lambda *_: agent.subscribe(f"quietheat/receipt/{BEDROOM}")
    agent.on_subscribe = lambda *_: agent.publish(TOPIC, payload(), qos=1)
    agent.on_message = lambda _client, _data, message: receipts.append(
        messages.RECEIPT.decode(message.payload)
    )
    with closing(levels), working([consumer.run], threading.Event()):
        assert consumer.subscribed.wait(30)
        agent.loop_start()
        try:
            wait_for(lambda: consumer.store_outage.cause, "ingest to find the store away")
            assert receipts == []
            with influx:
                assert wait_for(lambda: receipts, "the receipt") == [Receipt(stored=(START,))]
                assert len(levels.frames([BEDROOM], START, START + 10)[BEDROOM]) == 1
        finally:
            agent.disconnect()
            agent.loop_stop()


def test_when_most_stations_seem_ahead_their_agents_keep_the_frames(bench):
    bench.set_site(site_text(["a", "b", "c"]))
    ahead = bench.now + 310

    def receipts(**starts):
        batch = [(f"quietheat/frame/{name}/living", payload(start)) for name, start in starts.items()]
        return take_in(batch, bench.site, bench.levels, bench.register, bench.now).receipts

    assert receipts(a=ahead, b=ahead, c=START) == {"c/living": Receipt(stored=(START,))}
    assert receipts(a=ahead, b=ahead - 10) == {
        "a/living": Receipt(refused=(ahead,)),
        "b/living": Receipt(stored=(ahead - 10,)),
    }


def test_a_calibration_that_shows_a_drift_has_the_time_before_it_judged_again(bench):
    bench.send(BEDROOM, frames(START, 8, laeq=36))
    bench.judge()
    scale = {"reference": Reference.CALIBRATOR, "reference_db": 94, "full_scale_db": 120}
    drifted = messages.CALIBRATION.encode(Calibration(at=START + 3600, by="Li", drift_db=2, **scale))
    batch = [(f"quietheat/calibration/{BEDROOM}", drifted)]
    taken = take_in(batch, bench.site, bench.levels, bench.register, bench.now)
    assert taken.receipts == {BEDROOM: Receipt(calibrations=(START + 3600,))}
    bench.judge()
    assert bench.verdict(at("22:00"), at("2026-01-16T06:00")).verdict == "inconclusive"


def test_only_the_newest_refusals_are_kept_and_a_repeat_pushes_none_out(bench, monkeypatch):
    monkeypatch.setattr(refusals, "KEPT", 3)
    for text in b"abcdddddb":
        take_in([(TOPIC, bytes([text]))], bench.site, bench.levels, bench.register, bench.now)
    assert [one["payload"] for one in quietheat("refused", "--json", *bench.options).json()] == [
        "b",
        "d",
        "c",
    ]


def test_the_allowance_is_a_burst_and_then_a_rate_for_each_sender():
    allowance = RateLimiter(rate=10, burst=50)
    assert sum(allowance.admits("a", 0) for _ in range(500)) == 50
    assert allowance.admits("b", 0)
    assert sum(allowance.admits("a", step / 100) for step in range(1, 1001)) == 100
    assert sum(allowance.admits("a", 1e6) for _ in range(500)) == 50


def test_a_backlog_over_the_rate_drains_whole_and_an_oversized_message_is_named(bench, mosquitto, tmp_path):
    broker, sent = parse_broker(mosquitto.url, "--mqtt"), frames(START, 25, laeq=25)
    consumer = Consumer(
        broker, lambda: bench.site, bench.levels, bench.register, allowance=RateLimiter(100, 80)
    )
    with working([consumer.run], threading.Event()):
        assert consumer.subscribed.wait(30)
        publish.single(TOPIC, b" " * 100_000, 1, hostname=broker.host, port=broker.port)
        assert deliver({BEDROOM: sent}, broker, tmp_path / "spool", lambda _: None, 60) == 0
    assert bench.levels.frames([BEDROOM], 0, 2**32)[BEDROOM] == sent
    assert consumer.counts["over_rate"] > 0
    rate, size = (one["reason"] for one in quietheat("refused", "--json", *bench.options).json())
    assert "more than 100 messages a second" in rate
    assert size == "the message has 100000 bytes; the limit is 16384"


def test_batches_that_are_packed_ahead_keep_their_order_through_an_outage(bench, monkeypatch):
    for name, value in {"_BATCH_LENGTH": 4, "_WORTH_A_BATCH": 1, "_RETRY_S": 0}.items():
        monkeypatch.setattr(f"quietheat_ingest.consumer.{name}", value)
    write, failing = bench.levels.write_packed, iter([True, True, False, True])

    def unreliable(packed):
        if next(failing, False):
            raise UnavailableError(N_("it does not answer"))
        return write(packed)

    monkeypatch.setattr(bench.levels, "write_packed", unreliable)
    consumer = Consumer(
        parse_broker("mqtt://127.0.0.1", ""), lambda: bench.site, bench.levels, bench.register
    )
    sent = frames(START, 1, laeq=36) + frames(START, 1, laeq=50)
    consumer._on_messages([(TOPIC, messages.FRAME.encode(frame)) for frame in sent])
    receipts = [consumer._store(threading.Event()).receipts[BEDROOM] for _ in range(3)]
    starts = list(range(START, START + 60, 10))
    assert [start for one in receipts for start in one.stored] == starts
    assert [start for one in receipts for start in one.refused] == starts
    stored = bench.levels.frames([BEDROOM], START, START + 60)[BEDROOM]
    assert [frame.levels["laeq"] for frame in stored] == [36] * 6
