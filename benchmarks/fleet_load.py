"""What a fleet sends: every point's frame in the same second, repeats, and heartbeats."""

import time

from benchmarks.fleet_agents import template
from benchmarks.fleet_station import LOUD_POINT, POINTS, station_frames
from quietheat_core.frame import FRAME_S
from quietheat_core.messages import STATUS, Channel, Status, with_sender
from quietheat_core.periods import HOUR_S, MINUTE_S

_KINDS, _POOL = 20, 90
"""So many different stations, each with so many frames. Stations of a kind begin at different frames."""
_LOUD_EVERY = 10
MINUTES_TO_FAIL, LOUD_DB = 5, 37
"""Much louder, a station would fail sooner, by the equivalent level of half an hour."""
_HEARTBEAT_S = 30
_REPEAT_S, _REPEAT_AGAIN_S = 8, 15
"""As the first and the longest wait of an agent."""
_SENDER = "0123456789"


def zone_at(hour):
    """Return a time zone in which it is now that hour."""
    return f"Etc/GMT{(int(time.time()) // HOUR_S - hour + 12) % 24 - 12:+d}"


class Load:
    def __init__(self, stations):
        self.addresses = [f"{station}/{point}" for station in stations for point in POINTS]
        self.sent = self.repeated = self._first_beat_at = 0
        self.stored_after_s = {}
        """By the end of a frame: how long the fleet's last receipt for it took."""
        self.deciding_at = {}
        """By station: the end of the frame that decides its alert, which is when that is due to be sent."""
        self.stations, self._awaited, self._beats = stations, {}, 0
        self._pools = {
            (seed, loud): [
                [with_sender(template(one), _SENDER) for one in own]
                for own in station_frames(seed, 0, _POOL, loud=loud, loud_db=LOUD_DB).values()
            ]
            for seed in range(_KINDS)
            for loud in (False, True)
        }
        self._loud_index = list(POINTS).index(LOUD_POINT)

    def plan(self, start, minutes):
        """One station in ten gets loud, each minute some, for as long as that leaves time to fail."""
        self.start = self._next = start
        self.end = start + MINUTE_S * minutes
        if (choices := minutes - MINUTES_TO_FAIL + 1) > 0:
            for number, station in enumerate(self.stations[_LOUD_EVERY - 1 :: _LOUD_EVERY]):
                self.deciding_at[station] = start + MINUTE_S * (MINUTES_TO_FAIL + number % choices)

    def plan_after_loud_minutes(self, start):
        """One station in ten has been loud for all but one of the minutes that it takes to fail."""
        self.start, self._next, self.end = start, start, start + HOUR_S
        self.deciding_at = dict.fromkeys(self.stations[_LOUD_EVERY - 1 :: _LOUD_EVERY], start + MINUTE_S)

    def stored_until(self):
        return min(self._awaited, default=self._next)

    def step(self, agents):
        now = time.time()
        self._send_heartbeats(agents, now)
        # Agents that are behind send no more than the broker's queue holds.
        if self._next + FRAME_S <= min(now, self.end) and len(self._awaited) < 3:
            self._awaited[self._next] = set(range(len(self.addresses))), now + _REPEAT_S
            self._send(agents, self._next)
            self.sent += len(self.addresses)
            self._next += FRAME_S
        # Waking for each receipt would cost more than reading it.
        time.sleep(0.02)
        for index, starts in agents.receipts(0):
            for start in starts:
                if start in self._awaited:
                    self._awaited[start][0].discard(index)
        for start, (left, repeat_at) in list(self._awaited.items()):
            self.stored_after_s[start + FRAME_S] = time.time() - start - FRAME_S
            if not left:
                del self._awaited[start]
            elif now > repeat_at:
                self._awaited[start] = left, now + _REPEAT_AGAIN_S
                self._send(agents, start)
                self.repeated += len(left)

    def _send_heartbeats(self, agents, now):
        """Each agent sends one before its first frame. After that they are spread evenly."""
        status = Status(online=True, at=int(now), rate_hz=48_000, instrument="simulated", sender=_SENDER)
        heartbeat, self._first_beat_at = STATUS.encode(status), self._first_beat_at or now
        while self._beats < (1 + (now - self._first_beat_at) / _HEARTBEAT_S) * len(self.addresses):
            agents.publish(self._beats % len(self.addresses), [heartbeat], Channel.STATUS)
            self._beats += 1

    def _send(self, agents, start):
        for index in sorted(self._awaited[start][0]):
            station, point = divmod(index, len(POINTS))
            loud_from = self.deciding_at.get(self.stations[station], 2**33) - MINUTE_S * MINUTES_TO_FAIL
            pool = self._pools[station % _KINDS, start >= loud_from and point == self._loud_index][point]
            agents.publish(index, [pool[(start // FRAME_S + station // _KINDS) % _POOL] % start])
