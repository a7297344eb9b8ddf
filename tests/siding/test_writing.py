import pytest
from django.db import connection

from siding import writing
from siding.models import Station
from siding.writing import one_write, outside_the_lock


@pytest.fixture
def slow(db):
    the_tests_own = len(connection.atomic_blocks)

    @outside_the_lock
    def work(value):
        work.locked.append(len(connection.atomic_blocks) > the_tests_own)
        return value * 2

    work.locked = []
    return work


def test_a_write_is_begun_again_after_the_slow_work_and_leaves_one_effect(slow):
    @one_write
    def inner():
        return slow(1) + slow(2) + slow(1)

    @one_write
    def outer():
        Station.objects.create(id="halt")
        try:
            return inner()
        except Exception:
            return None

    assert (outer(), slow.locked, Station.objects.count()) == (8, [False, False], 1)


def test_a_write_that_is_always_overtaken_ends_all_the_same(slow):
    changing = iter(range(100))
    assert one_write(lambda: slow(next(changing)))() == 2 * (writing.MOST_ATTEMPTS - 1)
    assert slow.locked == [False] * (writing.MOST_ATTEMPTS - 1) + [True]
