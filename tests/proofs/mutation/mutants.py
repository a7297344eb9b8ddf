"""Builds every mutant into the code as it is imported, each behind a switch. No file is changed."""

import ast
import sys
from importlib.machinery import PathFinder, SourceFileLoader

from tests.proofs.mutation.switches import SWITCHES

CONDITIONS = "operations.movement.conditions"
RULES = (
    *(f"siding.rules.{name}" for name in ("consist", "moves", "securing", "steps", "ways", "loads")),
    *(
        CONDITIONS,
        "operations.movement.rules",
        "operations.movement.hindsight",
        "crossings.controllers.automatic",
        "crossings.models.status",
    ),
)
SERVICES = (
    *("action", "attendance", "border", "decisions", "late", "loading", "offline", "readiness"),
    *("shoe_register", "requests", "shoes", "shunting", "stops", "review", "crossing_readings", "wind"),
    *("closing", "consist", "pausing", "replanning", "strays", "traces", "undoing", "siding_action"),
    *("own_work", "track.signing", "track.works", "track.inspections"),
)
MOVEMENT = ("visit", "blocking", "faults", "remarks", "special_loads", "stated")
MODULES = (
    *RULES,
    *(f"operations.services.{name}" for name in SERVICES),
    *(f"operations.movement.{name}" for name in MOVEMENT),
    *("operations.setup.stock", "siding.web.idempotency"),
)
# Calls by which a lost condition takes effect.
CONSEQUENCES = {
    *("raise_stop", "take_back", "fall_back", "end_permission", "review", "require_entered"),
    *("_stop_a_consist_bound_there", "recheck_entry", "consist_changed", "replan", "do_without"),
    *("cover_draw_backs", "release_gates_and_road", "hold_for_lost"),
    *("tell_the_holder", "alarm_for_new", "pass_over", "caveat", "halt", "stop_for_wagons"),
}
# These only word a message or a doubt.
NO_GUARDS = {"cautions", "_differences", "text"}
SIGNS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
MUTANTS = {}  # name to line


def _called(node):
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""


def _gist(node):
    """A finding goes by its code, so that a mutant keeps its name when the wording changes."""
    made = next((each for each in ast.walk(node) if _called(each) == "Finding"), None)
    return ast.unparse(made.args[0]).strip("'") if made else ast.unparse(node).partition("\n")[0][:70]


class Instrument(ast.NodeTransformer):
    def __init__(self, module, tree):
        self.module, self.function = module, ""
        self.tuples = {
            ast.unparse(each.targets[0]): each.value.elts
            for each in tree.body
            if isinstance(each, ast.Assign) and isinstance(each.value, ast.Tuple)
        }

    def switch(self, method, what, node, *arguments):
        name = f"{self.module}.{self.function}: {what}"
        while name in MUTANTS:
            name += " again"
        MUTANTS[name] = node.lineno
        function = ast.Attribute(ast.Name("__switches__", ast.Load()), method, ast.Load())
        return ast.copy_location(ast.Call(function, [ast.Constant(name), *arguments], []), node)

    def without(self, node):
        return self.switch("findings", f"without {_gist(node)}", node, self.visit(node))

    def skipped(self, node):
        test = self.switch("is_on", f"without {_gist(node)}", node)
        return ast.copy_location(ast.If(test, [ast.Pass()], [node]), node)

    def visit_FunctionDef(self, node):
        if node.name in NO_GUARDS:
            return node
        outer, self.function = self.function, node.name
        for decorator in (each for each in node.decorator_list if _called(each) == "action"):
            guards = [guard for each in decorator.args[3:] for guard in self.unpacked(each)]
            decorator.args[3:] = [self.switch("guard", f"without guard {_gist(g)}", g, g) for g in guards]
            for hints in (each.value for each in decorator.keywords if each.arg == "hints"):
                hints.elts = [self.switch("guard", f"without hint {_gist(h)}", h, h) for h in hints.elts]
        for decorator in (each for each in node.decorator_list if _called(each) == "rule"):
            self.declare_rule(node.name, ast.unparse(decorator), decorator.lineno)
        node.body = [self.visit(each) for each in node.body]
        self.function = outer
        return node

    def declare_rule(self, name, declaration, line):
        """One mutant for each list that the declaration puts the rule on."""
        lists = {
            "conditions": "AS_A_GUARD" not in declaration,
            "way_not_held": "Loss.STOP" in declaration,
            "must_stand": "Loss.STAND" in declaration,
        }
        MUTANTS.update({f"{CONDITIONS}.{each}: without {name}": line for each in lists if lists[each]})

    def visit_Call(self, node):
        if self.module != CONDITIONS or ast.unparse(node) != "each(visit)":
            return self.generic_visit(node)
        name = f'"{CONDITIONS}.{self.function}: without " + each.check.__name__'
        return ast.copy_location(
            ast.parse(f"__switches__.findings({name}, each(visit))", mode="eval").body, node
        )

    def unpacked(self, node):
        return self.tuples[node.value.id] if isinstance(node, ast.Starred) else [node]

    def visit_Raise(self, node):
        return self.skipped(node)

    def visit_Assign(self, node):
        voids = ast.unparse(node.value) in ("False", "None") and ast.unparse(node).startswith(
            ("visit.movement.", "movement.", "holder.")
        )
        return self.skipped(node) if voids else self.generic_visit(node)

    def visit_AugAssign(self, node):
        if ast.unparse(node.target) != "visit.obstacles":
            return self.generic_visit(node)
        node.value = self.without(node.value)
        return node

    def visit_Expr(self, node):
        value, name = node.value, _called(node.value)
        if name in CONSEQUENCES or (name == "append" and _called(value.args[0]) == "Finding"):
            return self.skipped(node)
        if name in ("require", "raise_for"):
            value.args = [
                self.visit(each) if isinstance(each, ast.List | ast.Starred) else self.without(each)
                for each in value.args
            ]
        elif isinstance(value, ast.YieldFrom):
            value.value = self.without(value.value)
        elif isinstance(value, ast.Yield) and _called(value.value) == "Finding":
            one = ast.copy_location(ast.List([value.value], ast.Load()), node)
            node.value = ast.YieldFrom(self.without(one))
        else:
            return self.generic_visit(node)
        return node

    def visit_List(self, node):
        """A list that only gathers findings, such as `[*gates_not_fixed(visit), *derailers_on(visit)]`."""
        if not all(isinstance(each, ast.Starred) and _called(each.value) for each in node.elts):
            return self.generic_visit(node)
        for each in node.elts:
            each.value = self.without(each.value)
        return node

    def visit_Compare(self, node):
        gist, sign = _gist(node), SIGNS.get(type(node.ops[0])) if len(node.ops) == 1 else None
        if not self.function or not (sign or self.module in RULES):
            return node
        if sign and self.module in (*RULES, "operations.services.review"):
            sides = node.left, ast.Constant(sign), node.comparators[0]
            node = self.switch("compare", f"other way at the limit of {gist}", node, *sides)
        return self.switch("negated", f"not {gist}", node, node)


class Loader(SourceFileLoader):
    def get_code(self, name):
        tree = ast.parse(self.get_source(name))
        return compile(ast.fix_missing_locations(Instrument(name, tree).visit(tree)), self.path, "exec")

    def exec_module(self, module):
        module.__switches__ = SWITCHES
        super().exec_module(module)


class Finder(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name in MODULES and (spec := super().find_spec(name, path, target)):
            spec.loader = Loader(name, spec.origin)
            return spec
        return None


def instrument():
    if early := [name for name in MODULES if name in sys.modules]:
        raise RuntimeError(f"Imported before they could be instrumented: {early}")
    sys.meta_path.insert(0, Finder)
