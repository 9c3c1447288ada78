"""Logs on standard error, each line with the id of the request that caused it."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from models.text import printable

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
log = logging.getLogger("deconflict")


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry | _fields(record))


class ForPeople(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        fields = [f"{name}={value}" for name, value in _fields(record).items()]
        words = [self.formatTime(record, "%H:%M:%S"), record.levelname.lower(), record.message]
        return printable(" ".join(words + fields))


def _fields(record: logging.LogRecord) -> dict[str, Any]:
    current = request_id.get()
    return getattr(record, "fields", {}) | ({"request_id": current} if current else {})


def configure_logs(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(ForPeople() if sys.stderr.isatty() else JsonLines())
    logging.basicConfig(level="WARNING", handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in ("deconflict", "uvicorn.error"):
        logging.getLogger(name).setLevel(level.upper())
