"""From a batch of MQTT messages to stored frames, and the receipts that may then be sent."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache

from sqlalchemy import Connection

from quietheat_core.frame import FRAME_S
from quietheat_core.messages import REPLAY, Receipt
from quietheat_core.periods import HOUR_S, MINUTE_S, iso
from quietheat_core.site import Site
from quietheat_ingest import precedence, senders
from quietheat_ingest.parsing import MAX_AHEAD_S, Delivery, Message, packed_of, parse
from quietheat_ingest.precedence import Contest
from quietheat_store.levels import LevelStore
from quietheat_store.levels.packing import PackedFrame
from quietheat_store.register import (
    Register,
    audit,
    calibrations,
    devices,
    feeds,
    progress,
    refusals,
    retention,
)
from quietheat_store.register.devices import CLOCK_TOLERANCE_S
from quietheat_store.register.feeds import Feed
from quietheat_store.register.refusals import Refusal

__all__ = ["MAX_AHEAD_S", "Message", "Taken", "take_in"]


@dataclass(frozen=True, slots=True)
class Taken:
    answers: list[tuple[str, Receipt]]
    """Each receipt, with the address in its topic."""
    refusals: list[Refusal]
    replaced: int = 0
    """How many stored frames gave way to others."""

    @property
    def receipts(self) -> dict[str, Receipt]:
        """The receipts by address, where each point has one sender."""
        return dict(self.answers)


def take_in(
    batch: Sequence[Message],
    site: Site,
    levels: LevelStore,
    register: Register,
    now: float,
    turned_away: Sequence[Refusal] = (),
    *,
    arrived_at: Sequence[float] | None = None,
    packed: Sequence[PackedFrame | None] | None = None,
    meanwhile: Callable[[], AbstractContextManager[object]] = nullcontext,
    replacing_by: str | None = None,
) -> Taken:
    """Stores what is good and sets aside what is not. After an UnavailableError, call it again.

    `arrived_at` has the time of each message, if they have waited, and `packed` their `packed_of`, if that is
    known. `meanwhile` is entered for as long as the level store is waited for. With a name as `replacing_by`,
    frames replace the stored ones, and the audit log says so.
    """
    deliveries, unusable = parse(
        batch, packed or packed_of(batch), arrived_at or [now] * len(batch), site, now
    )
    with register.write() as connection:
        feeds.lock(connection)
        known = _admit(connection, deliveries, now)
        claims, doubtful = precedence.claim(deliveries, known, feeds.claims(connection, known, now))
        claim = feeds.claim(connection, claims, now) if claims else None
        feeds.save(connection, known.values())
        retention.hold(connection, _minutes(claims.items()), now)

    with meanwhile():
        contest = Contest(levels.sensed_frames(doubtful), replacing_by)
        for delivery in deliveries:
            contest.enter(delivery)
        if contest.displaced:
            # Before they are overwritten, so that no crash leaves a change without its trace.
            with register.write() as connection:
                _keep_displaced(connection, contest, site, replacing_by, now)
        contest.write(levels)

    set_aside = [*turned_away, *unusable, *(one for delivery in deliveries for one in delivery.refusals)]
    with register.write() as connection:
        _note_conflicts(connection, contest, site, now)
        progress.mark(connection, _minutes((one.address, one.stored) for one in deliveries), now)
        for delivery in deliveries:
            for calibration in delivery.calibrations:
                calibrations.record(connection, delivery.address, calibration, now)
        refusals.set_aside(connection, set_aside)
        if claim:
            feeds.release(connection, claim)
    return Taken(_receipts(deliveries), set_aside, len(contest.displaced))


def _admit(connection: Connection, deliveries: Sequence[Delivery], now: float) -> dict[str, Feed]:
    """Records the heartbeats, takes out the frames that are not believed, and returns the points' feeds."""
    known = feeds.feeds(connection, {one.address for one in deliveries})
    for delivery in deliveries:
        if delivery.address not in known:
            # The store may hold frames of any time that ingest ever accepted.
            known[delivery.address] = Feed(delivery.address, int(now) + MAX_AHEAD_S)
        feed = known[delivery.address]
        senders.admit_sender(feed, delivery)
        if delivery.status:
            senders.note_clock(feed, delivery.status, delivery.status_at)
        if delivery.arrivals and delivery.sender != REPLAY:
            feed.frame_at = delivery.at

    @cache
    def is_common(offset_s: int) -> bool:
        return feeds.clock_is_common(connection, offset_s, CLOCK_TOLERANCE_S, int(now) - senders.SILENT_S)

    statuses = {one.address: one.status for one in deliveries if one.status}
    heard_at = {one.address: one.status_at for one in deliveries if one.status}
    if any(known[address].clock_wrong_since is not None for address in statuses):
        feeds.save(connection, known.values())
    observed = {
        address: senders.observe(known[address], one, heard_at[address], is_common)
        for address, one in statuses.items()
    }
    devices.record(connection, statuses, now, observed)
    for delivery in deliveries:
        senders.admit_times(known[delivery.address], delivery)
    return known


def _minutes(starts: Iterable[tuple[str, Iterable[int]]]) -> set[tuple[str, int, int]]:
    """Returns the station, the start and the end of each minute that these points' frames lie in."""
    return {
        (address.partition("/")[0], minute * MINUTE_S, (minute + 1) * MINUTE_S)
        for address, own in starts
        for minute in {start // MINUTE_S for start in own}
    }


def _keep_displaced(connection: Connection, contest: Contest, site: Site, by: str | None, now: float) -> None:
    refusals.set_aside(connection, contest.displaced_messages(now))
    if by is not None:
        for address, starts in _by_address(one[:2] for one in contest.displaced).items():
            audit.log(connection, now, by, "replace-frames", address, _extent(starts, site))


def _note_conflicts(connection: Connection, contest: Contest, site: Site, now: float) -> None:
    """Logs the first conflicts after a quiet hour. An agent that restarts within a frame is no conflict."""
    whole = [(one, frame) for one, frame in contest.conflicts if frame.layout.seconds == FRAME_S]
    conflicts = _by_address((one.address, frame.start) for one, frame in whole if one.sender != REPLAY)
    if not conflicts:
        return
    feeds.lock(connection)
    known = feeds.feeds(connection, conflicts)
    for address, feed in known.items():
        if now - feed.conflict_at > HOUR_S:
            audit.log(
                connection, now, "quietheat", "conflicting-frames", address, _extent(conflicts[address], site)
            )
        feed.conflict_at = int(now)
    feeds.save(connection, known.values())


def _by_address(frames: Iterable[tuple[str, int]]) -> Mapping[str, list[int]]:
    found: dict[str, list[int]] = {}
    for address, start in frames:
        found.setdefault(address, []).append(start)
    return found


def _extent(starts: Sequence[int], site: Site) -> str:
    return f"{iso(min(starts), site.zone)}/{iso(max(starts) + FRAME_S, site.zone)} ({len(starts)})"


def _receipts(deliveries: Sequence[Delivery]) -> list[tuple[str, Receipt]]:
    ahead = {one.address.partition("/")[0] for one in deliveries if one.ahead}
    timely = {one.address.partition("/")[0] for one in deliveries if one.arrivals}
    # When most stations seem ahead, the server is behind. Their agents must then keep what they sent.
    server_is_behind = len(ahead) > max(len(timely), 1)
    answers = []
    for one in deliveries:
        refused = one.refused if server_is_behind else one.refused + one.ahead
        if one.stored or refused or one.calibrations:
            calibrated = tuple(calibration.at for calibration in one.calibrations)
            receipt = Receipt(
                stored=tuple(one.stored), refused=tuple(refused), calibrations=calibrated, sender=one.sender
            )
            answers.append((one.topic_address, receipt))
    return answers
