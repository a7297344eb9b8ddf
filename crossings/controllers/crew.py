from crossings.controllers.attended import AttendedController


class CrewController(AttendedController):
    """Nobody need stop the road: the crew stops and looks. Somebody may attend it all the same."""

    needs_protection = False
