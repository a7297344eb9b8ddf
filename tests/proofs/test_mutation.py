"""The mutation is run seldom. These keep its lists in step with the source meanwhile."""

import ast
from importlib.util import find_spec
from pathlib import Path

import pytest

from operations.movement.rules import RULES, Judged, Loss
from tests.proofs.mutation import mutants
from tests.proofs.mutation.__main__ import EXPLAINED, TESTS

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def names():
    mutants.MUTANTS.clear()
    for module in mutants.MODULES:
        mutants.Loader(module, find_spec(module).origin).get_code(module)
    return set(mutants.MUTANTS)


def test_its_tests_exist():
    assert [path for path in TESTS if not (ROOT / path).exists()] == []


def test_each_survivor_that_is_explained_is_a_mutant(names):
    assert EXPLAINED.keys() - names == set()


def test_each_consequence_is_called_somewhere():
    trees = (ast.parse(Path(find_spec(module).origin).read_text()) for module in mutants.MODULES)
    assert (
        mutants.CONSEQUENCES - {mutants._called(node) for tree in trees for node in ast.walk(tree)} == set()
    )


def test_each_rule_has_a_mutant_for_each_list_that_it_is_on(names):
    lists = {
        "conditions": [each for each in RULES if each.judged != Judged.AS_A_GUARD],
        "way_not_held": [each for each in RULES if each.loss is Loss.STOP],
        "must_stand": [each for each in RULES if each.loss is Loss.STAND],
    }
    for name, rules in lists.items():
        start = f"{mutants.CONDITIONS}.{name}: without "
        assert {each for each in names if each.startswith(start)} == {start + r.check.__name__ for r in rules}
