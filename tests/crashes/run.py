"""Kills the parts of an installation at random under load, then looks at what is left."""

import math
import random
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass

from tests.crashes import audit
from tests.crashes.field import Field
from tests.crashes.installation import Installation
from tests.crashes.load import Load
from tests.servers import eventually
from tests.siding.notifications.receivers import MailServer

VICTIMS = {"postgresql": ["web", "worker", "poller", "redis", "postgresql"], "sqlite": ["web"]}
BETWEEN_KILLS_S = (0.2, 3)
PENDING = "SELECT id FROM notifications_delivery WHERE due_at IS NOT NULL"


@dataclass
class Outcome:
    faults: list
    figures: dict
    evidence: audit.Evidence


class Run(ExitStack):
    """On SQLite the service is one process. On PostgreSQL each part is its own, with two web processes."""

    def __init__(self, folder, database):
        super().__init__()
        self.folder, self.database, self.killed = folder, database, Counter()

    def start(self):
        self.mail, self.field = MailServer(), self.enter_context(Field())
        self.mail.start()
        self.callback(self.mail.stop)
        installation = Installation(
            self.folder, self.database, EMAIL_URL=f"smtp://127.0.0.1:{self.mail.port}"
        )
        self.installation = self.enter_context(installation)
        if is_full := self.database == "postgresql":
            installation.add_redis()
        installation.fill(self.field.ports)
        if is_full:
            installation.add_background()
            installation.add_web("other-web")
        installation.add_web()
        installation.wait()

    def under_load(self, *, seed, kills, pause_s=0.3, least=1, until=math.inf, say=lambda _: None):
        """After the last kill the work goes on until `least` more movements, warnings and pulses are done."""
        dice, victims = random.Random(seed), []
        pulsed = self.field.modules["puka"].pulsed
        with Load(self.installation, self.field, pause_s) as load:
            eventually(lambda: load.raise_for_failure() or load.count("grant"), 180)
            for nth in range(kills):
                if time.monotonic() > until:
                    break
                victims = victims or dice.sample(VICTIMS[self.database], len(VICTIMS[self.database]))
                pulsed.clear()
                pulsed.wait(dice.uniform(*BETWEEN_KILLS_S))  # A pulse is the worst moment, so it is taken.
                self._kill(victim := victims.pop(), down_s=dice.uniform(0, 1))
                self._recovered(load)
                say(f"{nth + 1} {victim}: {len(load.acknowledged)} actions acknowledged")
            self._carry_on(load, least)
        return self._outcome(load)

    def _kill(self, victim, down_s):
        part = self.installation.parts[victim]
        part.stop()
        time.sleep(down_s)
        part.start()
        self.killed[victim] += 1

    def _recovered(self, load):
        """Before the next kill, whose restart could hide a part that has not come back by itself."""
        actions, mails = len(load.acknowledged), len(self.mail.mails)

        def works():
            load.raise_for_failure()
            assert not self._ended(), self._ended()
            return len(load.acknowledged) > actions + 2 and len(self.mail.mails) > mails

        eventually(works, 300)

    def _ended(self):
        return [
            f"{name} ended by itself" for name, part in self.installation.parts.items() if not part.is_alive
        ]

    def _carry_on(self, load, least):
        def done():
            load.raise_for_failure()
            return load.count("close"), load.count("end_warning"), len(self.field.modules["puka"].pulses)

        before = done()
        eventually(lambda: all(now >= then + least for now, then in zip(done(), before, strict=True)), 300)

    def _outcome(self, load):
        installation = self.installation
        evidence = eventually(lambda: self._at_rest(load), 400)
        verified = installation.harutee("journal", "verify")
        broken = [f"journal verify: {verified.stdout}{verified.stderr}"] if verified.returncode else []
        figures = {
            "kills": dict(self.killed),
            "answers": load.tally(),
            "acknowledged actions": len(load.acknowledged),
            "movements closed": load.count("close"),
            **{name: len(evidence[name]) for name in ("entries", "permissions", "warnings", "notifications")},
            "mails that arrived": len(set(evidence.mails)),
            "mails that arrived again": len(evidence.mails) - len(set(evidence.mails)),
            "resets": dict(Counter(each["stage"] for each in evidence["resets"])),
            "resets recorded as sent": sum(bool(each["sent_at"]) for each in evidence["resets"]),
            "pulses": sum(map(len, evidence.pulses.values())),
            "deadlocks": len(deadlocks := self._deadlocks()),
            "journal verify": verified.stdout.strip(),
        }
        return Outcome(
            [*self._ended(), *load.faults, *audit.faults(evidence), *broken, *deadlocks], figures, evidence
        )

    def _at_rest(self, load):
        """The evidence, if no mail is due and nothing was written while it was gathered."""
        rows, newest = self.installation.rows, "SELECT max(id) AS id FROM events_event"
        time.sleep(0.5)
        before = rows(newest)
        if rows(PENDING):
            return None
        evidence = audit.gather(self.installation, load, self.field, self.mail)
        is_sent = not any(each["due_at"] for each in evidence["deliveries"]) and not rows(PENDING)
        return evidence if is_sent and rows(newest) == before else None

    def _deadlocks(self):
        """From the log, since a crash clears PostgreSQL's statistics."""
        server = self.installation.parts.get("postgresql")
        return [line for line in server.log.read_text().splitlines() if "deadlock" in line] if server else []
