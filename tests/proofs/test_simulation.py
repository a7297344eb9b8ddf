import pytest

from tests.proofs.oracle import Violation
from tests.proofs.simulation.shift import simulate


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2])
def test_a_messy_shift_breaks_no_rule(db, seed):
    counts = simulate(seed, 300).counts

    assert all(counts[each] for each in ("closed", "refused", "repeated", "late", "irregular"))
    assert all(counts[each] for each in ("agreed", "parts put right", "unreported", "undone"))


def test_a_shift_replays_from_its_seed(db):
    assert simulate(3, 15).log == simulate(3, 15).log != simulate(4, 15).log


@pytest.mark.long
def test_a_command_that_takes_effect_twice_fails_the_shift_and_names_its_seed(db, monkeypatch):
    monkeypatch.setattr("tests.proofs.simulation.shift.once", lambda command, **_: command())

    with pytest.raises(Violation, match=r"(?s)second effect.*--seed \d "):
        for seed in range(2, 10):  # Not every shift repeats a command that could take effect again.
            simulate(seed, 300)


@pytest.mark.long
def test_a_report_that_is_lost_without_a_word_fails_the_shift(db, monkeypatch):
    monkeypatch.setattr("operations.services.offline._enter", lambda *_: None)

    with pytest.raises(Violation, match="All was reported and accepted without a word"):
        for seed in range(1, 10):
            simulate(seed, 50)


@pytest.mark.long
def test_a_record_that_cannot_be_put_right_fails_the_shift(db, monkeypatch):
    monkeypatch.setattr("tests.proofs.simulation.shift.stocktake", lambda truth: ())

    with pytest.raises(Violation, match="The truth was reported, and"):
        for seed in range(1, 10):
            simulate(seed, 100)
