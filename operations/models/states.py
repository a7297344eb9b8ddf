from django.db import models
from django.utils.translation import gettext_lazy as _

from siding.accounts.models import Role
from siding.rules.text import Text


class State(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    READY = "ready", _("Siding ready")
    CONSENTED = "consented", _("Consent given")
    ENTRY_GRANTED = "entry_granted", _("Entry granted")
    ENTRY_CLEARED = "entry_cleared", _("Entry read back")
    ON_SIDING = "on_siding", _("On the siding")
    EXIT_REQUESTED = "exit_requested", _("Exit requested")
    EXIT_GRANTED = "exit_granted", _("Exit granted")
    EXIT_CLEARED = "exit_cleared", _("Exit read back")
    LEFT = "left", _("Left the siding")
    CLOSED = "closed", _("Closed")
    REFUSED = "refused", _("Refused")
    CANCELLED = "cancelled", _("Cancelled")


# A permission counts only once the crew has read it back: "granted" is before that, "cleared" after.
COMING = (State.READY, State.CONSENTED, State.ENTRY_GRANTED, State.ENTRY_CLEARED)
BEFORE_ENTRY = (State.REQUESTED, *COMING)
LEAVING = (State.EXIT_REQUESTED, State.EXIT_GRANTED, State.EXIT_CLEARED)
INSIDE = (State.ON_SIDING, *LEAVING)
UNDER_WAY = (*BEFORE_ENTRY, *INSIDE)
GRANTED = (State.ENTRY_GRANTED, State.EXIT_GRANTED)
CLEARED = (State.ENTRY_CLEARED, State.EXIT_CLEARED)
MAY_BE_MOVING = (State.ENTRY_CLEARED, *INSIDE)
HOLDING = (*COMING, *INSIDE, State.LEFT)
DEPARTED = (State.LEFT, State.CLOSED)
OPEN = (State.REQUESTED, *HOLDING)
ENDED = (State.CLOSED, State.REFUSED, State.CANCELLED)

# Who must act next, and what they must do.
TURNS = {
    State.REQUESTED: (Role.OWNER, Text("Declare the siding ready")),
    State.READY: (Role.YARD_DISPATCHER, Text("Consent to sending the consist")),
    State.CONSENTED: (Role.STATION_MASTER, Text("Grant entry")),
    State.ENTRY_GRANTED: (Role.SHUNTER, Text("Read back the entry permission")),
    State.ENTRY_CLEARED: (Role.SHUNTER, Text("Cross the border inwards")),
    State.ON_SIDING: (Role.SHUNTER, Text("Do the work and ask to leave")),
    State.EXIT_REQUESTED: (Role.STATION_MASTER, Text("Grant exit")),
    State.EXIT_GRANTED: (Role.SHUNTER, Text("Read back the exit permission")),
    State.EXIT_CLEARED: (Role.SHUNTER, Text("Cross the border outwards")),
    State.LEFT: (Role.OWNER, Text("Check the securing and close")),
}
# With the owner's own locomotive there is nothing to consent to or to grant.
OWN_TURNS = {
    State.REQUESTED: TURNS[State.REQUESTED],
    State.READY: (Role.OWNER, Text("Start the work")),
    State.ON_SIDING: (Role.OWNER, Text("Do the work, and say when it has ended")),
    State.LEFT: TURNS[State.LEFT],
}
