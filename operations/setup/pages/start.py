"""The administrator's checklist, stations and new sidings."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from operations.setup.checklist import checklist_for
from operations.setup.editor.drafts import Drafts
from operations.setup.pages.editor import Editor
from operations.setup.pages.forms import StationForm, cleaned, key_of
from operations.setup.pages.guard import administrators_page
from operations.setup.places import add_siding, name_station
from siding.accounts.models import User, sidings_of
from siding.models import Siding, Station
from siding.web.pages import form_page


@administrators_page
def setup(request: HttpRequest, user: User) -> HttpResponse:
    checklists = map(
        checklist_for, Siding.objects.select_related("station", "rulebook_version").order_by("name")
    )
    context = {
        "checklists": [(each, [(post, key_of(post.at)) for post in each.posts]) for each in checklists],
        "own_sidings": list(sidings_of(user)),
        "stations": Station.objects.order_by("name"),
        "people": User.objects.filter(is_active=True).count(),
        "address": settings.BASE_URL,
        "only_local": urlsplit(settings.BASE_URL).hostname in ("127.0.0.1", "localhost"),
        "sends_mail": settings.SEND_EMAIL,
    }
    return render(request, "setup/checklist.html", context)


@administrators_page
def stations(request: HttpRequest, user: User) -> HttpResponse:
    form = StationForm(request.POST or None)

    def command() -> str:
        name_station(user=user, **cleaned(form))
        messages.success(request, _("The station is saved."))
        return request.path

    context = {"form": form, "stations": Station.objects.prefetch_related("sidings").order_by("name")}
    return form_page(request, "setup/stations.html", command, lambda findings: context)


@administrators_page
def new_siding(request: HttpRequest, user: User) -> HttpResponse:
    def send(source: str, note: str) -> str:
        siding = add_siding(user=user, source=source)
        messages.success(request, _("%(siding)s is added. Now invite its people.") % {"siding": siding})
        return reverse("setup")

    return Editor(request, Drafts(user, None)).respond("setup/new_siding.html", send)
