"""A made-up layout with wagons on it, worked through the API by the demo's cast."""

from operations.services.sidings import open_siding
from siding.accounts.models import Appointment, User
from tests.railway import group
from tests.siding.rules.sidings import MADE_UP

CAST = ["owner", "yard_dispatcher", "station_master", "shunter", "driver", "auditor"]


def source_of(name, **border):
    """With more keys for `[border]`, given as TOML."""
    source, more = (MADE_UP / f"{name}.toml").read_text(), "".join(f"{k} = {v}\n" for k, v in border.items())
    return source.replace("[border]\n", f"[border]\n{more}")


class Layout:
    def __init__(self, railway, name, source="", **border):
        self.railway, self.name, self.shoe = railway, name, 13
        station = open_siding(source=source or source_of(name, **border)).station
        for user in User.objects.filter(username__in=CAST):
            Appointment.objects.create(user=user, role=user.username, station=station)

    def stock(self, section, wagons):
        self.shoe -= 1
        groups = (
            [{"wagons": group(section, wagons)["wagons"], "shoes": {"west": [self.shoe]}}] if wagons else []
        )
        path = f"sidings/{self.name}/sections/{section}/stock/"
        answer = self.railway.post("owner", path, {"groups": groups, "reason": "Counted"})
        assert answer.status_code == 200, answer.json()
        if self.railway.movement:
            self.railway.reload()

    def request(self, *deliver, **body):
        return self.railway.post("owner", "movements/", {"siding": self.name, "deliver": deliver, **body})

    def consented(self, *deliver, **body):
        assert (answer := self.request(*deliver, **body)).status_code == 201, answer.json()
        self.railway.do("owner", "declare_ready", checks=["clear"])
        self.railway.do("yard_dispatcher", "consent")

    def come_in(self, *deliver, **body):
        self.consented(*deliver, **body)
        self.railway.cleared()
        self.railway.do("shunter", "cross_border")

    def start_works(self, place):
        body = {"description": "Sleepers", "stop_signals": "Both ends", "planned_end": "2026-06-15T12:00Z"}
        assert (
            self.railway.post("owner", "works/", {"siding": self.name, "place": place, **body}).status_code
            == 201
        )
        self.railway.reload()

    def points(self, step=0):
        """As they are met on the way to a step, each with the track for which it is set."""
        way = self.railway.movement["steps"][step]["way"]
        return [(each["id"], each["track"]) for each in way if each["kind"] == "points"]
