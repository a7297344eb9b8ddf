"""Five days of work. `record` runs it under the release's code, which takes all of it as it is written."""

from datetime import timedelta
from itertools import count

from django.test import Client
from django.utils import timezone

from operations.services.sidings import open_siding
from operations.services.track.inspections import ITEMS
from siding.accounts.models import Appointment, Token, User, digest_of
from siding.rules.loading import rulebook_source
from tests.railway import group, numbers
from tests.releases.crew import Api, Crew
from tests.releases.installation import LAST_MORNING, NO_SECRET, token

# One movement holds a siding, so each open one has a copy of Lagedi.
SIDINGS = (
    *("ready", "consented", "entry-granted", "entry-cleared", "exit-requested", "exit-granted"),
    *("exit-cleared", "left", "stopped", "covered", "coupled", "forgotten", "phone"),
)


class Ticking(Api):
    """The checker tells transactions apart by their time."""

    def __init__(self, clock):
        super().__init__(Client(SERVER_NAME="127.0.0.1"))
        self.clock = clock

    def post(self, role, path, **body):
        self.clock.shift(1)
        return super().post(role, path, **body)


class History:
    def __init__(self, clock):
        self.clock, self.api, self.serials, self.named = clock, Ticking(clock), count(6010000, 100), {}

    def play(self):
        """The movements' ids by name, and the release's answers by path."""
        self.clock.move_to(LAST_MORNING - timedelta(days=5))
        open_sidings()
        self.shoes_heaped_under_one_wagon()
        self.shoe_lost_under_the_consist()
        self.stop_resumed_with_no_word()
        self.axles_corrected_in_vain()
        self.special_loads()
        self.close_over_no_norm()
        self.long_waits()
        self.wagons_to_collect()
        self.clock.move_to(LAST_MORNING)
        self.before_entry()
        self.inside()
        self.leaving()
        paths = [
            *(f"movements/{each}/" for each in self.named.values()),
            *(f"sidings/{each}/" for each in SIDINGS),
            *("warnings/", "inspections/"),
        ]
        return {"movements": self.named, "answers": {path: self.api.get("owner", path) for path in paths}}

    def wagons(self, section, how_many, **figures):
        return group(section, numbers(next(self.serials), how_many), **figures)

    def request(self, name, siding, *deliver, collect=()):
        made = self.api.post("owner", "movements/", siding=siding, deliver=deliver, collect=collect)
        self.named[name] = made["id"]
        return Crew(self.api, made["id"])

    def delivered(self, name, siding, wagons):
        self.request(name, siding, wagons).until("closed")
        return listed(wagons)

    def shoes_heaped_under_one_wagon(self):
        self.five_shoes = self.delivered(
            "five shoes under a wagon", "entry-cleared", self.wagons("8-gate", 6)
        )
        crew = self.request("seven shoes under a wagon", "ready", self.wagons("8-gate", 6))
        crew.on_siding("owner", "declare_wind", strong_wind=True)
        crew.until("closed").on_siding("owner", "declare_wind", strong_wind=False)
        assert max(map(shoes_by_wagon(crew).count, shoes_by_wagon(crew))) == 7

    def shoe_lost_under_the_consist(self):
        wagons = self.delivered("before the lost shoe", "consented", self.wagons("9-buffer", 2))
        crew = self.request("exit after a lost shoe", "consented", collect=wagons).until("couple")
        crew.on_siding("shunter", "report_shoes", shoes=[1], status="missing")
        crew.until("closed")

    def stop_resumed_with_no_word(self):
        crew = self.request("stop resumed with no word", "stopped", self.wagons("8-buffer", 1))
        crew.until("on_siding").do("owner", "stop", reason="A lorry is on the track")
        crew.do("shunter", "answer_stop", position="inside").do("station_master", "resume").until("closed")

    def axles_corrected_in_vain(self):
        wagons = self.wagons("8-gate", 2)
        crew = self.request("axles corrected in vain", "entry-granted", wagons).until("on_siding")
        crew.do("owner", "amend", deliver=[group("8-gate", listed(wagons), axles=8)]).until("closed")
        assert [wagon["axles"] for wagon in crew.siding()["groups"][0]["wagons"]] == [4, 4]

    def special_loads(self):
        wide = self.wagons("9-buffer", 1, out_of_gauge=True)
        crew = self.request("out of gauge on another track", "exit-cleared", wide).until("on_siding")
        crew.do(
            "shunter",
            "secure",
            section="8-buffer",
            wagons=listed(wide),
            shoes={"buffer": [1], "crossing": [2]},
        )
        crew.do("shunter", "uncouple", wagons=listed(wide)).do("shunter", "request_exit").until("closed")
        self.heavy = self.delivered("heavy wagons", "exit-granted", self.wagons("8-buffer", 2, heavy=True))
        crew = self.request("heavy collected unagreed", "exit-granted", collect=self.heavy[1:]).until(
            "closed"
        )
        assert "agree_loads" not in crew.done

    def close_over_no_norm(self):
        seven = self.wagons("8-buffer", 7)
        crew = self.request("close over no norm", "left", seven).until("on_siding")
        late = {"reason": "The radio failed", "section": "8-gate", "wagons": listed(seven)}
        crew.do("shunter", "record_late", event="secure", shoes={"gate": [1, 2, 3], "crossing": [4]}, **late)
        crew.do("shunter", "record_late", event="uncouple", **late)
        crew.do("shunter", "request_exit").until("left").do("owner", "close")
        assert "no_norm" in [each["code"] for each in crew.siding()["findings"]]

    def long_waits(self):
        crew = self.request("draw-back after 20 hours", "covered", *self.two_tracks()).until("uncouple")
        self.clock.shift(timedelta(hours=20))
        assert crew.movement["steps"][0]["draws_back"]
        assert "grant_draw_backs" not in crew.until("closed").done

        wagons = self.delivered("before the old brake test", "coupled", self.wagons("9-buffer", 2))
        crew = self.request("three-day-old brake test", "coupled", collect=wagons).until("test_brakes")
        self.request("forgotten for days", "forgotten", *self.two_tracks()).until("uncouple")
        self.clock.shift(timedelta(days=3))
        assert crew.until("closed").done.count("test_brakes") == 1

    def two_tracks(self):
        return self.wagons("8-buffer", 2), self.wagons("9-buffer", 2)

    def wagons_to_collect(self):
        self.to_couple = self.delivered("before the coupling", "coupled", self.wagons("9-buffer", 3))
        self.to_lose = self.delivered("before the exit", "exit-requested", self.wagons("9-buffer", 2))
        self.to_split = self.delivered("before the phone", "phone", self.wagons("9-buffer", 6))
        assert timezone.now() < LAST_MORNING

    def before_entry(self):
        self.request("refused", "ready", self.wagons("9-gate", 1)).do("owner", "refuse", reason="No room")
        self.request("cancelled", "ready", self.wagons("9-gate", 1)).until("consented").do("owner", "cancel")
        self.request("ready", "ready", self.wagons("9-gate", 6)).until("ready")
        self.request("consented", "consented", self.wagons("8-gate", 6, heavy=True)).until("consented")
        self.request("entry cleared", "entry-cleared", collect=self.five_shoes).until("entry_cleared")
        heavy = self.request("heavy load agreed", "exit-granted", self.wagons("9-gate", 1, heavy=True))
        heavy.do("owner", "agree_loads")

        ordered = self.api.post("owner", "warnings/", siding="entry-granted", place="9-buffer", speed_kmh=3)
        self.api.post("warnings_master", f"warnings/{ordered['id']}/actions/issue/")
        self.request("warning signed", "entry-granted", self.wagons("9-buffer", 2)).until("test_brakes")
        defects = {"lighting": "The lamp at the gate is out"}
        in_order = [item for item in ITEMS if item not in defects]
        self.api.post("owner", "inspections/", siding="ready", in_order=in_order, defects=defects)

    def inside(self):
        crew = self.request("stopped by the owner", "stopped", self.wagons("9-buffer", 2)).until("secure")
        crew.do("owner", "stop", reason="A person is on the track")
        self.request("draw-backs covered", "covered", *self.two_tracks()).until("uncouple")
        self.request("coupled", "coupled", collect=self.to_couple).until("couple")
        crew = self.request("phone", "phone", self.wagons("8-gate", 6), collect=self.to_split[4:])
        crew.until("on_siding")

    def leaving(self):
        crew = self.request("exit requested", "exit-requested", collect=self.to_lose).until("couple")
        crew.on_siding("shunter", "report_shoes", shoes=[1], status="missing")
        crew.until("exit_requested")
        self.request("exit granted", "exit-granted", collect=self.heavy[:1]).until("exit_granted")
        self.request("exit cleared", "exit-cleared", self.wagons("9-gate", 2)).until("exit_cleared")
        self.request("left", "left", self.wagons("9-gate", 2)).until("left")


def listed(wagons):
    return [wagon["number"] for wagon in wagons["wagons"]]


def shoes_by_wagon(crew):
    return [shoe["wagon"] for shoe in crew.siding()["shoes"]]


def open_sidings():
    lagedi = rulebook_source("lagedi")
    for name in SIDINGS:
        renamed = lagedi.replace('\nname = "Lagedi"', f'\nname = "Lagedi {name}"')
        open_siding(source=renamed.replace('\nid = "lagedi"', f'\nid = "{name}"'))
    for role in ("owner", "carrier", "shunter", "driver", "auditor"):
        appoint(role, role, *({"siding_id": name} for name in SIDINGS))
    for role in ("station_master", "yard_dispatcher"):
        appoint(role, role, {"station_id": "lagedi"})
    appoint("warnings_master", "station_master", {"station_id": "ulemiste"})


def appoint(name, role, *places):
    user = User.objects.create_user(name, password=NO_SECRET)
    Token.objects.create(user=user, digest=digest_of(token(name)))
    Appointment.objects.bulk_create(Appointment(user=user, role=role, **place) for place in places)
