"""The agent: a thread for each sensor, and one loop that sends what they spool."""

import logging
import random
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing

from quietheat_core.messages import HEARTBEAT_S
from quietheat_core.text import Text
from quietheat_edge.claim import claim
from quietheat_edge.config import EdgeConfig
from quietheat_edge.delivery.database import Database
from quietheat_edge.delivery.identity import sender_name
from quietheat_edge.delivery.link import Link
from quietheat_edge.delivery.publisher import Publisher
from quietheat_edge.delivery.spool import FRAMES_A_DAY, Spool
from quietheat_edge.live.clock import Clock, system_clock
from quietheat_edge.memory import keep_no_freed_arrays, trim_heap
from quietheat_edge.sensors.instrument import instrument_of
from quietheat_edge.watchdog import Watchdog
from quietheat_edge.worker import Worker

log = logging.getLogger(__name__)

_LAST_RECEIPTS_S = 1.0


def run_agent(config: EdgeConfig, stop: threading.Event) -> None:
    """Runs until `stop` is set, or until every source has ended and every frame has its receipt."""
    wake, watchdog = threading.Event(), Watchdog()
    instruments = [instrument_of(sensor) for sensor in config.sensors]
    if any(sensor.live for sensor in config.sensors):
        keep_no_freed_arrays()
    with ExitStack() as stack:
        database = stack.enter_context(closing(Database(config.spool)))
        clock = system_clock(database, config.clock == "trusted")
        workers, sender = [], sender_name(config.spool, config.mqtt)
        for instrument in instruments:
            point = instrument.config.point
            stack.enter_context(claim(config.spool, point))
            database.rename(instrument.config.formerly, point)
            spool = Spool(database, point, round(config.spool_days * FRAMES_A_DAY))
            link = stack.enter_context(closing(Link(config.mqtt, point, wake, sender)))
            workers.append(Worker(instrument, Publisher(spool, link), clock, stop, wake))
        for worker in workers:
            worker.start()
        log.info(
            "Measuring %s for %s, as agent %s",
            ", ".join(worker.name for worker in workers),
            config.mqtt,
            sender,
        )
        watchdog.notify("READY=1")
        _send(workers, database, clock, watchdog, stop, wake)
        watchdog.notify("STOPPING=1")
        _finish(workers)
    for worker in workers:
        if worker.failure is not None:
            raise worker.failure


def _send(
    workers: Sequence[Worker],
    database: Database,
    clock: Clock,
    watchdog: Watchdog,
    stop: threading.Event,
    wake: threading.Event,
) -> None:
    beats: dict[Worker, tuple[int, int, Text]] = {}
    # Devices that start together, as after a power cut, must not beat together.
    phase_s = random.uniform(0, HEARTBEAT_S)
    while not stop.is_set():
        wake.clear()
        now, ended = time.monotonic(), not any(worker.is_alive() for worker in workers)
        epoch = clock.epoch()
        for worker in workers:
            link = worker.publisher.link
            beat = link.connections, int((now + phase_s) // HEARTBEAT_S), worker.trouble
            if link.ready and beats.get(worker) != beat:
                beats[worker] = beat
                worker.send_heartbeat()
            if epoch.synchronised and worker.undated.release(epoch.offset_s):
                wake.set()
            worker.publisher.exchange(now)
        database.sync()
        watchdog.feed(now)
        if ended and not any(worker.publisher.busy or len(worker.undated) for worker in workers):
            log.info("Every source has ended, and every frame has its receipt")
            return
        if not wake.wait(0.25):
            trim_heap()


def _finish(workers: Sequence[Worker]) -> None:
    """The last, partial frames get a moment to arrive. What has no receipt by then stays in the spool."""
    for worker in workers:
        worker.join(5)
    publishers = [worker.publisher for worker in workers]
    deadline = time.monotonic() + _LAST_RECEIPTS_S
    while time.monotonic() < deadline and any(one.link.ready and len(one.spool) for one in publishers):
        for publisher in publishers:
            publisher.exchange(time.monotonic())
        time.sleep(0.05)
    for worker in workers:
        if not worker.publisher.spool.save():
            log.error("The spool takes nothing: frames of %s that only memory held are lost", worker.name)
        worker.publisher.link.close(worker.status(online=False))
