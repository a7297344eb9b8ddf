"""What a poller has read but not yet stored, for those who share its process."""

from datetime import datetime
from weakref import WeakValueDictionary

from crossings.link import Contacts


class Steady:
    """The latest run of readings with the same contacts and no gap."""

    def __init__(self) -> None:
        self._run: tuple[Contacts, datetime, datetime] | None = None

    def note(self, contacts: Contacts, at: datetime, *, changed: bool) -> None:
        self._run = contacts, at if changed or not self._run else self._run[1], at

    def last_seen(self, contacts: Contacts | None, read_at: datetime) -> datetime:
        """When a reading was last repeated. Never, after any change, even one that is over."""
        if run := self._run:
            seen, since, until = run
            if seen == contacts and since <= read_at <= until:
                return until
        return read_at


# By poller and crossing.
IN_THIS_PROCESS: WeakValueDictionary[tuple[str, str], Steady] = WeakValueDictionary()
