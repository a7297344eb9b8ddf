import pytest

from operations.audit.checker import broken_rules
from tests.railway import EIGHTEEN, NORM_OF_SIX, SIX, group


@pytest.fixture
def consented(clock, railway):
    railway.request(group("8-gate", SIX))
    railway.consented()
    return railway


@pytest.fixture
def inside(clock, railway):
    """On the siding, with six wagons for 8-gate attached."""
    railway.come_in(group("8-gate", SIX))
    return railway


@pytest.fixture
def delivered(clock, railway):
    """Six wagons stand in 8-gate, on shoes 1 to 6."""
    railway.deliver("8-gate", SIX, **NORM_OF_SIX)
    return railway


@pytest.fixture
def audited(railway):
    """Whatever the test does, the checker must find the journal in order afterwards."""
    yield
    assert [finding.message for finding in broken_rules()] == []


@pytest.fixture
def heavy(clock, railway):
    """Eighteen wagons of 92 t stand in 8-buffer: 1656 t, where 1500 t may be moved."""
    railway.stock("8-buffer", EIGHTEEN, {"gross_t": 92}, buffer=[23], crossing=[24, 25])
    return railway
