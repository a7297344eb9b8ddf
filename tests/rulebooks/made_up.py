from operations.models import Movement
from operations.movement.visit import Visit
from operations.services.guidance import next_task
from operations.services.sidings import open_siding
from siding.accounts.models import Appointment, User
from siding.rules.loading import rulebook_source
from tests.railway import group, numbers
from tests.siding.rules.sidings import MADE_UP

WAGONS = numbers(6012340, 4)
SECTIONS = {"quarry": "hopper", "depot": "rack", "harbour": "store-8"}


class MadeUp:
    """A made-up siding, worked by the demo's cast."""

    def __init__(self, railway, name):
        self.railway, self.name, self.section = railway, name, SECTIONS[name]
        self.siding = open_siding(source=rulebook_source(str(MADE_UP / f"{name}.toml")))
        self.checks = [check.id for check in self.siding.rulebook.readiness.checks]
        for user in User.objects.filter(
            username__in=["owner", "yard_dispatcher", "station_master", "shunter"]
        ):
            Appointment.objects.create(user=user, role=user.username, station=self.siding.station)

    def request(self, wagons=WAGONS, figures=None, **body):
        deliver = [group(self.section, wagons, **figures or {})] if wagons else []
        return self.railway.post("owner", "movements/", {"siding": self.name, "deliver": deliver, **body})

    def consented(self, *request, **body):
        assert self.request(*request, **body).status_code == 201
        if self.railway.do("owner", "declare_ready", checks=self.checks) == "ready":
            self.railway.do("yard_dispatcher", "consent")

    def come_in(self, *request, **body):
        self.consented(*request, **body)
        self.railway.cleared()
        self.railway.do("shunter", "cross_border")

    def set_down(self):
        """With the shoes that the page offers. Returns their numbers."""
        offered = next_task(Visit.of(Movement.objects.latest("id"))).body["shoes"]
        self.railway.leave(self.section, WAGONS, **offered)
        return [number for shoes in offered.values() for number in shoes]

    def deliver(self, **figures):
        self.come_in(WAGONS, figures)
        shoes = self.set_down()
        assert self.railway.go_out() == "closed"
        return shoes

    def report_loading(self, wagons=WAGONS, by="owner", **figures):
        body = {"wagons": [{"number": number, **figures} for number in wagons]}
        return self.railway.post(by, f"sidings/{self.name}/actions/report_loading/", body)
