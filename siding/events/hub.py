"""One reader of the database for all the streams of a process."""

import asyncio
import logging
import threading
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import Context
from functools import partial
from typing import TypeVar

from django.db import connection

from siding.events import feed, wakeup
from siding.events.feed import Item
from siding.events.models import Event
from siding.events.viewers import Sight, Viewer, unchanged

PING_S = 3
POLL_S = 0.25
STREAMS_PER_USER = 200
UNSENT_MESSAGES = 4 * feed.PAGE

Result = TypeVar("Result")
logger = logging.getLogger(__name__)


class Stream:
    """What waits to be sent to one client. `cursor` is the number up to which it has been served."""

    def __init__(self, viewer: Viewer, *, cursor: int, newest: int) -> None:
        self.viewer, self.cursor, self.newest = viewer, cursor, newest
        self.ping_at = time.monotonic() + PING_S
        self.ended = asyncio.Event()
        self._unsent: list[bytes] = []
        self._has_unsent = asyncio.Event()

    def deliver(self, items: list[Item], head: int, *, with_ping: bool) -> None:
        self._unsent += [item.message for item in items if item.number > self.cursor]
        self.cursor = max(self.cursor, head)
        if with_ping:
            self._unsent.append(feed.notice("ping", self.cursor))
            self.ping_at = max(self.ping_at + PING_S, time.monotonic() + PING_S - POLL_S)
        if len(self._unsent) > UNSENT_MESSAGES:
            self.ended.set()  # Too slow. It loses nothing, for it can resume.
        elif self._unsent:
            self._has_unsent.set()

    async def take(self) -> bytes:
        await self._has_unsent.wait()
        self._has_unsent.clear()
        taken, self._unsent = self._unsent, []
        return b"".join(taken)


class Hub:
    def __init__(self) -> None:
        self._admitted: set[Stream] = set()
        self._per_user: Counter[int] = Counter()
        self._door = threading.Lock()
        self._live: set[Stream] = set()
        self._head = 0
        self._turn = asyncio.Lock()
        self._rung = asyncio.Event()
        self._task: asyncio.Task[None] | None = None
        self._is_closed = False
        self._sight = Sight()
        # Two threads, so that a client who is catching up delays nobody's news.
        self._news_thread = ThreadPoolExecutor(1, "events")
        self._backlog_thread = ThreadPoolExecutor(1, "backlog")

    def admit(self, stream: Stream) -> bool:
        """Called by the view, in its thread. Whoever is admitted must `leave`."""
        with self._door:
            if self._per_user[stream.viewer.user.pk] >= STREAMS_PER_USER:
                return False
            self._per_user[stream.viewer.user.pk] += 1
            self._admitted.add(stream)
            return True

    def leave(self, stream: Stream) -> None:
        self._live.discard(stream)
        with self._door:
            self._per_user[stream.viewer.user.pk] -= 1
            self._admitted.discard(stream)

    def close(self) -> None:
        self._is_closed = True
        with self._door:
            for stream in self._admitted:
                stream.ended.set()

    async def messages(self, stream: Stream) -> AsyncIterator[bytes]:
        """What the stream has missed, and then the news as it comes."""
        if self._is_closed:
            return
        self._task = self._task or asyncio.create_task(self._run(), context=Context())
        async with self._turn:
            if not self._live:
                self._head = stream.newest
            served, missed_until = stream.cursor, self._head
            self._live.add(stream)
        self._rung.set()
        while served < missed_until:
            page = partial(feed.backlog, stream.viewer.user, after=served, until=missed_until)
            missed, served = await _in_thread(self._backlog_thread, page)
            yield missed
        while True:
            yield await stream.take()

    async def _run(self) -> None:
        loop, is_failing = asyncio.get_running_loop(), False
        wakeup.listen(lambda: loop.is_closed() or loop.call_soon_threadsafe(self._rung.set))
        poll_at = loop.time()
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout_at(poll_at):
                    await self._rung.wait()
            self._rung.clear()
            if is_poll := loop.time() >= poll_at:
                poll_at = loop.time() + POLL_S
            try:
                async with self._turn:
                    await self._serve(with_pings=is_poll)
                is_failing = False
            except Exception as error:  # The streams stay open, and their silence tells the screens.
                if not is_failing:
                    logger.error("Events cannot be read, so pings stop: %r", error)
                is_failing = True

    async def _serve(self, *, with_pings: bool) -> None:
        if not self._live:
            return
        now = time.monotonic()
        viewers = {stream.viewer for stream in self._live}
        due = {stream.viewer for stream in self._live if stream.ping_at <= now} if with_pings else set()
        items, shares = await _in_thread(self._news_thread, partial(self._look, viewers, due))
        self._head = items[-1].number if items else self._head
        for stream in self._live:
            if (share := shares.get(stream.viewer, [])) is None:
                stream.ended.set()
            elif share or stream.viewer in due:
                stream.deliver(share, self._head, with_ping=stream.viewer in due)
        if len(items) == feed.PAGE:
            self._rung.set()

    def _look(
        self, viewers: Collection[Viewer], due: set[Viewer]
    ) -> tuple[list[Item], dict[Viewer, list[Item] | None]]:
        """The new events, and each viewer's share of them: None for one whose streams must end."""
        feed.number_committed()
        items = feed.read(Event.objects.all(), after=self._head)
        if due and self._head not in feed.resumable():
            return [], dict.fromkeys(viewers)
        places = {place for item in items for place in item.origin}
        concerned = due | {viewer for viewer in viewers if viewer.is_near(places)}
        allowed = unchanged(concerned) if concerned else set()
        return items, {
            viewer: [item for item in items if self._sight.sees(viewer, item)] if viewer in allowed else None
            for viewer in concerned
        }


async def _in_thread(thread: ThreadPoolExecutor, query: Callable[[], Result]) -> Result:
    def run() -> Result:
        try:
            return query()
        except Exception:
            connection.close()  # The next query connects anew.
            raise

    return await asyncio.get_running_loop().run_in_executor(thread, run)
