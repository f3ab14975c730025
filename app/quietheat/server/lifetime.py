"""What every long-running command needs: a log, a tuned interpreter, and a clean stop."""

import gc
import json
import logging
import os
import re
import signal
import sys
import threading
from datetime import datetime
from enum import StrEnum

from quietheat_core.text import one_line

_LOGIN = re.compile(r"(?<=://)[^\s/@:]*:\S*@")
_SECRET_OPTION = re.compile(r"\b(\w*(?:password|token|secret|key)=)[^\s&'\"]+", re.IGNORECASE)


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


def tune_interpreter() -> None:
    """Set up a process for frames and pages. Call it once its modules and its site are loaded."""
    # Frames form no cycles, and searching them took a third of the time. Pages do form cycles, and every
    # request waits for a collection, so the first threshold keeps one short.
    gc.freeze()
    gc.set_threshold(40_000, 20, 100)
    # While one thread judges, another waits this long after each system call.
    sys.setswitchinterval(0.0005)


def without_secrets(text: str) -> str:
    """Return the text without logins and tokens, which a library or a traceback may quote."""
    return _SECRET_OPTION.sub(r"\1***", _LOGIN.sub("***@", text))


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        # A device's words must not be able to pass for a line of the log.
        return f"{self.formatTime(record)} {record.levelname} {record.name}: {one_line(record.message)}"

    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created).astimezone().isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": without_secrets(record.getMessage()),
        }
        if record.exc_info:
            entry["exception"] = without_secrets(self.formatException(record.exc_info))
        return json.dumps(entry, ensure_ascii=False)


def start_logging(level: int = logging.INFO, log_format: LogFormat | None = None) -> None:
    handler = logging.StreamHandler()
    as_json = (log_format or os.environ.get("QUIETHEAT_LOG_FORMAT")) == LogFormat.JSON
    handler.setFormatter(_Json() if as_json else _Text())
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    # A crash, too, is logged in the chosen format and without secrets.
    sys.excepthook = lambda *error: logging.getLogger("quietheat").critical("Crashed", exc_info=error)
    for package in ("", "_edge", "_ingest", "_evaluation", "_store", "_dashboards"):
        logging.getLogger(f"quietheat{package}").setLevel(level)


def stop_on_signal(event: threading.Event | None = None) -> threading.Event:
    """Return an event that SIGTERM and Ctrl-C set. A second Ctrl-C ends the process at once."""
    stop = event or threading.Event()

    def ask_to_stop(number: int, _frame: object) -> None:
        if number == signal.SIGINT:
            signal.signal(number, signal.SIG_DFL)
        stop.set()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, ask_to_stop)
    return stop
