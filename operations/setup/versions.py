"""A new version of the rulebook: the owner proposes it, and a station master decides."""

from collections.abc import Iterator

from django.db import transaction

from operations.movement.scene import Scene
from operations.services.rulebook_change import announce, obstacles, take_effect
from operations.setup.sources import read_rulebook
from siding.accounts.access import acting_role, or_unknown
from siding.accounts.models import Role, User
from siding.labels import as_text
from siding.models import Revision, RulebookVersion, Siding
from siding.notifications.services import Awaiting, answered
from siding.rules.findings import Finding, Invalid, Refused, errors
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, to_stored

DECIDERS = {"approve": Role.STATION_MASTER, "reject": Role.STATION_MASTER, "withdraw": Role.OWNER}


def find_revision(siding: Siding, revision_id: int) -> Revision:
    return or_unknown(siding.revisions.filter(pk=revision_id).first())


def versions_in_force(siding: Siding) -> list[RulebookVersion]:
    """Every version that has been in force, the present one first."""
    applied = siding.revisions.filter(state=Revision.State.APPLIED).select_related("replaces")
    return [siding.rulebook_version, *(revision.replaces for revision in applied.order_by("-id"))]


@transaction.atomic
def propose(*, siding_id: str, user: User, source: str, note: str = "") -> Revision:
    """Takes the place of an upload that nobody has decided on yet."""
    scene = Scene.acting(siding_id, user, [Role.OWNER])
    version = RulebookVersion.objects.create(version=_read(source).version, source=source)
    Refused.raise_for(against_proposing(scene, version))
    if earlier := scene.siding.revisions.filter(state=Revision.State.PROPOSED).first():
        _withdraw(scene, earlier)
    revision = scene.siding.revisions.create(
        rulebook_version=version,
        replaces=scene.siding.rulebook_version,
        note=note,
        uploaded_by=user,
        uploaded_at=scene.now,
    )
    summary = Text("Rulebook %(version)s is proposed. A station master must decide on it.", version=version)
    awaiting = Awaiting(_subject(revision), Role.STATION_MASTER, chase=False)
    announce(scene, revision, "propose_rulebook", summary, awaiting=awaiting)
    return revision


def _read(source: str) -> Rulebook:
    try:
        return read_rulebook(source)
    except Invalid as invalid:
        # The text is sound, and the installation lacks something: to programs that is a conflict.
        if {each.code for each in errors(invalid.findings)} == {"unknown_controller"}:
            raise Refused(*invalid.findings) from invalid
        raise


@transaction.atomic
def approve(*, siding_id: str, user: User, revision_id: int) -> None:
    scene, revision = _begin("approve", siding_id, user, revision_id)
    Refused.raise_for([*against_deciding(revision, user), *obstacles(scene, revision.rulebook_version)])
    _decide(scene, revision, Revision.State.APPROVED)
    summary = Text(
        "Rulebook %(version)s is approved. It takes effect when no movement holds the siding.",
        version=revision.rulebook_version,
    )
    announce(scene, revision, "approve_rulebook", summary)
    take_effect(scene)


@transaction.atomic
def reject(*, siding_id: str, user: User, revision_id: int, reason: str) -> None:
    scene, revision = _begin("reject", siding_id, user, revision_id)
    if not reason.strip():
        raise Invalid(Finding("required", "", Text("Give a reason."), field="reason"))
    Refused.raise_for(against_deciding(revision, user))
    revision.cause, revision.ended_at = to_stored(reason), scene.now
    _decide(scene, revision, Revision.State.REJECTED)
    summary = Text(
        "Rulebook %(version)s is rejected: %(reason)s", version=revision.rulebook_version, reason=reason
    )
    announce(scene, revision, "reject_rulebook", summary)


@transaction.atomic
def withdraw(*, siding_id: str, user: User, revision_id: int) -> None:
    scene, revision = _begin("withdraw", siding_id, user, revision_id)
    if not revision.is_open:
        raise Refused(_too_late(revision))
    _withdraw(scene, revision)


def against_deciding(revision: Revision, user: User) -> list[Finding]:
    if revision.state != Revision.State.PROPOSED:
        return [_too_late(revision)]
    # The procedure is agreed between the owner and the railway, so one person cannot change it alone.
    if revision.uploaded_by_id == user.pk:
        text = Text("You uploaded this version, so another station master must decide on it.")
        return [Finding("own_version", "", text)]
    return []


def against_proposing(scene: Scene, version: RulebookVersion) -> Iterator[Finding]:
    siding = scene.siding
    yield from obstacles(scene, version)
    if version.version in {used.version for used in versions_in_force(siding)}:
        text = Text("Version “%(version)s” has been used. Give “version” a new value.", version=version)
        yield Finding("version_used", "", text, field="version")
    if waiting := siding.revisions.filter(state=Revision.State.APPROVED).first():
        text = Text(
            "Version %(version)s is approved and waits for the siding. Withdraw it first.",
            version=waiting.rulebook_version,
        )
        yield Finding("version_waiting", "", text)


def _begin(name: str, siding_id: str, user: User, revision_id: int) -> tuple[Scene, Revision]:
    scene = Scene.locked(siding_id, user)
    revision = find_revision(scene.siding, revision_id)
    scene.role = acting_role(scene.roles, [DECIDERS[name]])
    return scene, revision


def _subject(revision: Revision) -> str:
    return f"revision:{revision.pk}"


def _too_late(revision: Revision) -> Finding:
    state = as_text(Revision.State(revision.state).label)
    return Finding(
        "wrong_state", "", Text("This cannot be done now: the version's state is “%(state)s”.", state=state)
    )


def _decide(scene: Scene, revision: Revision, state: Revision.State) -> None:
    revision.state, revision.decided_by, revision.decided_at = state, scene.user, scene.now
    revision.save()
    answered(_subject(revision))


def _withdraw(scene: Scene, revision: Revision) -> None:
    revision.state, revision.ended_at = Revision.State.WITHDRAWN, scene.now
    revision.save()
    answered(_subject(revision))
    summary = Text("Rulebook %(version)s is withdrawn.", version=revision.rulebook_version)
    announce(scene, revision, "withdraw_rulebook", summary)
