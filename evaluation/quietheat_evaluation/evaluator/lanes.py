"""The threads in which long work waits its turn, beside the evaluator's rounds."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager


class Lanes:
    """There are two, so that a station's year does not hold up another's hour."""

    def __init__(self, judge: Callable[[str], None], give_way: Callable[[], object]) -> None:
        """A lane calls `give_way` before it turns to the next station, and then `judge` with its id."""
        self._judge, self._give_way = judge, give_way
        self._lanes = [ThreadPoolExecutor(1, thread_name_prefix="backlog") for _ in range(2)]
        self._futures: dict[str, Future[None]] = {}
        self._waiting: set[str] = set()
        self._held: list[str] = []
        self._freed = threading.Condition()

    def __contains__(self, station_id: str) -> bool:
        return station_id in self._futures

    def add(self, station_id: str, *, slow: bool) -> None:
        self._waiting.add(station_id)
        self._futures[station_id] = self._lanes[slow].submit(self._take_turn, station_id)

    def collect(self) -> None:
        """Forget the stations that are done, and raise what went wrong with one."""
        for station_id in [key for key, future in self._futures.items() if future.done()]:
            self._futures.pop(station_id).result()

    @contextmanager
    def holding(self, station_ids: Iterable[str]) -> Iterator[list[str]]:
        """Yield those of the stations that still wait, and let no lane begin on them meanwhile."""
        with self._freed:
            self._held = [key for key in station_ids if key in self._waiting]
        try:
            yield self._held
        finally:
            with self._freed:
                self._held = []
                self._freed.notify_all()

    def close(self) -> None:
        for lane in self._lanes:
            lane.shutdown(cancel_futures=True)

    def _take_turn(self, station_id: str) -> None:
        self._give_way()
        with self._freed:
            self._freed.wait_for(lambda: station_id not in self._held)
            self._waiting.remove(station_id)
        self._judge(station_id)
