from typing import Self

from django.db import models
from django_fsm import FSMField, transition

from operations.models.states import BEFORE_ENTRY, COMING, HOLDING, INSIDE, LEAVING, State
from siding.accounts.models import User, sidings_of
from siding.models import RulebookVersion, Siding


class MovementQuerySet(models.QuerySet["Movement"]):
    def visible_to(self, user: User | int) -> Self:
        mine = self.filter(siding__in=sidings_of(user))
        return mine.select_related("siding__rulebook_version", "siding__station")


class Movement(models.Model):
    """One visit of a locomotive, or work by the owner's own. Only the services call its transitions."""

    siding = models.ForeignKey(Siding, models.PROTECT, related_name="movements")
    rulebook_version = models.ForeignKey(RulebookVersion, models.PROTECT, related_name="+")
    state = FSMField(default=State.REQUESTED, choices=State.choices, protected=True, db_index=True)
    version = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField()
    state_since = models.DateTimeField()
    expected_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)
    # Whoever made or amended the request, or declared readiness, may not grant it.
    applicants = models.ManyToManyField(User, related_name="+")

    order = models.JSONField()
    after = models.ForeignKey("self", models.PROTECT, null=True, related_name="followers")
    arriving = models.JSONField(null=True)  # the consist before entry, once someone has reported it
    steps = models.JSONField(default=list)  # still to be made
    proposal = models.JSONField(null=True)  # the plan of a request that waits, with a digest of its basis
    no_plan = models.JSONField(default=list)  # why no steps lead to the request, if none do
    targets = models.JSONField(default=dict)
    outgoing = models.JSONField(default=list)
    # Recorded under the outgoing wagons. They count as missing until a late record accounts for them.
    outgoing_shoes = models.JSONField(default=list)

    agreed_tracks = models.JSONField(default=list)  # for heavy and out-of-gauge wagons
    agreed_loads = models.JSONField(default=list)  # those wagons: number, heavy and out of gauge
    ready_until = models.DateTimeField(null=True)
    gates_fixed_open = models.BooleanField(default=False)
    conditions_lost = models.JSONField(default=list)  # of "derailers" and "representative"
    brakes_tested_at = models.DateTimeField(null=True)
    draw_backs_permitted = models.BooleanField(default=False)
    draw_backs_until = models.DateTimeField(null=True)  # kept once it has passed: one may have been begun
    draw_backs_to_m = models.DecimalField(max_digits=12, decimal_places=3, null=True)  # as its permission's
    shoes_unaccounted = models.JSONField(default=list)  # missing from under the consist, and not looked for
    paused_in = models.CharField(max_length=30, blank=True)
    paused_at = models.DateTimeField(null=True)
    worked_in = models.CharField(max_length=30, blank=True)
    astray_in = models.CharField(max_length=60, blank=True)  # as `Ground` has it
    last_seen_in = models.CharField(max_length=30, blank=True)
    behind_works = models.JSONField(default=list)  # those that may lie between the consist and the border
    just_coupled = models.JSONField(default=list)
    to_stand = models.JSONField(default=list)
    securing_check_due = models.BooleanField(default=False)
    announced_turn = models.CharField(max_length=100, blank=True)

    objects = MovementQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_movement_holds_a_siding", fields=["siding"], condition=models.Q(state__in=HOLDING)
            )
        ]
        # So that finding what is open does not get slower as history grows.
        indexes = [
            models.Index(name="movements_by_state", fields=["siding", "state"]),
            models.Index(name="checks_due", fields=["siding"], condition=models.Q(securing_check_due=True)),
        ]

    def __str__(self) -> str:
        return f"{self.siding_id} {self.pk}"

    @property
    def own_locomotive(self) -> bool:
        return bool(self.order.get("own_locomotive"))

    @transition(state, State.REQUESTED, State.READY)
    def declare_ready(self) -> None: ...

    @transition(state, State.READY, State.CONSENTED)
    def consent(self) -> None: ...

    @transition(state, State.CONSENTED, State.ENTRY_GRANTED)
    @transition(state, State.EXIT_REQUESTED, State.EXIT_GRANTED)
    def grant(self) -> None: ...

    @transition(state, State.ENTRY_GRANTED, State.ENTRY_CLEARED)
    @transition(state, State.EXIT_GRANTED, State.EXIT_CLEARED)
    def read_back(self) -> None: ...

    @transition(state, State.ENTRY_CLEARED, State.ON_SIDING)
    @transition(state, State.EXIT_CLEARED, State.LEFT)
    def cross_border(self) -> None: ...

    @transition(state, [*BEFORE_ENTRY, State.REFUSED, State.CANCELLED], State.ON_SIDING)
    @transition(state, list(INSIDE), State.LEFT)
    def cross_border_irregularly(self) -> None: ...

    @transition(state, list(INSIDE), State.ENTRY_CLEARED)
    @transition(state, State.LEFT, State.EXIT_CLEARED)
    def undo_crossing(self) -> None: ...

    @transition(state, State.ON_SIDING, State.EXIT_REQUESTED)
    def request_exit(self) -> None: ...

    @transition(state, State.READY, State.ON_SIDING)
    def start_work(self) -> None: ...

    @transition(state, State.ON_SIDING, State.LEFT)
    def end_work(self) -> None: ...

    @transition(state, State.LEFT, State.ON_SIDING)
    def undo_end(self) -> None: ...

    @transition(state, State.LEFT, State.CLOSED)
    def close(self) -> None: ...

    @transition(state, list(BEFORE_ENTRY), State.REFUSED)
    def refuse(self) -> None: ...

    @transition(state, list(BEFORE_ENTRY), State.CANCELLED)
    def cancel(self) -> None: ...

    @transition(state, list(COMING), State.REQUESTED)
    def start_over(self) -> None: ...

    @transition(state, [State.ENTRY_GRANTED, State.ENTRY_CLEARED], State.CONSENTED)
    @transition(state, list(LEAVING), State.ON_SIDING)
    def step_back(self) -> None: ...
