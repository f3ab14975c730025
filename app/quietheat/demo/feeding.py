"""Feeds the simulated stations' frames: the past straight to the store, and the present through intake."""

import signal
import threading
from collections.abc import Iterator, Sequence

from quietheat.demo import town
from quietheat.demo.arithmetic import frames_of
from quietheat.demo.town import PLANTS, Plant
from quietheat.server.lifetime import tune_interpreter
from quietheat.server.wiring import open_repository
from quietheat.settings import Settings
from quietheat_core import __version__, messages
from quietheat_core.frame import FRAME_S, Frame
from quietheat_core.messages import Channel, Status
from quietheat_core.periods import MINUTE_S
from quietheat_evaluation.evaluator.evaluator import Evaluator
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_ingest.intake import take_in
from quietheat_store.register import progress


def _batches(plant: Plant, began: int, start: int, end: int) -> Iterator[list[tuple[str, Frame]]]:
    for duty in town.duties(plant, began, start, end):
        yield [
            (f"{plant.id}/{spot.id}", frame)
            for spot in plant.spots
            for frame in frames_of(
                spot.hum, duty.start, duty.end, duty.speed_hz, awake=duty.awake, quiet=duty.quiet
            )
        ]


def send(repository: SiteRepository, plant: Plant, began: int, start: int, end: int) -> None:
    """Hand a span's frames and each device's status to intake, as the broker would at its end."""
    status = messages.STATUS.encode(Status(online=True, at=end, instrument="simulated", version=__version__))
    batch = [(messages.topic(Channel.STATUS, f"{plant.id}/{spot.id}"), status) for spot in plant.spots]
    batch += [
        (messages.topic(Channel.FRAME, address), messages.FRAME.encode(frame))
        for frames in _batches(plant, began, start, end)
        for address, frame in frames
    ]
    take_in(batch, repository.site, repository.levels, repository.register, end)


def send_last_minutes(repository: SiteRepository, began: int) -> None:
    """Send each station's last minute before the demo, by which the server knows when it last heard it."""
    for plant in PLANTS:
        end = began - plant.silent_for_s
        send(repository, plant, began, end - MINUTE_S, end)


def send_live(repository: SiteRepository, began: int, stop: threading.Event) -> None:
    start = began
    while not stop.wait(1):
        end = int(repository.clock()) // FRAME_S * FRAME_S
        if end > start:
            for plant in (plant for plant in PLANTS if not plant.silent_for_s):
                send(repository, plant, began, start, end)
            start = end


def prepare_process() -> None:
    """Set up a process that fills in the past. It leaves Ctrl-C to its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_interpreter()


def fill(settings: Settings, began: int, plant: Plant, spans: Sequence[tuple[int, int]]) -> None:
    """Store and judge some of a station's past. It runs in a process of its own."""
    with open_repository(settings) as repository:
        spans = [
            (start, last) for start, end in spans if (last := min(end, began - plant.silent_for_s)) > start
        ]
        for start, end in spans:
            for frames in _batches(plant, began, start, end):
                repository.levels.write_frames(frames)
        with repository.register.write() as connection:
            progress.mark(connection, [(plant.id, *span) for span in spans], repository.clock())
        Evaluator(lambda: repository).catch_up(plant.id)
