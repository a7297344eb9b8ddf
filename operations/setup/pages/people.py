"""People, their links and their roles."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from operations.setup import people
from operations.setup.pages.forms import PersonForm, RoleForm, cleaned, described
from operations.setup.pages.guard import administrators_page
from siding.accounts.access import unknown
from siding.accounts.forms import NewPersonForm
from siding.accounts.links import IssuedLink
from siding.accounts.mail import can_mail, mail_link
from siding.accounts.models import User
from siding.accounts.pages import sent_by
from siding.rules.findings import Invalid, Refused
from siding.web.errors import STATUS


@administrators_page
def everyone(request: HttpRequest, user: User) -> HttpResponse:
    listed = User.objects.prefetch_related("appointments__siding", "appointments__station")
    context = {"people": listed.order_by("-is_active", "first_name", "last_name", "username")}
    return render(request, "setup/people.html", context)


@administrators_page
def invite(request: HttpRequest, user: User) -> HttpResponse:
    form = NewPersonForm(request.POST or None)
    role = RoleForm(request.POST or None, required=False, initial=request.GET.dict())

    def command() -> HttpResponse:
        cleaned(form)
        link = people.invite(user=user, person=form.save(commit=False), **cleaned(role))
        return _hand_over(request, form.instance, link)

    return _answered(request, "setup/invite.html", command, {"form": form, "role": role})


def _answered(
    request: HttpRequest, template: str, command: Callable[[], HttpResponse], context: dict[str, Any]
) -> HttpResponse:
    """Not `form_page`, which stores the answer for a repeated post: a link must never be stored."""
    try:
        return command() if request.method == "POST" else render(request, template, context)
    except (Invalid, Refused) as no:
        return render(request, template, context | {"findings": no.findings}, status=STATUS[type(no)])


def _hand_over(request: HttpRequest, person: User, link: IssuedLink) -> HttpResponse:
    tried = can_mail(person)
    context = {"person": person, "link": link, "tried": tried, "mailed": tried and mail_link(person, link)}
    return render(request, "setup/link.html", context)


@administrators_page
def person(request: HttpRequest, user: User, person_id: int) -> HttpResponse:
    found = people.find_person(person_id)
    role = RoleForm(sent_by(request, "appoint"))
    details = PersonForm(sent_by(request, "details"), instance=people.find_person(person_id))

    def command() -> HttpResponse:
        match request.POST.get("do", "").split(":"):
            case ["link"]:
                return _hand_over(request, found, people.renew_link(user=user, person_id=person_id))
            case ["appoint"]:
                people.appoint(user=user, person_id=person_id, **cleaned(role))
            case ["details"]:
                people.correct_details(user=user, person_id=person_id, **cleaned(details))
            case ["dismiss", number] if number.isdecimal():
                people.dismiss(user=user, person_id=person_id, appointment_id=int(number[:18]))
            case ["active", wanted]:
                people.set_active(user=user, person_id=person_id, active=wanted == "yes")
            case ["administrator", wanted]:
                people.set_administrator(user=user, person_id=person_id, administrator=wanted == "yes")
            case _:
                raise unknown()
        messages.success(request, _("The change is saved."))
        return redirect("setup-person", person_id)

    held = [
        (each, described(at) if (at := people.workplace_of(each)) else each.crossing)
        for each in found.appointments.order_by("id")
    ]
    context = {"person": found, "held": held, "role": role, "details": details}
    return _answered(request, "setup/person.html", command, context)
