"""A prepared query gives what the queryset gives, on both databases."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.models import Q
from django.db.transaction import TransactionManagementError
from django.test.utils import CaptureQueriesContext

from siding.accounts.models import Appointment, Token, User
from siding.models import Station
from siding.notifications.models import Notification
from siding.prepared import first, insert, prepared, update
from siding.prepared.reading import LONGEST_KEPT_LIST

NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)


@prepared
def named(names):
    return User.objects.filter(username__in=names).order_by("username").values_list("username", flat=True)


@prepared
def numbered(pk):
    return User.objects.filter(pk=pk)


@prepared
def joined_by(moment):
    return User.objects.filter(date_joined__lte=moment)


@pytest.fixture
def ann(db):
    User.objects.create(username="bob", date_joined=NOON + timedelta(days=1))
    return User.objects.create(username="ann", date_joined=NOON)


def test_the_queryset_is_built_once_and_the_database_is_asked_every_time(ann):
    built = []

    @prepared
    def language_of(pk):
        built.append(pk)
        return User.objects.filter(pk=pk).values_list("language", flat=True)

    assert language_of(ann.pk) == [""]
    User.objects.update(language="et")
    assert (language_of(ann.pk), language_of(ann.pk + 1), len(built)) == (["et"], [], 1)


def test_each_call_gives_objects_of_its_own(ann):
    numbered(ann.pk)[0].username = "changed"
    assert numbered(ann.pk)[0].username == "ann"


@pytest.mark.parametrize("others", [0, 1, LONGEST_KEPT_LIST - 2, LONGEST_KEPT_LIST])
def test_a_list_may_have_any_length(ann, others):
    strangers = [f"nobody {nth}" for nth in range(others)]
    assert (named([*strangers, "bob", "ann"]), named(strangers)) == (["ann", "bob"], [])


def test_a_list_may_be_of_related_keys_and_an_empty_one_spoils_no_alternative(ann):
    Station.objects.create(id="lagedi")
    held = ann.appointments.create(role="station_master", station_id="lagedi")
    at = prepared(lambda a, b: Appointment.objects.filter(Q(station__in=a) | Q(user__in=b)))
    assert [at(["lagedi"], []), at([], [ann.pk]), at(["puka"], [0]), at([], [])] == [[held], [held], [], []]


@pytest.mark.parametrize("misuse", [lambda id: Q(station__in=[id]), lambda id: Q(station=f"{id}-1")])
def test_an_argument_that_would_not_reach_the_database_is_refused(db, misuse):
    with pytest.raises(TypeError, match="whole value of a lookup"):
        prepared(lambda id: Appointment.objects.filter(misuse(id)))("lagedi")


def test_a_keyword_is_refused_for_it_would_stay_in_the_statement(ann):
    with pytest.raises(TypeError, match="keyword"):
        numbered(pk=ann.pk)


def test_a_value_is_never_read_as_sql(ann):
    User.objects.create(username="' OR 1=1 --%s")
    assert named(["' OR 1=1 --%s"]) == ["' OR 1=1 --%s"]


@pytest.mark.parametrize("impossible", [None, 2**63, -(2**63) - 1, 10**30])
def test_an_impossible_id_matches_nothing(ann, impossible):
    assert first(numbered(impossible)) is None


@pytest.mark.parametrize("zone", [UTC, ZoneInfo("Europe/Tallinn"), ZoneInfo("America/Halifax")])
def test_a_moment_is_compared_to_the_microsecond_in_any_zone(ann, zone):
    noon = NOON.astimezone(zone)
    assert (joined_by(noon), joined_by(noon - timedelta(microseconds=1))) == ([ann], [])
    assert joined_by(noon)[0].date_joined == NOON


def test_related_objects_come_in_the_same_query(ann):
    Token.issue(ann)
    tokens = prepared(lambda pk: Token.objects.filter(user=pk).select_related("user"))
    with CaptureQueriesContext(connection) as made:
        assert [tokens(ann.pk)[0].user.date_joined for _ in range(2)] == [NOON, NOON]
    assert len(made) == 2


def test_a_lock_is_refused_outside_a_transaction(django_db_setup, django_db_blocker):
    locked = prepared(lambda pk: User.objects.select_for_update().filter(pk=pk))
    with django_db_blocker.unblock(), pytest.raises(TransactionManagementError):
        locked(1)


@pytest.mark.parametrize("returning", [True, pytest.param(False, marks=pytest.mark.sqlite_only)])
def test_an_inserted_row_is_the_one_that_save_would_have_made(ann, returning, monkeypatch):
    monkeypatch.setattr(connection.features, "can_return_columns_from_insert", returning)

    def told():
        return Notification(user=ann, text={"õ": [1, None, "%s"]}, urgent=True, created_at=NOON)

    (saved := told()).save()
    inserted = insert(told())
    one, other = Notification.objects.order_by("id").values()
    assert (one["id"], other) == (saved.pk, one | {"id": inserted.pk})


def test_an_update_saves_the_named_fields_or_else_all_and_only_its_own_row(ann):
    ann.language, ann.phone = "et", "112"
    rows = User.objects.order_by("username").values_list("language", "phone")
    update(ann, "language")
    assert list(rows.all()) == [("et", ""), ("", "")]
    update(ann)
    assert list(rows.all()) == [("et", "112"), ("", "")]


def test_a_write_that_fails_says_so_and_spoils_its_transaction(ann):
    with pytest.raises(DatabaseError, match="no user 0"), transaction.atomic():
        update(User(pk=0), "language")
    with transaction.atomic():
        with pytest.raises(IntegrityError):
            insert(User(username="ann"))
        assert transaction.get_rollback()
