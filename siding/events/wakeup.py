"""Wakes the hubs after a commit: this process's directly, the others' through Redis.

A ring carries nothing and may be lost, because hubs also poll. Only background threads talk to Redis.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from django.conf import settings
from redis import Redis, RedisError

CHANNEL = "harutee:events"
RETRY_S = 1
QUIET_S = 30

logger = logging.getLogger(__name__)
_listeners: list[Callable[[], object]] = []


def ring() -> None:
    for wake in _listeners:
        wake()
    if settings.REDIS_URL:
        _announcer(settings.REDIS_URL, os.getpid()).set()


def listen(wake: Callable[[], object]) -> None:
    """`wake` is called from any thread, for as long as the process lives."""
    _listeners.append(wake)
    if settings.REDIS_URL:
        threading.Thread(target=_subscribe, args=(settings.REDIS_URL, wake), daemon=True).start()


@cache
def _announcer(url: str, process_id: int) -> threading.Event:
    """One for each process id, since a forked worker inherits no thread."""
    rung = threading.Event()
    threading.Thread(target=_announce, args=(url, rung), daemon=True).start()
    return rung


def _announce(url: str, rung: threading.Event) -> None:
    redis = _connect(url)
    while rung.wait():
        rung.clear()
        with suppress(RedisError):
            redis.publish(CHANNEL, "")


def _subscribe(url: str, wake: Callable[[], object]) -> None:
    redis, was_heard = _connect(url), True
    while True:
        try:
            with redis.pubsub() as subscription:
                subscription.subscribe(CHANNEL)
                # A dead connection is as quiet as an idle one, so a quiet one is made anew.
                while subscription.get_message(timeout=QUIET_S):
                    was_heard = True
                    wake()
        except RedisError as error:
            if was_heard:
                logger.warning("Redis does not answer, so events are found by polling: %s", error)
            was_heard = False
            time.sleep(RETRY_S)


def _connect(url: str) -> Redis:
    return Redis.from_url(url, socket_timeout=1, socket_connect_timeout=1)
