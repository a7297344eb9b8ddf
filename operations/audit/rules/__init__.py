"""The safety rules, stated a second time: what must have been so for each entry to be regular."""

from collections.abc import Callable, Iterator

from operations.audit.book import Book
from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.ledger import Ledger
from operations.audit.lines import Line
from operations.audit.rules import ages, border, facts, faults, ground, moving, own_work, turns, undoing, ways

Check = Callable[[Case], Iterator[Breach]]

ALWAYS: tuple[Check, ...] = (
    turns.one_holder,
    turns.once,
    turns.stopped_first,
    ground.same_wagons,
    faults.rightly_passed,
    ages.has_its_life,
    undoing.rightly_undone,
    own_work.of_its_kind,
)
_FIT_TO_GO = (border.not_stopped, ground.off_shoes, moving.free_to_move)
_BRAKED = (ground.braked, ages.brake_test_holds)
CHECKS: dict[str, tuple[Check, ...]] = {
    "create": (own_work.rightly_asked,),
    "declare_ready": (border.all_checked, border.loads_agreed),
    "amend": (turns.voids_decisions, facts.corrections_taken, own_work.rightly_asked),
    "report_consist": (facts.report_taken,),
    "grant": (
        border.rightly_granted,
        border.conditions,
        *_FIT_TO_GO,
        faults.stop_released,
        ways.plan_is_clear,
    ),
    "grant_draw_backs": (border.rightly_granted, border.conditions, border.not_stopped, moving.free_to_move),
    "read_back": (border.permitted, border.conditions, border.warned, *_FIT_TO_GO, *_BRAKED),
    "cross_border": (
        border.permitted,
        border.free_to_cross,
        ground.off_shoes,
        moving.free_to_cross,
        *_BRAKED,
    ),
    "request_exit": (*_FIT_TO_GO, faults.unasked_named),
    "start_work": (own_work.admitted, border.conditions, border.warned, ways.plan_is_clear),
    "end_work": (own_work.free_to_end,),
    "resume": (border.cause_gone, faults.stop_released),
    "secure": (ground.from_the_box, ways.reached_with_shoes),
    "remove_shoes": (ground.otherwise_held, border.not_stopped, ages.held_by_brakes),
    "couple": (ways.reached, own_work.keeps_short, moving.may_go_there, moving.within_limits, *_FIT_TO_GO),
    "uncouple": (
        ways.reached,
        own_work.keeps_short,
        moving.may_go_there,
        moving.stays_or_may_move,
        ground.secured,
    ),
    "pause": (ways.reached, moving.stands_clear),
    "end_pause": (border.way, *_BRAKED),
    "close": (faults.closed_over_none,),
    "check_securing": (faults.closed_over_none,),
}


def breaches(case: Case) -> Iterator[Breach]:
    """What was entered afterwards may break rules: that is what its mark says. A reason passes far less."""
    line = case.line
    is_late = line.irregular and "passed" not in line.details
    for check in (*ALWAYS, *((turns.late,) if is_late else (turns.in_turn, *CHECKS.get(line.action, ())))):
        yield from check(case)


def breaches_on_siding(line: Line, ledger: Ledger, book: Book) -> Iterator[Breach]:
    yard = ledger.yard
    if line.action == "add_shoes" and not line.shoes_named <= yard.box(book):
        yield Breach.IN_TWO_PLACES
    if line.action == "take_off_shoes":
        attached = yard.under(ledger.attached) & line.shoes_named
        if attached or ground.uncovers(line, ledger, book, ledger.windy, set()):
            yield Breach.SHOES_OFF_TOO_SOON
    if line.action == "set_stock" and not line.irregular:
        changed = line.details["added"] or line.details["removed"]
        if changed and (ledger.holder or line.details["section"] in yard.sections.values()):
            yield Breach.NOT_MARKED


def losses_ignored(case: Case) -> Iterator[Breach]:
    """At the end of a transaction, for the movement that holds the siding."""
    yield from border.conditions_watched(case)
    yield from facts.judged_again(case)
    yield from ways.way_out_watched(case)
