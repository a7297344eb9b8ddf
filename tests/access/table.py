"""Who may use each route, written down apart from the code. A route that is missing here fails the walk."""

from dataclasses import dataclass, field, replace

from tests.access.world import ADMINISTRATOR, ANONYMOUS, PEOPLE

OWNER, CARRIER, YARD, MASTER = "owner", "carrier", "yard_dispatcher", "station_master"
SHUNTER, DRIVER, AUDITOR, WARNER = "shunter", "driver", "auditor", "warnings_master"
DISPATCHER, MECHANIC, CROSSINGS_MASTER = "train_dispatcher", "mechanic", "palupera_master"

ANYONE = set(PEOPLE)
SIGNED_IN = ANYONE - {ANONYMOUS}
AT_SIDING = {OWNER, CARRIER, YARD, MASTER, SHUNTER, DRIVER, AUDITOR}
AT_NOTICE = AT_SIDING | {WARNER}
AT_CROSSING = {DISPATCHER, MECHANIC, CROSSINGS_MASTER}


@dataclass(frozen=True)
class Use:
    """Those who `may` get through. Others who `know` of the object get 403, the rest 404."""

    may: set
    know: set = frozenset()
    sent: dict = field(default_factory=dict)
    maker: str = ""  # where a role is not enough

    @property
    def first(self):
        """One who may, by choice a railway role."""
        return self.maker or next((who for who in PEOPLE[3:] + PEOPLE if who in self.may), ANONYMOUS)


def among(know):
    return lambda *may, **sent: Use(set(may or know), know, sent)


siding, notice, crossing, people = map(among, (AT_SIDING, AT_NOTICE, AT_CROSSING, SIGNED_IN))
PUBLIC, OWN, ADMINISTRATION, NOBODY = Use(ANYONE), people(), people(ADMINISTRATOR), Use(set())
OWNERS_OWN = Use({OWNER})
KEEPERS, APPLICANTS, STOCKTAKERS = siding(OWNER, SHUNTER), siding(OWNER, CARRIER), siding(OWNER, MASTER)
WITNESSES = siding(OWNER, SHUNTER, DRIVER, MASTER)
OWNERS_REPORT = Use({OWNER}, AT_SIDING, {"siding": "lagedi"})
DESIGN = {"length_m": "20", "barriers": "2", "design_speed_kmh": "120", "line_speed_kmh": "100"}

ACTIONS = {
    "declare_ready withdraw_readiness agree_loads check_securing": [OWNER],
    "close": [OWNER, MASTER],
    "amend cancel": [OWNER, CARRIER],
    "hand_over_plan": [OWNER, SHUNTER],
    "consent": [YARD],
    "grant grant_draw_backs revoke resume": [MASTER],
    "refuse": [MASTER, YARD, OWNER],
    "test_brakes read_back cross_border request_exit withdraw_exit set_points": [SHUNTER, MASTER],
    "secure remove_shoes couple uncouple report_clear_of_works": [SHUNTER, MASTER],
    "report_gates report_derailers report_representative": [OWNER, SHUNTER, DRIVER, MASTER],
    "attend_crossing leave_crossing": [OWNER, SHUNTER, DRIVER, MASTER],
    "record_late": [SHUNTER, MASTER, OWNER],
    "record_offline": [SHUNTER],
    "start_work end_work": [OWNER, SHUNTER, MASTER],
    "stop": AT_SIDING - {AUDITOR},
    "answer_stop": [SHUNTER, DRIVER, MASTER],
    "sign_warnings": [DRIVER, MASTER],
    "report_consist": [SHUNTER, MASTER, CARRIER, OWNER],
    "undo": [SHUNTER, MASTER, OWNER, CARRIER, DRIVER],
    "pause end_pause": [SHUNTER, MASTER],
    "request_road": [OWNER, SHUNTER, DRIVER, MASTER],
    "confirm_wheels_clear": [SHUNTER, DRIVER, MASTER],
    "release_stop": AT_SIDING - {AUDITOR},
}
ON_MOVEMENT = {name: siding(*roles) for names, roles in ACTIONS.items() for name in names.split()}
ON_MOVEMENT["undo"] = replace(ON_MOVEMENT["undo"], maker=SHUNTER)
ON_SIDING = {
    **dict.fromkeys(["declare_wind", "report_loading", "return_shoes", "report_mended"], siding(OWNER)),
    "report_strays": WITNESSES,
    **dict.fromkeys(["add_shoes", "take_off_shoes", "report_shoes", "check_stock"], KEEPERS),
}
ON_WARNING = {
    **dict.fromkeys(["change", "end"], notice(OWNER)),
    **dict.fromkeys(["issue", "decline", "sign"], notice(WARNER)),
}
ON_REVISION = {"approve": siding(MASTER), "reject": siding(MASTER), "withdraw": siding(OWNER)}
PLACE_OF_ACTION = "movements/<int:id>/<slug:name>/"


def get(use):
    return [("GET", use)]


def post(*uses):
    return [("POST", use) for use in uses]


def both(use):
    return get(use) + post(use)


def buttons(uses):
    """A page whose forms are told apart by the field `do`."""
    return post(*(Use(use.may, use.know, {"do": name}) for name, use in uses.items()))


S = "sidings/<slug:siding_id>/"
PAGES = {
    "sign-in/": both(PUBLIC),
    "sign-out/": post(PUBLIC),
    "first-start/<slug:secret>/": both(NOBODY),
    "password/": both(PUBLIC),
    "password/<slug:secret>/": both(PUBLIC),
    "language/": both(PUBLIC),
    "healthz": both(PUBLIC),
    "status": get(NOBODY),
    "metrics": get(NOBODY),
    "manifest.webmanifest": get(PUBLIC),
    "sw.js": get(PUBLIC),
    "phone/": get(PUBLIC),
    "phone/data/": get(OWN),
    "phone/entries/": post(OWN),
    "": both(OWN),
    "attention/": both(OWN),
    "account/": both(OWN),
    "account/tokens/<int:token_id>/revoke/": post(OWNERS_OWN),
    "inbox/": both(OWN),
    "inbox/<int:id>/": both(OWNERS_OWN),
    "channels/": get(OWN) + post(people(do="add", channel="webhook")),
    "duty/": get(OWN) + post(Use({OWNER}, sent={"do": "take", "post": "owner.siding.lagedi"})),
    "demo/mailbox/": both(NOBODY),
    "journal/": both(OWN),
    "crossing-design/": both(OWN),
    "crossings/": both(OWN),
    "crossings/<str:crossing_id>/": get(crossing())
    + post(crossing(DISPATCHER, CROSSINGS_MASTER, action="request")),
    "setup/": both(ADMINISTRATION),
    "setup/stations/": both(ADMINISTRATION),
    "setup/siding/": both(ADMINISTRATION),
    "setup/people/": both(ADMINISTRATION),
    "setup/people/invite/": both(ADMINISTRATION),
    "setup/people/<int:person_id>/": both(people(ADMINISTRATOR, do="details")),
    "movements/<int:id>/": both(siding()),
    "movements/<int:id>/record/": both(siding()),
    "movements/<int:id>/amend/": both(APPLICANTS),
    **{PLACE_OF_ACTION.replace("<slug:name>", name): both(use) for name, use in ON_MOVEMENT.items()},
    S: both(siding()),
    f"{S}request/": both(APPLICANTS),
    f"{S}wagons/": both(siding()),
    f"{S}report/": both(siding()),
    f"{S}signs/": both(siding()),
    f"{S}loading/": both(siding(OWNER)),
    f"{S}shoes/": get(siding()) + buttons(ON_SIDING),
    f"{S}strays/": both(WITNESSES) + post(Use(WITNESSES.may, AT_SIDING, {"place": "track:9", "do": "clear"})),
    f"{S}shoes/log/": both(siding()),
    f"{S}stock/": both(STOCKTAKERS),
    f"{S}stock/<slug:section_id>/": both(STOCKTAKERS),
    f"{S}rulebook/": both(siding(*AT_SIDING, ADMINISTRATOR)),
    f"{S}rulebook/file/": both(siding(*AT_SIDING, ADMINISTRATOR)),
    f"{S}rulebook/new/": both(siding(OWNER)),
    f"{S}rulebook/versions/<int:revision_id>/": get(siding()) + buttons(ON_REVISION),
    f"{S}warning/": both(siding(OWNER)),
    f"{S}works/": both(siding(OWNER)),
    f"{S}inspections/": get(siding()) + post(siding(OWNER), siding(OWNER, mended="points")),
    "warnings/": both(OWN),
    "warnings/<int:id>/": get(notice()) + buttons(ON_WARNING),
    "warnings/<int:id>/change/": both(notice(OWNER)),
    "works/<int:id>/": get(notice()) + post(notice(OWNER, WARNER)),
}

S, C = "sidings/<slug:siding>/", "crossings/<str:crossing_id>/"
API = {
    "": both(NOBODY),
    "schema/": get(PUBLIC),
    "reference/": get(PUBLIC),
    "events/": get(OWN),
    "movements/": get(OWN) + post(Use({OWNER, CARRIER}, AT_SIDING, {"siding": "lagedi"})),
    "movements/<int:id>/": get(siding()),
    "movements/<int:id>/record/": get(siding()),
    **{f"movements/<int:id>/actions/{name}/": post(use) for name, use in ON_MOVEMENT.items()},
    S: get(siding()),
    **{f"{S}actions/{name}/": post(use) for name, use in ON_SIDING.items()},
    f"{S}sections/<slug:section>/norm/": get(siding(axles=24)),
    f"{S}sections/<slug:section>/stock/": get(siding()) + post(STOCKTAKERS),
    f"{S}wagon-lists/": post(APPLICANTS),
    f"{S}wagons/": get(siding()),
    f"{S}wagons.<slug:kind>": get(siding()),
    f"{S}report/": get(siding()),
    f"{S}report.<slug:kind>": get(siding()),
    f"{S}rulebook/": get(siding()),
    f"{S}rulebook/versions/": get(siding()) + post(siding(OWNER)),
    f"{S}rulebook/versions/<int:id>/": get(siding()),
    **{f"{S}rulebook/versions/<int:id>/actions/{name}/": post(use) for name, use in ON_REVISION.items()},
    "warnings/": get(OWN) + post(OWNERS_REPORT),
    "warnings/<int:id>/": get(notice()),
    **{f"warnings/<int:id>/actions/{name}/": post(use) for name, use in ON_WARNING.items()},
    "works/": get(OWN) + post(OWNERS_REPORT),
    "works/<int:id>/actions/end/": post(notice(OWNER, WARNER)),
    "inspections/": get(OWN) + post(OWNERS_REPORT),
    "crossing-design/": get(people(**DESIGN)),
    "crossings/": get(OWN),
    **{f"{C}{part}": get(crossing()) for part in ("", "history/", "availability/", "alarms/", "resets/")},
    f"{C}alarms/<int:alarm_id>/acknowledge/": post(crossing()),
    f"{C}resets/request/": post(crossing(DISPATCHER, CROSSINGS_MASTER)),
    f"{C}resets/record/": post(crossing()),
    f"{C}resets/<int:number>/confirm/": post(crossing()),
    f"{C}resets/<int:number>/send/": post(crossing(DISPATCHER, CROSSINGS_MASTER)),
    f"{C}resets/<int:number>/cancel/": post(crossing()),
    f"{C}simulate/": post(crossing()),
    "notifications/": get(OWN),
    "notifications/read/": post(OWN),
    "notifications/<int:id>/read/": post(OWNERS_OWN),
    "posts/": get(OWN),
    "posts/<str:id>/": get(OWNERS_OWN),
    **{f"posts/<str:id>/{name}/": post(OWNERS_OWN) for name in ("take", "hand_over", "leave", "set_phone")},
    "journal/": get(OWN),
    "journal.<slug:kind>": get(OWN),
}
TABLE = PAGES | {f"api/v1/{route}": uses for route, uses in API.items()}
# Without a sign-in these say 404, as they do to everybody.
ABSENT = {"first-start/<slug:secret>/", "api/v1/", "status", "metrics"}
