"""What processes note of themselves for the operator: in Redis, or in memory where there is one process.

Not in the database, so that it costs no write, and is still there when the database is not.
"""

import json
import time
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.conf import settings
from redis import Redis

KEY = "harutee:notes"
QUEUE = "celery"
KEPT_S = 24 * 3600

_own: dict[str, str] = {}


@dataclass(frozen=True)
class Note:
    age_s: float
    content: Any


def write(name: str, content: Any = None) -> None:
    note = json.dumps([time.time(), content])
    if settings.REDIS_URL:
        _redis(settings.REDIS_URL).hset(KEY, name, note)
    else:
        _own[name] = note


def read() -> dict[str, Note]:
    redis = _redis(settings.REDIS_URL) if settings.REDIS_URL else None
    found = {}
    for name, note in (redis.hgetall(KEY) if redis else _own.copy()).items():
        written_at, content = json.loads(note)
        # A note from the future is no fresher for it: a clock was set back.
        found[name] = Note(abs(time.time() - written_at), content)
    if redis and (gone := [name for name, note in found.items() if note.age_s > KEPT_S]):
        redis.hdel(KEY, *gone)
    return found


def queued_tasks() -> int:
    """The one process has no queue to speak of: its worker takes every task at once."""
    return int(_redis(settings.REDIS_URL).llen(QUEUE)) if settings.REDIS_URL else 0


@cache
def _redis(url: str) -> Any:
    return Redis.from_url(url, socket_timeout=1, socket_connect_timeout=1, decode_responses=True)
