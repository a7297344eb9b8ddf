"""Counts a web process's requests, and notes the counts where every other process can read them."""

import time
from collections import Counter
from contextlib import suppress
from threading import Lock, Thread
from typing import Any

from redis import RedisError

from siding.events.route import Application, Message, Receive, Send
from siding.project.monitoring import notes

PREFIX = "web "
NOTE_EVERY_S, GONE_AFTER_S = 1, 15
BUCKETS_S = ("0.025", "0.05", "0.1", "0.25", "0.5", "1", "2.5", "10", "+Inf")


class Traffic:
    """An ASGI wrapper, so that the time includes the wait for one of Django's threads."""

    def __init__(self, application: Application) -> None:
        self.application = application
        self._lock = Lock()
        self._answers = Counter(dict.fromkeys(("2xx", "3xx", "4xx", "5xx"), 0))
        self._buckets = Counter(dict.fromkeys(BUCKETS_S, 0))
        self._total_s, self._open = 0.0, 0

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        began = time.monotonic()

        async def counting(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._count(message["status"], time.monotonic() - began)
            await send(message)

        self._open += 1
        try:
            await self.application(scope, receive, counting)
        finally:
            self._open -= 1

    def _count(self, status: int, took_s: float) -> None:
        with self._lock:
            self._answers[f"{status // 100}xx"] += 1
            self._buckets.update(bound for bound in BUCKETS_S if took_s <= float(bound))
            self._total_s += took_s

    def keep_noting(self, process: str) -> None:
        Thread(target=self._note, args=[process], name="traffic", daemon=True).start()

    def _note(self, process: str) -> None:
        while True:
            with self._lock:
                counts = {
                    "answers": {**self._answers},
                    "buckets": {**self._buckets},
                    "total_s": self._total_s,
                }
            with suppress(RedisError):  # Totals are noted, so the next note makes up for a lost one.
                notes.write(PREFIX + process, {**counts, "open": self._open})
            time.sleep(NOTE_EVERY_S)


def by_process(noted: dict[str, notes.Note]) -> dict[str, Any]:
    return {
        name.removeprefix(PREFIX): note.content
        for name, note in sorted(noted.items())
        if name.startswith(PREFIX) and note.age_s < GONE_AFTER_S
    }
