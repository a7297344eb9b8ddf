"""The administrator's checklist, stations and new sidings."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from operations.setup.checklist import checklist_for
from operations.setup.pages.forms import RulebookForm, StationForm, cleaned, key_of
from operations.setup.pages.guard import administrators_page
from operations.setup.places import add_siding, name_station
from siding.accounts.models import User, sidings_of
from siding.models import Siding, Station
from siding.rules.loading import bundled_ids, load_rulebook, rulebook_source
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
    bundled = request.GET.get("from", "")
    initial = {"source": rulebook_source(bundled)} if bundled in bundled_ids() else {}
    form = RulebookForm(request.POST or None, request.FILES or None, initial=initial)

    def command() -> str:
        name = add_siding(user=user, source=form.read()).name
        messages.success(request, _("%(siding)s is added. Now invite its people.") % {"siding": name})
        return reverse("setup")

    context = {"form": form, "bundled": [(each, load_rulebook(each)) for each in bundled_ids()]}
    return form_page(request, "setup/new_siding.html", command, lambda findings: context)
