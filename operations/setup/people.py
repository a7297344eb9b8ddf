"""What an administrator does to people and their roles. Each change is journalled where the role holds."""

from collections.abc import Iterator

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from crossings.models import Crossing
from operations.movement.scene import Scene
from operations.movement.stated import has_been_stated
from siding.accounts.access import or_unknown, require_administrator
from siding.accounts.links import IssuedLink, administrators, password_link
from siding.accounts.models import Appointment, Role, User, role_name
from siding.accounts.places import Place
from siding.accounts.services import change_details
from siding.journal.models import Entry
from siding.journal.services import append
from siding.models import Siding, Station
from siding.notifications import outbox
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text

Workplace = Siding | Station | Crossing
AT_A_CROSSING = (Role.TRAIN_DISPATCHER, Role.MECHANIC, Role.AUDITOR)


def find_person(person_id: int, *, lock: bool = False) -> User:
    people = User.objects.select_for_update(no_key=True) if lock else User.objects.all()
    return or_unknown(people.filter(pk=person_id).first())


@transaction.atomic
def invite(*, user: User, person: User, role: Role | None = None, at: Workplace | None = None) -> IssuedLink:
    """Saves a new person, who can sign in once they have followed the link."""
    require_administrator(user)
    person.set_unusable_password()
    try:
        person.save()
    except IntegrityError as error:  # The form was sent twice at once.
        raise Invalid(Finding("unique", "", Text("This username is taken."), field="username")) from error
    if role and at:
        appoint(user=user, person_id=person.pk, role=role, at=at)
    return password_link(person)


@transaction.atomic
def renew_link(*, user: User, person_id: int) -> IssuedLink:
    """Whoever holds the link can act as that person, so it is journalled wherever they have a role."""
    require_administrator(user)
    person = find_person(person_id, lock=True)
    if not person.is_active:
        raise Refused(Finding("account_closed", "", Text("This account is closed. Reopen it first.")))
    person.links.all().delete()
    summary = Text(
        "%(administrator)s made a password link for %(person)s.", administrator=user, person=person
    )
    _journal_everywhere(user, person, "password_link", summary)
    return password_link(person)


@transaction.atomic
def correct_details(*, user: User, person_id: int, **details: str) -> None:
    require_administrator(user)
    person = find_person(person_id, lock=True)
    if any(getattr(person, name) != details[name] for name in ("first_name", "last_name", "email")):
        summary = Text(
            "%(administrator)s changed the name or e-mail of %(person)s.", administrator=user, person=person
        )
        _journal_everywhere(user, person, "change_account", summary)
    change_details(user=person, **details)


@transaction.atomic
def appoint(*, user: User, person_id: int, role: Role, at: Workplace) -> None:
    require_administrator(user)
    person = find_person(person_id, lock=True)
    Invalid.raise_for(_wrong_place(role, at))
    where = {"crossing": at.pk} if isinstance(at, Crossing) else {at._meta.model_name or "": at}
    appointment, is_new = Appointment.objects.get_or_create(user=person, role=role, **where)
    if not is_new:
        return
    summary = Text(
        "%(administrator)s gave %(person)s a role: %(role)s, %(place)s.", **_named(user, appointment, at)
    )
    for entry in _journal(user, person, [at], "appoint", summary, role=role):
        if role == Role.OWNER and entry.siding and not has_been_stated(entry.siding):
            text = Text("%(siding)s: enter the wagons and shoes that stand there.", siding=entry.siding.words)
            path = reverse("stock", args=[entry.siding_id])
            outbox.tell(person, entry.action, text, path, entry.at, entry.siding)


@transaction.atomic
def dismiss(*, user: User, person_id: int, appointment_id: int) -> None:
    require_administrator(user)
    person = find_person(person_id, lock=True)
    appointment = or_unknown(person.appointments.filter(pk=appointment_id).first())
    if at := workplace_of(appointment):
        summary = Text(
            "%(administrator)s took a role from %(person)s: %(role)s, %(place)s.",
            **_named(user, appointment, at),
        )
        _journal(user, person, [at], "dismiss", summary, role=appointment.role)
    appointment.delete()


@transaction.atomic
def set_active(*, user: User, person_id: int, active: bool) -> None:
    """A closed account keeps its name in the records, and can neither sign in nor use a token."""
    person = _other_than(user, person_id)
    if person.is_active == active:
        return
    person.is_active = active
    person.save(update_fields=["is_active"])
    if active:
        summary = Text(
            "%(administrator)s reopened the account of %(person)s.", administrator=user, person=person
        )
    else:
        person.links.all().delete()
        person.tokens.all().delete()
        summary = Text(
            "%(administrator)s closed the account of %(person)s.", administrator=user, person=person
        )
    _journal_everywhere(user, person, "reopen_account" if active else "close_account", summary)


@transaction.atomic
def set_administrator(*, user: User, person_id: int, administrator: bool) -> None:
    person = _other_than(user, person_id)
    person.is_staff = person.is_superuser = administrator
    person.save(update_fields=["is_staff", "is_superuser"])


def workplace_of(appointment: Appointment) -> Workplace | None:
    return (
        appointment.siding or appointment.station or Crossing.objects.filter(pk=appointment.crossing).first()
    )


def _other_than(user: User, person_id: int) -> User:
    """An administrator always remains: none may remove themselves, nor two each other at once."""
    remaining = administrators().select_for_update(no_key=True).order_by("id")
    require_administrator(next((each for each in remaining if each == user), User()))
    if person_id == user.pk:
        raise Refused(Finding("own_account", "", Text("Another administrator must do this to your account.")))
    return find_person(person_id, lock=True)


def _wrong_place(role: Role, at: Workplace) -> Iterator[Finding]:
    if role == Role.STATION_MASTER and not isinstance(at, Station):
        yield Finding("wrong_place", "", Text("A station master is appointed to a station."), field="place")
    elif isinstance(at, Crossing) and role not in AT_A_CROSSING:
        text = Text("The roles at a crossing are: %(roles)s.", roles=list(map(role_name, AT_A_CROSSING)))
        yield Finding("wrong_place", "", text, field="place")


def _named(user: User, appointment: Appointment, at: Workplace) -> dict[str, object]:
    role = role_name(appointment.role)
    return {"administrator": user, "person": appointment.user, "role": role, "place": at}


def _locked(workplaces: list[Workplace]) -> list[Place]:
    """A role at a station holds at each of its sidings. Sidings are locked first, as in every write."""
    stations = [at for at in workplaces if isinstance(at, Station)]
    own = [at.pk for at in workplaces if isinstance(at, Siding)]
    sidings = Siding.objects.filter(Q(pk__in=own) | Q(station__in=stations)).order_by("id")
    places = [Place(Scene.locked(siding.pk).siding) for siding in sidings]
    crossings = Crossing.objects.filter(pk__in=[at.pk for at in workplaces if isinstance(at, Crossing)])
    places += [
        Place(each.siding, each.pk) for each in crossings.select_for_update(no_key=True).order_by("id")
    ]
    bare = Station.objects.filter(pk__in=[at.pk for at in stations if not at.sidings.exists()])
    return places + [Place(station_id=each.pk) for each in bare.select_for_update(no_key=True).order_by("id")]


def _journal(
    user: User, person: User, workplaces: list[Workplace], action: str, summary: Text, **details: str
) -> list[Entry]:
    details["person"] = person.username
    return [
        append(place=place, action=action, summary=summary, at=timezone.now(), user=user, details=details)
        for place in _locked(workplaces)
    ]


def _journal_everywhere(user: User, person: User, action: str, summary: Text) -> None:
    _journal(user, person, list(filter(None, map(workplace_of, person.appointments.all()))), action, summary)
