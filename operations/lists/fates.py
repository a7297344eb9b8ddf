"""The wagons that a request can collect or move, and the owner's word on the masses of those collected."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.http import QueryDict

from operations.commands.sidings import act_on_siding
from operations.models import Movement
from operations.models.states import INSIDE
from operations.movement.remarks import masses_not_confirmed
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.pages.loads import Load, load_in, stated
from operations.pages.siding import whereabouts
from operations.services.loading import as_loaded
from siding.accounts.models import Role, User
from siding.rules.findings import Finding
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.text import Text
from siding.rules.wagons import numbers
from siding.web.idempotency import once
from siding.writing import one_write

COLLECT = "*"
FIELDS = ("gross_t", "loaded")


@dataclass
class Fates:
    scene: Scene
    visit: Visit | None  # the movement that is being amended
    form: QueryDict

    @property
    def is_inside(self) -> bool:
        return bool(self.visit and self.visit.state in INSIDE)

    @property
    def chosen(self) -> dict[str, str]:
        named = (name for name in self.form if name.startswith("fate."))
        return {name.removeprefix("fate."): fate for name in named if (fate := self.form.get(name))}

    @cached_property
    def others(self) -> list[Visit]:
        """The movements that this request can follow."""
        own = self.visit.pk if self.visit else None
        found = [] if self.is_inside else self.scene.under_way()
        return [Visit(self.scene, each) for each in found if each.pk != own]

    @property
    def starts(self) -> Iterator[tuple[object, Text]]:
        yield "", Text("On the siding as it is now")
        for each in self.others:
            named = {"id": each.pk, "incoming": len(each.order.incoming), "outgoing": len(each.order.collect)}
            yield each.pk, Text("After movement %(id)s: %(incoming)s in, %(outgoing)s out", **named)

    @property
    def earlier(self) -> Visit | None:
        return next((each for each in self.others if str(each.pk) == self.form.get("after")), None)

    @cached_property
    def ground(self) -> Ground:
        """As the locomotive will find it. What it brings is in the lists to deliver."""
        if self.visit and self.is_inside:
            brought = numbers(self.visit.order.incoming)
            attached = tuple(wagon for wagon in self.scene.ground.consist if wagon.number not in brought)
            return replace(self.scene.ground, consist=attached)
        return self.earlier.outcome if self.earlier else replace(self.scene.ground, consist=())

    def collect_group(self) -> None:
        for _, group in whereabouts(self.scene, self.ground):
            if self.form.get("collect_group") in group.numbers:
                for number in group.numbers:
                    self.form[f"fate.{number}"] = COLLECT

    @cached_property
    def loads(self) -> dict[str, Load]:
        """Nobody can vouch yet for the mass with which a wagon that is still being brought will leave."""
        brought = numbers(self.earlier.order.incoming) if self.earlier else ()
        here = self.ground.wagons.keys() & self.scene.ground.wagons.keys() - {*brought}
        return {number: load_in(self.form, self.scene, number, FIELDS) for number in here}

    @property
    def stated(self) -> list[dict[str, Any]]:
        if Role.OWNER not in self.scene.roles:
            return []
        collected = [n for n, fate in self.chosen.items() if fate == COLLECT and n in self.loads]
        return stated((self.loads[n] for n in collected), collected if self.form.get("confirmed") else ())

    @property
    def groups(self) -> list[dict[str, Any]]:
        """A wagon that is asked for is listed wherever it is, so that only a person can withdraw it."""
        chosen, places = self.chosen, self.ground.places
        found = [(name, g.section, g.numbers) for name, g in whereabouts(self.scene, self.ground)]
        if absent := tuple(number for number in chosen if number not in places):
            found.append((Text("Asked for, but not standing here"), "", absent))
        return [
            {
                "name": name,
                "section": section,
                "in_section": section in self.scene.rulebook.sections_by_id,
                "wagons": [(n, self._open_to(section, chosen.get(n)), self.loads.get(n)) for n in listed],
            }
            for name, section, listed in found
        ]

    def _open_to(self, section: str, fate: str | None) -> list[tuple[str, object]]:
        stays = Text("Stays") if section else Text("Not asked for")
        targets = [each for each in self.scene.rulebook.sections_by_id if each != section or each == fate]
        return [("", stays), (COLLECT, Text("Collect")), *((each, f"→ {each}") for each in targets)]

    def as_stated(self) -> tuple[Scene, Visit | None]:
        """For reading only: the siding, and the movement, with the typed masses."""
        if not (wagons := self.stated):
            return self.scene, self.visit
        scene = Scene(self.scene.siding, self.scene.user)
        scene.ground = self.scene.ground.with_figures(as_loaded(self.scene.ground, wagons))
        return scene, self.visit and Visit(scene, self.visit.movement)

    def unconfirmed(self, order: Order) -> list[Finding]:
        """What the grant would be warned of."""
        if self.visit and self.is_inside:
            movement = copy(self.visit.movement)
        else:
            movement = Movement(siding=self.scene.siding, after_id=self.earlier.pk if self.earlier else None)
        draft, confirmed = Visit(self.scene, movement), {each["number"] for each in self.stated}
        collect = tuple(number for number in order.collect if number not in confirmed)
        draft.change_request(replace(order, collect=collect), None)
        return list(masses_not_confirmed(draft))

    def record_masses(self, user: User, wagons: list[dict[str, Any]]) -> None:
        """Apart from the request, since they are so even if it is refused. The form goes on without them."""

        @one_write
        def command() -> str:
            scene, seen = Scene.locked(self.scene.siding.pk, user), self.form.get("version", "")
            is_current = self.visit and seen == str(scene.movement(self.visit.pk).version)
            act_on_siding(user, scene.siding, "report_loading", lambda: {"wagons": wagons})
            # The owner's own word must not make the amendment stale. Anything else that happened does.
            return str(scene.movement(self.visit.pk).version) if self.visit and is_current else seen

        key, said = self.form.get("key", ""), ascii(wagons)
        if version := once(user=user, key=key and f"{key} {said}", request=said, command=command):
            self.form["version"] = version
        for name in ("confirmed", *(f"gross_t.{each['number']}" for each in wagons)):
            self.form.pop(name, None)
