"""The long-running service: ingest, the evaluator and the console, or some of them."""

import fcntl
import itertools
import logging
import signal
import socket
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Protocol

from quietheat.server.checks import checks_of_any_service, checks_of_the_leader
from quietheat.server.health import Fault, Health, health_worker
from quietheat.server.heartbeat import Heartbeat
from quietheat.server.last_good import LastGoodSite
from quietheat.server.lifetime import start_logging, stop_on_signal, tune_interpreter
from quietheat.server.liveness import WatchedStop
from quietheat.server.reloading import Reloader
from quietheat.server.self_monitoring import Check, FaultMailer
from quietheat.server.service_options import Console, Ingesting, Monitoring
from quietheat.server.wiring import data_folder, mail_transport, open_broker, open_repository
from quietheat.server.workers import Worker, only_while, working
from quietheat.settings import Settings
from quietheat_core import InputError
from quietheat_core.endpoint import Endpoint
from quietheat_core.errors import UnavailableError
from quietheat_core.outage import Outage
from quietheat_core.text import N_, Text
from quietheat_evaluation.alerting.notifier import Notifier
from quietheat_evaluation.evaluator.sharding import ShardCoordinator
from quietheat_evaluation.status.lag import LagMonitor
from quietheat_ingest.consumer import Consumer
from quietheat_ingest.rate_limit import RateLimiter

log = logging.getLogger(__name__)


class _Chore(Protocol):
    """Work that only one of several evaluators does."""

    outage: Outage

    def run(self, stop: threading.Event) -> None: ...


def run_service(
    settings: Settings,
    monitoring: Monitoring,
    *,
    ingest: Ingesting | None = None,
    evaluate: bool = False,
    console: Console | None = None,
) -> None:
    start_logging(log_format=monitoring.log_format)
    stop_on_signal(stop := WatchedStop())
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    if ingest is not None and ingest.share is not None and not settings.mqtt:
        raise InputError(N_("--share: the embedded broker has no shared subscriptions; name one with --mqtt"))
    with ExitStack() as stack:
        reloader = stack.enter_context(_open_site(settings))
        signal.signal(signal.SIGHUP, lambda *_: reloader.ask())
        lag = LagMonitor(reloader.repository)
        health = Health(reloader.repository, vital={"judging": lambda: _failure(lag), "workers": stop.stall})
        workers: list[Worker] = [reloader.run, stop.feed_watchdog]
        checks: list[Check] = []
        if evaluate:
            name = stack.enter_context(_lasting_name(data_folder(settings)))
            shards = ShardCoordinator(reloader.repository, name)
            workers += _evaluation(settings, health, shards, stop)
            checks += checks_of_the_leader(reloader.repository, shards.leads)
        if ingest is not None:
            where = ingest.broker_port, ingest.broker_host, ingest.broker_folder
            broker = stack.enter_context(open_broker(settings, *where))
            workers.append(stop.watched("ingest", _ingest(broker, health, ingest.share)))
        if console is not None:
            from quietheat.server.console_server import console_worker
            from quietheat.server.installation.abilities import open_installation

            place = console.console_host, console.console_port
            installation = open_installation(settings, reloader.reload, ingest)
            pages = console_worker(reloader.repository, data_folder(settings), *place, installation)
            workers.append(stop.watched("console", pages))
        checks += checks_of_any_service(settings, reloader, health, ingest.broker_folder if ingest else None)
        workers += _self_monitoring(settings, health, checks, lag, evaluate)
        if monitoring.health_port is not None:
            workers.append(health_worker(health, monitoring.health_host, monitoring.health_port))
        log.info(
            "Watching %d points of %d stations", len(reloader.site().points), len(reloader.site().stations)
        )
        tune_interpreter()
        with working(workers, stop):
            stop.wait()
    log.info("Stopped")


@contextmanager
def _open_site(settings: Settings) -> Iterator[Reloader]:
    """Open the stores on the site of the last run, and go over to the file as a running service would.

    So a broken file does not stop the start, and what changed while the service was off is told.
    """
    last_good = LastGoodSite(settings.site, settings.data)
    with open_repository(settings, last_good.recall()) as repository:
        # A register of a later release ends the service here. One that is away is waited for.
        with suppress(UnavailableError), repository.register.read():
            pass
        reloader = Reloader(settings.site, repository, last_good)
        reloader.reload(starting=True)
        yield reloader


def _failure(monitor: LagMonitor) -> Text | None:
    lag = monitor.lag()
    return lag.words if lag is not None and lag.failing else None


def _self_monitoring(
    settings: Settings, health: Health, checks: list[Check], lag: LagMonitor, evaluate: bool
) -> list[Worker]:
    repository = health.repository
    # The faults of the stores and of judging are among the vital ones.
    health.others |= {
        one.name: partial(getattr, one, "fault") for one in checks if one.name not in ("stores", "judging")
    }
    # A process that was given no mail server must not put the evaluator's mail into a folder.
    transport = mail_transport(settings) if settings.smtp or evaluate else None
    workers: list[Worker] = [FaultMailer(repository, checks, transport).run]
    if not evaluate:
        # Somebody must send the mail that says that no evaluator is left to send it.
        stand_in = Notifier(repository, transport)
        workers.append(only_while(lag.unattended, stand_in.run))
    return workers


def _cause(outage: Outage, on_duty: Callable[[], bool] = lambda: True) -> Fault:
    return lambda: outage.cause if on_duty() else None


def _ingest(broker: Endpoint, health: Health, share: str | None) -> Worker:
    repository = health.repository
    stores = repository().levels, repository().register
    consumer = Consumer(broker, lambda: repository().site, *stores, share=share, allowance=RateLimiter())
    health.consumer = consumer
    health.vital |= {
        "broker": lambda: (
            consumer.broker_outage.cause or (None if consumer.subscribed.is_set() else "starting")
        ),
        "ingest": _cause(consumer.store_outage),
    }
    log.info("Taking frames from %s", broker)
    return consumer.run


def _evaluation(
    settings: Settings, health: Health, shards: ShardCoordinator, stop: WatchedStop
) -> list[Worker]:
    from quietheat.server.monthly_mail import MonthlyMail
    from quietheat_evaluation.alerting.scheduler import AlertScheduler
    from quietheat_evaluation.evaluator.checkpoints import CheckpointStore
    from quietheat_evaluation.evaluator.evaluator import Evaluator
    from quietheat_evaluation.evaluator.retention import RetentionJob
    from quietheat_reports.export.schedule import SurveyExports

    repository = health.repository
    with shards.outage.watching():
        shards.attend()
    evaluator = Evaluator(
        repository, owns=shards.owns, checkpoint_store=CheckpointStore(settings.data / "run" / "checkpoints")
    )
    transport = mail_transport(settings)
    notifier = Notifier(repository, transport, shards.leads)
    heartbeat = Heartbeat(repository, transport, lambda: not health.failing() and not notifier.outage.cause)
    chores: dict[str, _Chore] = {
        "reminders": AlertScheduler(repository),
        "retention": RetentionJob(repository),
        "monthly_summary": MonthlyMail(repository),
        "surveys": SurveyExports(repository, settings.data),
    }
    if settings.influx:
        from quietheat_evaluation.status.publisher import StatusPublisher

        chores["grafana"] = StatusPublisher(repository)
    health.vital |= {"register": _cause(shards.outage), "evaluator": _cause(evaluator.outage)}
    health.others |= {"mail": _cause(notifier.outage), "heartbeat": _cause(heartbeat.outage)}
    health.others |= {part: _cause(chore.outage, shards.leads) for part, chore in chores.items()}
    return [
        stop.watched("register", shards.run),
        stop.watched("evaluator", evaluator.run),
        stop.watched("mail", notifier.run),
        heartbeat.run,
        *(only_while(shards.leads, one.run) for one in chores.values()),
    ]


@contextmanager
def _lasting_name(folder: Path) -> Iterator[str]:
    """Yield a name that no running evaluator has. It outlasts a crash, so nothing waits on it."""
    (folder / "run").mkdir(exist_ok=True)
    for number in itertools.count(1):
        with (folder / "run" / f"evaluator-{number}").open("a+") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            if not file.tell():
                file.write(uuid.uuid4().hex[:12])
            file.seek(0)
            yield f"{socket.gethostname()}-{file.read()}"
            return
