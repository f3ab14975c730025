"""`demo --serve`: the console and the present in this process, and the stations' past in others.

Apart, pages stay quick while a week is judged. What the first page shows comes first.
"""

import functools
import multiprocessing
import os
import secrets
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.pool import AsyncResult, Pool
from multiprocessing.process import BaseProcess
from pathlib import Path

from quietheat.demo import feeding, town
from quietheat.demo.records import enter_records
from quietheat.output import progress
from quietheat.server.console_server import address_of, listen, worker_on
from quietheat.server.lifetime import stop_on_signal, tune_interpreter
from quietheat.server.wiring import open_repository
from quietheat.server.workers import working
from quietheat.settings import Settings
from quietheat_core.periods import DAY_S, minute_of, period_at
from quietheat_core.text import N_, Language
from quietheat_dashboards.console.access.users import add_user
from quietheat_evaluation.alerting.scheduler import AlertScheduler
from quietheat_evaluation.evaluator.evaluator import Evaluator
from quietheat_evaluation.evaluator.sharding import ShardCoordinator
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_store.register.accounts import UserRole

_USER = "demo"
_NICER = 5
_BANNER = N_("Demo: all stations and levels are simulated.")
_OPENING = N_(
    "The stations and their levels are simulated. Intake, stores, evaluator and console are the real ones."
)
_READY = N_(
    "\nConsole:  {address}\nName:     {name}\nPassword: {password}\n\n"
    "The rest of the week is being judged. Ctrl-C ends the demo and deletes its data."
)
_WEEK = N_("The whole week is judged. Complaint 1 is a good place to start.")


def run(folder: Path, language: Language, host: str, port: int) -> None:
    settings, password = Settings(site=folder / "site.toml", data=folder), secrets.token_urlsafe(12)
    began = minute_of(time.time())
    settings.site.write_text(town.site_text(language, period_at(began, town.ZONE).date), encoding="utf-8")
    stop, processes = stop_on_signal(), min(os.cpu_count() or 1, len(town.PLANTS))
    with (
        listen(host, port) as listener,
        multiprocessing.get_context("spawn").Pool(processes, feeding.prepare_process) as pool,
        open_repository(settings) as repository,
    ):
        print(_OPENING(language), flush=True)
        add_user(repository, _USER, UserRole.OPERATOR, password, _USER)
        lately = _fill(pool, settings, began, 0)
        enter_records(repository, began, language, _USER)
        console = worker_on(listener, lambda: repository, folder, _BANNER)
        if not _finish(lately, stop):
            return
        feeding.send_last_minutes(repository, began)
        week = _fill(pool, settings, began, 1)
        _give_way(multiprocessing.active_children())
        workers: list[Callable[[threading.Event], None]] = [
            console,
            _watch_since_yesterday(repository).run,
            ShardCoordinator(lambda: repository, _USER).run,
            functools.partial(feeding.send_live, repository, began),
            # A station is judged here once its past is.
            Evaluator(lambda: repository, owns=lambda station: week[station].ready()).run,
        ]
        tune_interpreter()
        with working(workers, stop):
            print(_READY(language, address=address_of(listener), name=_USER, password=password), flush=True)
            if _finish(week, stop):
                pool.close()
                print(_WEEK(language), flush=True)
            stop.wait()


def _fill(pool: Pool, settings: Settings, began: int, stage: int) -> "dict[str, AsyncResult[None]]":
    return {
        one.id: pool.apply_async(feeding.fill, (settings, began, one, town.first_and_rest(one, began)[stage]))
        for one in town.PLANTS
    }


def _give_way(processes: Sequence[BaseProcess]) -> None:
    """Lower the priority of the processes, which take every core, so that pages go first."""
    for process in processes:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid or 0, os.getpriority(os.PRIO_PROCESS, 0) + _NICER)


def _finish(jobs: "dict[str, AsyncResult[None]]", stop: threading.Event) -> bool:
    """Wait for the jobs, and return False if the demo is ended first."""
    with progress("demo", len(jobs)) as advance:
        for job in jobs.values():
            while not job.ready():
                if stop.wait(0.1):
                    return False
            job.get()
            advance(1)
    return True


def _watch_since_yesterday(repository: SiteRepository) -> AlertScheduler:
    """Return a scheduler that has listened for a day. A new one would call no device offline."""
    seen = replace(repository, clock=lambda: time.time() - DAY_S)
    watch = AlertScheduler(lambda: seen)
    watch.look()
    seen = repository
    watch.look()
    return watch
