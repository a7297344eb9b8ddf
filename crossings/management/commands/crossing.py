import signal
from argparse import ArgumentParser
from contextlib import suppress
from threading import Event
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import DatabaseError

from crossings.background import BackgroundLoop
from crossings.controllers import controller_class, link_to
from crossings.description import RECORDS, Description, crossing_source, parse_crossing
from crossings.design.calculation import Design
from crossings.design.flags import flags
from crossings.design.inputs import INPUTS, Input, read_design
from crossings.design.working import results, seconds, working
from crossings.link import LinkError
from crossings.poller.service import Poller
from crossings.registry import add_crossing
from crossings.simulator.happenings import CONTROL_REGISTER, LOOPBACK, Happening
from crossings.simulator.module import Module, Simulator
from siding.journal.keys import require_right_key
from siding.management.answers import Answer, report
from siding.rules.findings import Finding, Rejection
from siding.rules.text import Text

FILE = "a bundled crossing's id, or a crossing file"
PACE = Input("pace", Text("Pace"), 1, 1000)


def port(typed: str) -> int:
    if not 0 <= int(typed) <= 0xFFFF:
        raise ValueError(typed)
    return int(typed)


class Command(BaseCommand):
    help = "Calculates, adds, polls and simulates automatic level crossings."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        design = actions.add_parser("design", help="calculate times and distances; needs no database")
        for each in INPUTS:
            option = f"--{each.name.replace('_', '-')}"
            design.add_argument(option, required=each.required, metavar="N", help=str(each.label))
        check = actions.add_parser("check", help="check a crossing's file and its design")
        add = actions.add_parser("add", help="add a crossing, or bring it up to date")
        add.add_argument("--simulator-port", type=port, help="poll a simulator on this machine instead")
        actions.add_parser("poll", help="run the poller; without REDIS_URL, serve does so itself")
        simulate = actions.add_parser("simulate", help="serve a simulated crossing over Modbus TCP")
        simulate.add_argument("--host", default=LOOPBACK)
        simulate.add_argument("--port", type=port, default=5020, help="0 takes a free one")
        simulate.add_argument("--pace", default="1", help="how many times faster than real time")
        simulate.add_argument("crossing", nargs="?", default="puka", help=FILE)
        for action in (check, add):
            action.add_argument("crossing", help=FILE)
        for action in (design, check, add):
            action.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "poll":
            self.poll()
        elif action == "simulate":
            self.simulate(options)
        else:
            answer = {"design": _design, "check": _check, "add": _add}[action]
            report(self, lambda: answer(options), as_json=options["json"])

    def poll(self) -> None:
        self.check()  # Loads the URLs: at the first alarm, that would take so long that readings grow old.
        with suppress(DatabaseError):  # The poller waits for a database that is away.
            require_right_key()
        poller = Poller()
        self.greet("Polling the crossings.", poller.stopping)
        poller.run()

    def simulate(self, options: dict[str, Any]) -> None:
        try:
            described = parse_crossing(crossing_source(options["crossing"]))
            module = Module(described, pace=PACE.read(options["pace"]))
            served = Simulator(
                module, BackgroundLoop("simulator"), host=options["host"], port=options["port"]
            )
        except (Rejection, LinkError) as error:
            raise CommandError(str(error)) from error
        lines = [
            f"Simulating {described.name} at {options['host']}:{served.port}, unit {module.wiring.unit}.",
            f"Write a number to holding register {CONTROL_REGISTER}:",
            *(f"{each.value:4}  {each.label}" for each in Happening),
        ]
        self.greet("\n".join(lines), stopping := Event())
        stopping.wait()

    def greet(self, greeting: str, stopping: Event) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopping.set())
        self.stdout.write(greeting)
        self.stdout.flush()


def _calculated(design: Design) -> Answer:
    lines = [f"{line.label}: {line.formula} → {line.result}" for line in working(design)]
    margin = seconds(design.passage(design.line_speed_kmh).margin_s, 1)
    lines.append(str(Text("Margin from booms down to the train, at the line speed: %(time)s", time=margin)))
    return results(design), "\n".join(lines), flags(design)


def _design(options: dict[str, Any]) -> Answer:
    return _calculated(read_design(options))


def _check(options: dict[str, Any]) -> Answer:
    described = parse_crossing(crossing_source(options["crossing"]))
    controller_class(described.controller)
    fields, words, found = _calculated(described.design)
    return {"ok": True, "id": described.id, **fields}, words, found + _not_commissioned(described)


def _add(options: dict[str, Any]) -> Answer:
    source = crossing_source(options["crossing"])
    described = parse_crossing(source)
    call_command("migrate", verbosity=0)
    crossing = add_crossing(source=source, simulator_port=options["simulator_port"])
    found = flags(described.design) + _not_commissioned(described)
    if not link_to(crossing):
        text = Text("It will not be polled: its file gives no address, or its controller reads no equipment.")
        found.append(Finding("not_connected", "", text, "warning"))
    words = Text("%(crossing)s is watched from %(station)s.", crossing=crossing, station=crossing.station)
    return {"ok": True, "id": crossing.pk}, str(words), found


def _not_commissioned(described: Description) -> list[Finding]:
    missing = [RECORDS[name] for name in described.commissioning.missing]
    text = Text("It is not commissioned. Missing: %(records)s.", records=missing)
    return [Finding("not_commissioned", "", text, "warning")] if missing else []
