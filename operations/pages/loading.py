from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from operations.commands.sidings import act_on_siding, find_siding
from operations.movement.scene import Scene
from operations.pages.loads import TICKS, load_in, stated
from operations.pages.siding import whereabouts
from operations.services.fields import SeenWagonBody
from siding.accounts.access import acting_role
from siding.accounts.models import Role, User
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.moves import not_here
from siding.rules.text import Text
from siding.web.forms import Form
from siding.web.pages import form_page, page

FIELDS = ("gross_t", "cargo", *TICKS, "un_number")


class LoadingForm(Form):
    body = SeenWagonBody
    confirmed = forms.BooleanField(label=gettext_lazy("The mass is right"), required=False)


@page
def loading(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene, form = Scene(find_siding(user, siding_id), user), request.POST
    acting_role(scene.roles, [Role.OWNER])
    loads = {number: load_in(form, scene, number, FIELDS) for number in scene.ground.wagons}
    ticked = form.getlist("confirmed")

    def command() -> str:
        Refused.raise_for(not_here(scene.ground, form.getlist("number")))
        if not (wagons := stated(loads.values(), ticked)):
            text = Text("Nothing is changed or ticked. Tick a wagon to confirm its mass as it is.")
            raise Invalid(Finding("required", "", text))
        act_on_siding(user, scene.siding, "report_loading", lambda: {"wagons": wagons})
        recorded = ", ".join(each["number"] for each in wagons)
        messages.success(request, _("Recorded for: %(wagons)s.") % {"wagons": recorded})
        return reverse("siding", args=[siding_id])

    groups = [(name, [loads[number] for number in group.numbers]) for name, group in whereabouts(scene)]
    shown = {"siding": scene.siding, "groups": groups}
    ticks = {f"confirmed.{number}": True for number in ticked}
    return form_page(request, "loading.html", command, lambda no: shown | {"form": LoadingForm(ticks, no)})
