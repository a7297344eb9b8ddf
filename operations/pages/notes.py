"""Where on a movement's page each known thing is said, and that it is said once."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from operations.models import State
from operations.models.states import UNDER_WAY
from operations.movement import conditions
from operations.movement.faults import open_faults
from operations.movement.remarks import no_plan, remarks
from operations.movement.rules import RULES, Loss
from operations.movement.visit import Visit
from operations.pages.mending import MENDS, way_to_mend
from operations.services.guidance import Task
from operations.services.pausing import road_not_asked_for
from siding.accounts.models import Role
from siding.rules import consist
from siding.rules.findings import Finding, errors
from siding.rules.text import Text

# The conditions and the plan each find these, and name another remedy.
LIMITS = tuple(limit.code for limit in consist.LIMITS if limit.per == "consist")


@dataclass(frozen=True)
class Note(Finding):
    """With the page on which this reader can put it right."""

    is_fault: bool = False
    task: Text | None = None
    path: str = ""


class Notes:
    def __init__(self, visit: Visit, said: Iterable[Finding] = ()) -> None:
        self.visit, self.said, self.linked = visit, set[str](), set[str]()
        self.unsaid(said)

    def unsaid(self, findings: Iterable[Finding]) -> list[Finding]:
        """The gravest first. What asks for a reason comes last, and so stands next to its field."""
        new: list[Note] = []
        for finding in findings:
            if (subject := finding.code if finding.code in LIMITS else finding.message) not in self.said:
                self.said.add(subject)
                new.append(self._note(finding))
        new.sort(key=lambda each: (each.field == "reason", each.severity != "error", not each.is_fault))
        return [*new]

    @cached_property
    def _faults(self) -> set[str]:
        return {each.message for each in open_faults(self.visit.scene)}

    def _note(self, finding: Finding) -> Note:
        scene = self.visit.scene
        is_fault = finding.code in MENDS and finding.message in self._faults
        if Role.OWNER not in scene.roles or not (is_fault or finding.code == "mass_not_confirmed"):
            return Note(**vars(finding), is_fault=is_fault)
        task, path = way_to_mend(scene, finding)
        is_new, self.linked = path not in self.linked, self.linked | {path}
        return Note(**vars(finding), is_fault=is_fault, task=task, path=path if is_new else "")

    def above_the_button(self, form: dict[str, Any] | None) -> list[Finding]:
        """Whoever decides, or gives their word, reads all that is known first."""
        if not form:
            return []
        known = remarks(self.visit) if form["is_weighed"] else []
        if form["name"] == "agree_loads":  # The form itself names the wagons and the tracks.
            known = [each for each in known if each.code != "loads_not_agreed"]
        return self.unsaid([*form["obstacles"], *known])


def in_order(
    visit: Visit, task: Task | None, form: dict[str, Any] | None, faults_briefed: list[Finding]
) -> dict[str, list[Finding]]:
    """From the top of the page down."""
    notes = Notes(visit)
    lacks_plan = visit.state == State.ON_SIDING and not visit.stop and not visit.plan.ok
    return {
        "must_stand": notes.unsaid(conditions.must_stand(visit)),
        "barred_by": notes.unsaid(task.barred_by if task else ()),
        "no_plan": notes.unsaid([*errors(visit.plan.findings), *no_plan(visit)] if lacks_plan else ()),
        "above_button": notes.above_the_button(form),
        "briefed": notes.unsaid(faults_briefed),
        "remarks": [] if form and form["is_weighed"] else notes.unsaid(remarks(visit)),
    }


def condition_list(visit: Visit) -> dict[str, Any] | None:
    """A limit that was passed, or a fault that refuses nothing, is still no tick."""
    if visit.state not in UNDER_WAY:
        return None
    over = {finding.code for finding in consist.oversize(visit.rulebook, visit.ground.consist)}
    return {
        "rows": [
            (each.label, not errors(findings), any(finding.code in over for finding in findings))
            for each, findings in conditions.conditions(visit)
        ],
        "faults": len(open_faults(visit.scene)),
    }


def before_going_on(visit: Visit) -> list[tuple[Text, bool]]:
    """What the end of a pause needs here, and whether each is done."""
    needs = [*(each for each in RULES if each.loss is Loss.STOP), conditions.brakes_untested]
    lacking = {each.label.message for each in (*needs, road_not_asked_for) if each(visit)}
    return [(each.label, each.label.message not in lacking) for each in needs if each.applies(visit)]
