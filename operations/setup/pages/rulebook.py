"""The rulebook for reading, and a new version on its way."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from operations.commands.sidings import find_siding
from operations.movement.scene import Scene
from operations.services.rulebook_change import foresee
from operations.setup import versions
from operations.setup.api.versions import RejectionBody
from operations.setup.chapters import chapters
from operations.setup.difference import differences
from operations.setup.editor.drafts import Drafts
from operations.setup.pages.editor import Editor
from operations.setup.sources import readable_sidings
from siding.accounts.access import acting_role, or_unknown, unknown
from siding.accounts.models import Role, User, sidings_of
from siding.models import Revision, RulebookVersion, Siding
from siding.rules.loading import check_rulebook
from siding.web.bodies import read
from siding.web.forms import Form
from siding.web.pages import form_page, page


def _asked(
    request: HttpRequest, user: User, siding_id: str
) -> tuple[Siding, RulebookVersion, QuerySet[Revision]]:
    """By default the version in force, which is all that an administrator with no role there may read."""
    siding = or_unknown(readable_sidings(user).filter(pk=siding_id).first())
    revisions = siding.revisions.filter(siding__in=sidings_of(user))
    asked = request.GET.get("version", str(siding.rulebook_version_id))
    known = {siding.rulebook_version_id}.union(*revisions.values_list("rulebook_version", "replaces"))
    if asked not in map(str, known):
        raise unknown()
    return siding, RulebookVersion.objects.get(pk=asked), revisions


@page
def rulebook(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    siding, version, revisions = _asked(request, user, siding_id)
    revisions = revisions.select_related("rulebook_version", "decided_by").order_by("-id")
    context = {
        "siding": siding,
        "version": version,
        "rulebook": version.rulebook,
        "chapters": chapters(version.rulebook),
        "own_revision": revisions.filter(rulebook_version=version).first(),
        "open_revision": revisions.filter(state__in=Revision.OPEN).first(),
        "revisions": revisions,
        "first_version": versions.versions_in_force(siding)[-1],
        "has_role": siding in sidings_of(user),
        "is_owner": Role.OWNER in user.roles_at(siding),
    }
    return render(request, "setup/rulebook.html", context)


@page
def download(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    _, version, _ = _asked(request, user, siding_id)
    name = f"{siding_id}-{slugify(version.version.replace('.', '-'))}.toml"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(version.source, "application/toml; charset=utf-8", headers=headers)


@page
def propose(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    siding = find_siding(user, siding_id)
    acting_role(user.roles_at(siding), [Role.OWNER])

    def send(source: str, note: str) -> str:
        return versions.propose(siding_id=siding_id, user=user, source=source, note=note).get_absolute_url()

    return Editor(request, Drafts(user, siding)).respond("setup/propose.html", send)


@page
def revision(request: HttpRequest, user: User, siding_id: str, revision_id: int) -> HttpResponse:
    scene = Scene(find_siding(user, siding_id), user)
    found = versions.find_revision(scene.siding, revision_id)
    return form_page(
        request,
        "setup/revision.html",
        lambda: _decide(request, user, found),
        lambda no: {"form": Form(request.POST, no, body=RejectionBody), **_weighed(scene, user, found)},
    )


def _weighed(scene: Scene, user: User, found: Revision) -> dict[str, Any]:
    changes = differences(found.replaces.rulebook, found.rulebook_version.rulebook)
    is_master = Role.STATION_MASTER in scene.roles and found.state == Revision.State.PROPOSED
    return {
        "siding": scene.siding,
        "revision": found,
        "weighty": [change for change in changes if change.weighty],
        "others": [change for change in changes if not change.weighty],
        "outlook": foresee(scene, found.rulebook_version) if found.is_open else [],
        "remarks": check_rulebook(found.rulebook_version.source) if found.is_open else [],
        "holder": scene.holder(),
        "is_master": is_master,
        "against": versions.against_deciding(found, user) if is_master else [],
        "may_withdraw": found.is_open and Role.OWNER in scene.roles,
    }


def _decide(request: HttpRequest, user: User, found: Revision) -> str:
    if (name := request.POST.get("do", "")) not in versions.DECIDERS:
        raise unknown()
    acting_role(user.roles_at(found.siding), [versions.DECIDERS[name]])
    sent = read(RejectionBody, request.POST.dict()) if name == "reject" else {}
    getattr(versions, name)(siding_id=found.siding_id, user=user, revision_id=found.pk, **sent)
    return found.get_absolute_url()
