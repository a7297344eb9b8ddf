"""A shunter without signal who follows the card, or else records whatever the app allows."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import chain, cycle
from random import Random

from django.db import transaction
from django.utils import timezone

from siding.journal.models import Entry
from siding.rules.findings import Refused
from siding.rules.places import is_astray, spots
from tests.browser.phone_rules import server
from tests.browser.phone_rules.sidings import as_sent

NOON = datetime(2026, 6, 15, 9, tzinfo=UTC)
NEWS = (
    "wind",
    "wind",
    "missing",
    "missing",
    "defective",
    "strays",
    "works",
    "pause",
    "stop",
    "representative",
)


def make_case(site, seed, turns, clock):
    """Played on the real server, and then rolled back."""
    random = Random(f"{site.id} {seed}")
    case = {"siding": site.id, "seed": seed, "turns": []}
    clock.move_to(NOON)
    with transaction.atomic():
        if site.begin(random):
            shift = Shift(site, random, clock)
            case["turns"] = [shift.turn(f"key-{nth}") for nth in range(turns) if shift.unplanned < 3]
        transaction.set_rollback(True)
    return case


class Shift:
    def __init__(self, site, random, clock):
        self.site, self.random, self.clock = site, random, clock
        self.needs_contact, self.done, self.task = True, [], server.task_of(site.visit())
        self.news, self.tempted = cycle(random.sample(NEWS, len(NEWS))), None
        if site.rulebook.working.representative_required:  # Few rulebooks have one, so that news is first.
            self.news = chain(["representative"], self.news)
        self.was_stopped = False
        self.unplanned = 0  # Without a plan the server searches in vain at each entry, so the case ends soon.

    def turn(self, key):
        """One entry. Most wrong ones are then left unmade, as by a shunter who heeds the phone."""
        site, random, turn = self.site, self.random, {}
        self.clock.shift(timedelta(minutes=random.choice([60, 120]) if random.random() < 0.04 else 1))
        if random.random() < 0.15:
            turn["news"], self.needs_contact = self._news(), True
        if self.needs_contact:
            turn["contact"] = self._contact()
        self.clock.shift(timedelta(seconds=1))
        before = site.visit()
        self.was_stopped = bool(before.stop)
        entry = as_sent(self._work(before) | {"key": key, "happened_at": timezone.now()})
        on_shoes = [shoe.section for shoe in before.ground.shoes_under(before.ground.consist)]
        worked_in = before.ground.worked_in
        turn["position"] = worked_in, next((each for each in on_shoes if not is_astray(each)), worked_in)
        turn |= {"entry": entry, "objections": self._in_contact(entry)}
        turn["kept"] = not turn["objections"] or (random.random() < 0.2 and self._anyway(entry, turn))
        if turn["kept"]:
            visit, steps = site.visit(), before.movement.steps
            turn["view"] = server.view(visit)
            self.task = turn["view"]["task"]
            self.unplanned += bool(visit.movement.no_plan)
            self.done = self.done[:-1] if entry["event"] == "undo" else [*self.done, {"undoes": key}]
            is_replanned = visit.movement.steps not in (steps, steps[1:])
            is_stop_new = bool(visit.stop) != self.was_stopped
            self.needs_contact = is_stop_new or (is_replanned and random.random() < 0.6)
        return turn

    def _in_contact(self, entry):
        """Makes the entry as the page does, or says why the server refuses it."""
        body = {name: entry[name] for name in ("section", "wagons", "shoes") if name in entry}
        try:
            self.site.act("shunter", entry["event"], **body)
        except Refused as refused:
            return sorted(finding.code for finding in refused.findings)
        return []

    def _anyway(self, entry, turn):
        """As "It has already been done", which the server judges in hindsight."""
        if entry["event"] == "undo":
            return False
        with transaction.atomic():
            self.site.act("shunter", "record_offline", **entry)
            landed = Entry.objects.get(details__phone__key=entry["key"])
            if fits := landed.action == entry["event"]:
                turn["in_hindsight"] = sorted(landed.details.get("broken_rules", []))
            transaction.set_rollback(not fits)
        return fits

    def _contact(self):
        if self.site.visit().stop and self.was_stopped:
            with suppress(Refused):
                self.site.act("shunter", "answer_stop", position="inside")
                self.site.act("station_master", "resume", reason="Settled")
        data = self.site.phone_data()
        self.done = [{"entry": work["entry"]} for work in reversed(data["movement"]["undoable"])]
        self.needs_contact, self.task = False, server.task_of(self.site.visit())
        return data

    def _news(self):
        """What others report, and the phone hears of at its next contact."""
        site, random, visit = self.site, self.random, self.site.visit()
        ground, section = visit.ground, random.choice(site.rulebook.sections).id
        news = next(self.news)
        with suppress(Refused):
            if visit.movement.shoes_unaccounted:
                site.act("shunter", "confirm_wheels_clear")
            elif visit.movement.paused_in:
                self._end_pause()
            elif news in ("missing", "defective") and ground.shoes:
                shoe = random.choice(ground.shoes)
                site.on_siding("report_shoes", shoes=[shoe.number], status=news)
                if group := ground.group_of(shoe.wagon):
                    self.tempted = self._couple(
                        replace(ground, groups=tuple(ground.groups_in(group.section)))
                    )
            elif news == "stop":
                site.act("station_master", "stop")
            elif news == "strays":
                kinds = ("track:", "approach:", "points:")
                place = random.choice([each.id for each in spots(site.rulebook) if each.id.startswith(kinds)])
                wagons = site.new_wagons(random, 1)
                site.on_siding("report_strays", place=place, wagons=wagons, shoes=ground.box[-1:])
                self.tempted = ground.box and {"event": "remove_shoes", "shoes": ground.box[-1:]}
            elif news == "works":
                end = timezone.now() + timedelta(days=1)
                said = {"description": "Sleepers", "stop_signals": "Red boards", "planned_end": end}
                site.tell("works/", siding=site.id, place=section, **said)
            elif news == "pause":
                site.act("shunter", "pause", section=ground.stands_in or section)
            elif news == "representative":
                site.act("owner", "report_representative", holds=bool(visit.movement.conditions_lost))
                if site.rulebook.working.representative_required:
                    self.tempted = self._couple(ground)
            else:
                site.on_siding("declare_wind", strong_wind=not visit.scene.strong_wind)
        return news

    def _end_pause(self):
        site, rulebook = self.site, self.site.rulebook
        if rulebook.gates:
            site.act("owner", "report_gates", fixed_open=True)
        if rulebook.derailers:
            site.act("owner", "report_derailers", holds=True)
        for controller in site.visit().scene.controllers:
            site.act("owner", "attend_crossing", crossing=controller.crossing.pk)
        site.act("shunter", "test_brakes")
        site.act("shunter", "end_pause")

    def _work(self, visit):
        tempted, self.tempted = self.tempted, None
        if tempted:
            return tempted
        if self.task and self.random.random() < 0.45:
            return self._one_short(self.task) if self.random.random() < 0.15 else self.task
        ways = [self._couple, self._uncouple, self._uncouple, self._secure, self._remove_shoes]
        ways += [self._remove_shoes, self._report, self._undo]
        self.random.shuffle(ways)
        return next(filter(None, (way(visit.ground) for way in ways)))

    def _one_short(self, task):
        if task["event"] != "secure" or sum(map(len, task["shoes"].values())) < 2:
            return {"event": "test_brakes"}
        side = self.random.choice([side for side, shoes in task["shoes"].items() if shoes])
        return task | {"shoes": task["shoes"] | {side: task["shoes"][side][1:]}}

    def _nearest(self, groups):
        nearest = list({group.section: group for group in groups}.values())
        return nearest and {"section": (g := self.random.choice(nearest)).section, "wagons": g.numbers}

    def _far_end(self, ground):
        section = self.random.choice(self.site.rulebook.sections).id
        if ground.stands_in and not is_astray(ground.stands_in) and self.random.random() < 0.5:
            section = ground.stands_in
        wagons = ground.consist[: self.random.randint(1, len(ground.consist) or 1)]
        return wagons and {"section": section, "wagons": [wagon.number for wagon in wagons]}

    def _couple(self, ground):
        return (group := self._nearest(ground.groups + ground.strays)) and {"event": "couple", **group}

    def _uncouple(self, ground):
        return (group := self._far_end(ground)) and {"event": "uncouple", **group}

    def _secure(self, ground):
        group = self._far_end(ground) if self.random.random() < 0.7 else self._nearest(ground.groups)
        if not group or not ground.box:
            return None
        standing = ground.groups_in(group["section"])[-1:]
        if standing and standing[0].numbers != tuple(group["wagons"]) and self.random.random() < 0.4:
            self.tempted = {"event": "uncouple", **group}
            group = group | {"wagons": [*standing[0].numbers, *group["wagons"]]}
        shoes = {side.id: [] for side in self.site.rulebook.section(group["section"]).sides}
        for number in self.random.sample(ground.box, self.random.randint(1, min(6, len(ground.box)))):
            shoes[self.random.choice(list(shoes))].append(number)
        return {"event": "secure", **group, "shoes": shoes}

    def _remove_shoes(self, ground):
        placed = sorted(shoe.number for shoe in ground.shoes)
        some = self.random.sample(placed, min(len(placed), self.random.randint(1, 3)))
        return some and {"event": "remove_shoes", "shoes": some}

    def _undo(self, ground):
        return self.done and {"event": "undo", **self.done[-1]}

    def _report(self, ground):
        site, random = self.site, self.random
        rows = [{"number": wagon.number} for wagon in ground.consist]
        change = random.choice(["strike", "order", "add", "taken", "figures", "limit", "limit"])
        if site.rulebook.loads.barrier_wagons and rows and random.random() < 0.6:
            random.choice([rows[-1], *rows])["un_number"] = random.choice(["1005", "1005", "1017", ""])
        elif change == "strike" and rows:
            rows.pop(random.randrange(len(rows)))
        elif change == "order" and len(rows) > 1:
            random.shuffle(rows)
        elif change == "taken" and ground.standing:
            rows.insert(0, {"number": random.choice(ground.standing).number})
        elif change == "figures" and rows:
            random.choice(rows).update(random.choice([{"loaded": True}, {"heavy": True}, {"axles": 8}]))
        elif change == "limit":
            *_, consist = random.choice(list(server.around_limits(site.rulebook, random, coarse=5)))
            rows += site.new_wagons(random, len(consist))
            rows = [row | figures for row, figures in zip(rows, consist, strict=False)]
        else:
            bound = random.choice([{}, {"section": random.choice(site.rulebook.sections).id}])
            rows.insert(random.randint(0, len(rows)), site.new_wagons(random, 1)[0] | bound)
        return {"event": "report_consist", "wagons": [_as_typed(row) for row in rows]}


def _as_typed(row):
    return row | {name: float(row[name]) for name in ("length_m", "gross_t") if name in row}
