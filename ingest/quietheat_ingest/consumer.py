"""The MQTT consumer. Its callback only queues; one writer batches, stores, and sends the receipts.

While the writer waits for the level store, the next batch is packed.
"""

import logging
import math
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import NamedTuple

from quietheat_core import messages
from quietheat_core.endpoint import Endpoint
from quietheat_core.errors import UnavailableError
from quietheat_core.messages import MAX_MESSAGE_BYTES, Channel
from quietheat_core.mqtt import Subscription, new_client
from quietheat_core.outage import Outage
from quietheat_core.site import Site
from quietheat_core.text import N_
from quietheat_ingest.bulk_client import BulkClient
from quietheat_ingest.intake import Message, Taken, take_in
from quietheat_ingest.parsing import packed_of
from quietheat_ingest.rate_limit import RateLimiter
from quietheat_store.levels import LevelStore
from quietheat_store.levels.packing import PackedFrame
from quietheat_store.register import Register, listeners
from quietheat_store.register.refusals import Refusal

log = logging.getLogger(__name__)

_QUEUE_LENGTH = 50_000
_BATCH_LENGTH = 4000
_WORTH_A_BATCH = 1000
"""Fewer messages wait for more, and are not packed ahead."""
_GATHER_S = 0.02
_LONGEST_GATHER_S = 0.25
_RETRY_S = 1.0
_REPORT_S = 60
_ALL = ("+/+",)


class _Batch(NamedTuple):
    messages: list[Message]
    arrived_at: list[float]
    packed: list[PackedFrame | None]


class Consumer:
    """`points` limits it to some addresses; by default it takes every point's messages.

    Consumers with the same `share` divide the messages. Without an `allowance` there is no limit on rate.
    """

    def __init__(
        self,
        broker: Endpoint,
        site: Callable[[], Site],
        levels: LevelStore,
        register: Register,
        points: tuple[str, ...] = _ALL,
        *,
        share: str | None = None,
        allowance: RateLimiter | None = None,
    ) -> None:
        self.subscribed = threading.Event()
        self.broker_outage = Outage(log, f"The broker {broker}")
        self.store_outage = Outage(log, "The store")
        self.counts = Counter(dict.fromkeys(("stored", "refused", "over_rate", "overflow"), 0))
        """Frames that were stored, and messages that were not, by cause."""
        self.waiting: deque[tuple[Message, float]] = deque()
        """Each message with the time of its arrival."""
        self._broker, self._site, self._levels, self._register = broker, site, levels, register
        self._allowance = allowance
        channels = (Channel.FRAME, Channel.CALIBRATION, Channel.STATUS)
        prefix = "" if share is None else f"$share/{share}/"
        self._topics = [prefix + messages.topic(kind, point) for kind in channels for point in points]
        self._turned_away: deque[Refusal] = deque(maxlen=_BATCH_LENGTH)
        self._next: _Batch | None = None
        self._reported_at: dict[str | None, float] = {}
        self._arrived = threading.Event()
        self._quiet_until = 0.0
        self._name = f"quietheat-ingest-{uuid.uuid4().hex[:12]}"
        # One that hears only some points says nothing of the others' devices.
        self._listening_due = 0.0 if points == _ALL else math.inf

    def run(self, stop: threading.Event) -> None:
        client = new_client(BulkClient, self._broker, self._name)
        subscription = Subscription(client, self._topics, self.broker_outage, self.subscribed.set)
        client.on_messages = self._on_messages
        # The embedded broker may send with a higher QoS than was asked for.
        client.on_message = lambda _client, _data, one: self._on_messages([(one.topic, bytes(one.payload))])
        client.loop_start()
        try:
            while not stop.is_set():
                self._report_listening(subscription.ready)
                if (self._next or self._gather()) and (taken := self._store(stop)):
                    client.publish_all(
                        (messages.topic(Channel.RECEIPT, address), messages.RECEIPT.encode(receipt))
                        for address, receipt in taken.answers
                    )
                    self._report(taken)
        finally:
            subscription.close()

    def _on_messages(self, arrived: list[Message]) -> None:
        """Queues messages. One that is not queued gets no receipt, so its agent sends it again."""
        now = time.time()
        if self._allowance is not None:
            arrived = self._within_rate(arrived, self._allowance)
        queued = [(message, now) for message in arrived if len(message[1]) <= MAX_MESSAGE_BYTES]
        if len(queued) < len(arrived):
            self._turned_away += (
                Refusal(int(now), topic, payload[:1000], messages.too_long(payload))
                for topic, payload in arrived
                if len(payload) > MAX_MESSAGE_BYTES
            )
        room = _QUEUE_LENGTH - len(self.waiting)
        self.counts["overflow"] += max(len(queued) - room, 0)
        self.waiting += queued[:room]
        self._arrived.set()

    def _within_rate(self, arrived: list[Message], allowance: RateLimiter) -> list[Message]:
        site, now, excess = self._site(), time.monotonic(), Counter[str]()
        for topic, count in Counter([topic for topic, _ in arrived]).items():
            address = topic.split("/", 2)[-1]
            # Strangers share one allowance, so that made-up topics cannot fill the memory.
            sender = address if address in site.points or address in site.former else None
            if over := count - allowance.admits(sender, now, count):
                excess[topic] = over
                if now - self._reported_at.get(sender, -math.inf) >= _REPORT_S:
                    self._reported_at[sender] = now
                    self._turned_away.append(Refusal(int(time.time()), topic, b"", allowance.refusal))
        if not excess:
            return arrived
        self.counts["over_rate"] += excess.total()
        kept = []
        for message in reversed(arrived):
            excess[message[0]] -= 1
            if excess[message[0]] < 0:
                kept.append(message)
        return kept[::-1]

    def _gather(self) -> bool:
        """Waits while messages keep coming, since a batch costs two syncs whatever its size."""
        self._arrived.clear()
        if not (self.waiting or self._turned_away or self._arrived.wait(0.2)):
            return False
        count, deadline = -1, time.monotonic() + _LONGEST_GATHER_S
        while count < (count := len(self.waiting)) < _BATCH_LENGTH and time.monotonic() < deadline:
            time.sleep(_GATHER_S)
        return bool(self.waiting or self._turned_away)

    def _take_batch(self) -> _Batch:
        queued = [self.waiting.popleft() for _ in range(min(len(self.waiting), _BATCH_LENGTH))]
        batch = [one[0] for one in queued]
        return _Batch(batch, [one[1] for one in queued], packed_of(batch))

    @contextmanager
    def _packing_ahead(self) -> Iterator[None]:
        """Packs the next batch in a thread. Beside a transaction, that would keep the register locked."""
        if self._next or len(self.waiting) < _WORTH_A_BATCH:
            yield
            return
        with ThreadPoolExecutor(1, thread_name_prefix="packing") as packer:
            ahead = packer.submit(self._take_batch)
            try:
                yield
            finally:
                self._next = ahead.result()

    def _store(self, stop: threading.Event) -> Taken | None:
        batch, self._next = self._next or self._take_batch(), None
        refused = [self._turned_away.popleft() for _ in range(len(self._turned_away))]
        while True:
            with self.store_outage.watching():
                return take_in(
                    batch.messages,
                    self._site(),
                    self._levels,
                    self._register,
                    time.time(),
                    refused,
                    arrived_at=batch.arrived_at,
                    packed=batch.packed,
                    meanwhile=self._packing_ahead,
                )
            self._report_listening(True)
            if stop.wait(_RETRY_S):
                return None

    def _report_listening(self, subscribed: bool) -> None:
        """Tells the register whether heartbeats can be recorded, so that no device is blamed if not."""
        cause = self.store_outage.words
        if not subscribed:
            if self.broker_outage.words is None:
                return
            cause = N_("the broker {broker}: {cause}").filled(
                broker=self._broker, cause=self.broker_outage.words
            )
        if time.monotonic() >= self._listening_due:
            self._listening_due = time.monotonic() + listeners.REPORT_S
            with suppress(UnavailableError), self._register.write() as connection:
                listeners.report(connection, self._name, cause, time.time())

    def _report(self, taken: Taken) -> None:
        self.counts["stored"] += sum(len(receipt.stored) for _, receipt in taken.answers)
        self.counts["refused"] += len(taken.refusals)
        if taken.refusals and time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + _REPORT_S
            first = taken.refusals[0]
            log.warning(
                "Set aside a message on %r: %r. `quietheat refused` lists all", first.topic, first.reason.en
            )
