"""First come, first served, for the threads that want to write.

SQLite lets a waiting writer sleep ever longer, so newcomers overtake it, and the poller could wait for
seconds. This only orders the queue: the database's own lock is what keeps writers apart.
"""

from threading import Event, Lock, local

PATIENCE_S = 2


class Turns:
    def __init__(self) -> None:
        self._door, self._own = Lock(), local()
        self._last: Event | None = None

    def wait(self) -> None:
        """Until the thread that came just before has left. One that never does holds up nobody for long."""
        self.leave()
        self._own.done = done = Event()
        with self._door:
            before, self._last = self._last, done
        if before:
            before.wait(PATIENCE_S)

    def leave(self) -> None:
        if done := vars(self._own).pop("done", None):
            done.set()
