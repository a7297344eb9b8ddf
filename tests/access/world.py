"""A siding on which everything exists that a route can name, with markup in every text that people write."""

import re
from contextlib import contextmanager
from datetime import timedelta

from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from crossings.models import Alarm
from operations.models import TrackWarning, Works
from siding.accounts import links
from siding.accounts.models import Role, Token, User
from siding.rules.loading import rulebook_source
from tests.crossings.watch import BOTH, CLOSED
from tests.railway import NEW, SIX, TWELVE, group, numbers

MARKUP = "=1'\"><x-typed>&amp;"
[STRAY] = numbers(7100000, 1)
ANONYMOUS, OUTSIDER, ADMINISTRATOR = "anonymous", "outsider", "administrator"
PEOPLE = [ANONYMOUS, OUTSIDER, ADMINISTRATOR, *Role.values, "warnings_master", "palupera_master"]


def routes(patterns=None, prefix=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, f"{prefix}{each.pattern}")
        else:
            yield f"{prefix}{each.pattern}"


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def made(answer):
    assert answer.status_code in (200, 201), answer.json()
    return answer.json()


class World:
    def __init__(self, watch):
        self.railway, self.clients = watch.railway, {}
        administrator = User.objects.create_superuser(ADMINISTRATOR)
        self.railway.accounts[ADMINISTRATOR] = {"token": Token.issue(administrator)}
        User.objects.exclude(username=OUTSIDER).update(last_name=MARKUP)
        Token.objects.exclude(user__username=OUTSIDER).update(name=MARKUP)
        self._traffic()
        self._track()
        watch.reads(BOTH)
        watch.reads(BOTH, after_s=5)
        watch.reads(CLOSED)
        made(watch.post("train_dispatcher", "resets/request", reason=MARKUP))
        owner = User.objects.get(username="owner")
        self.names = {
            "siding": "lagedi",
            "section": "9-buffer",
            "crossing": "puka",
            "alarm": Alarm.objects.filter(crossing="puka").earliest("id").pk,
            "number": 1,
            "kind": "csv",
            "person": owner.pk,
            "token": owner.tokens.get().pk,
            "revision": self.revision,
            "secret": links.password_link(User.objects.create_user("invited")).url.split("/")[-2],
        }
        told = owner.notifications.latest("id").pk
        self.ids = {
            "movements": self.movement,
            "warnings": TrackWarning.objects.latest("id").pk,
            "works": Works.objects.get().pk,
            "versions": self.revision,
            "inbox": told,
            "notifications": told,
            "posts": "owner.siding.lagedi",
        }

    def _traffic(self):
        railway = self.railway
        self.source = re.sub(
            r'(?m)^(name(\.en)? = (\{ en = )?)"[^"]*"',
            lambda found: f'{found[1]}"{MARKUP.replace(chr(34), chr(92) + chr(34))}"',
            rulebook_source("lagedi"),
        )
        railway.adopt_rulebook(self.source.replace('"2021.1"', '"2"'))
        railway.come_in(group("9-buffer", TWELVE, cargo=MARKUP))
        railway.leave("9-buffer", TWELVE, buffer=[7, 8], crossing=[9])
        railway.go_out()
        self.movements = [railway.movement["id"]]
        words = {"siding": "lagedi", "note": MARKUP, "locomotive": MARKUP}
        made(railway.post("carrier", "movements/", words | {"deliver": [group("9-gate", NEW, cargo=MARKUP)]}))
        self.movements.append(railway.movement["id"])
        railway.come_in(group("8-gate", SIX, cargo=MARKUP))
        railway.do("shunter", "attend_crossing", attendant=MARKUP)
        self.movement = railway.movement["id"]
        self.movements.append(self.movement)

    def _track(self):
        def report(path, **body):
            return made(self.railway.post("owner", path, {"siding": "lagedi", **body}))

        issued = report("warnings/", place="track:9", speed_kmh=3, conditions=MARKUP)
        made(self.railway.post("warnings_master", f"warnings/{issued['id']}/actions/issue/", {}))
        report("warnings/", place="points:101", speed_kmh=3, conditions=MARKUP)
        end = (timezone.now() + timedelta(hours=3)).isoformat()
        report("works/", place="8-buffer", description=MARKUP, stop_signals=MARKUP, planned_end=end)
        in_order = ["track", "crossing", "gauge", "snow", "lighting", "border_sign", "shoes"]
        report("inspections/", in_order=in_order, defects={"points": MARKUP})
        report("sidings/lagedi/actions/report_shoes/", shoes=[25], status="defective", reason=MARKUP)
        strays = group("track:9", [STRAY], cargo=MARKUP)["wagons"]
        report("sidings/lagedi/actions/report_strays/", place="track:9", wagons=strays, shoes=[24])
        source = self.source.replace('"2021.1"', '"3"')
        self.revision = report("sidings/lagedi/rulebook/versions/", source=source, note=MARKUP)["id"]

    def value(self, name, before):
        """What fills a route's parameter. `before` is the word in front of it."""
        return self.ids[before] if name == "id" else self.names[name.removesuffix("_id")]

    def path(self, route, **given):
        def fill(found):
            return f"{found[1]}{found[2]}{given.get(found[3]) or self.value(found[3], found[1])}"

        return "/" + re.sub(r"([\w-]*)([/.])<\w+:(\w+)>", fill, route)

    def client(self, who):
        """Signed in both ways, but each way only where it belongs."""
        if who not in self.clients:
            self.clients[who] = Client(raise_request_exception=False)
            if who != ANONYMOUS:
                backend = "django.contrib.auth.backends.ModelBackend"
                self.clients[who].force_login(User.objects.get(username=who), backend)
        return self.clients[who]

    def ask(self, who, method, path, data=None, **options):
        """The answer, read to its end. Whatever the request changed is undone."""
        client = self.client(who)
        if path.startswith("/api/"):
            options["headers"] = self.railway.headers(who) if who != ANONYMOUS else {}
            if method == "POST":
                options.setdefault("content_type", "application/json")
        cookies = client.cookies.output(attrs=[], header="", sep=";")
        with undone():
            answer = getattr(client, method.lower())(path, data, **options)
            answer.body = answer.getvalue()
        client.cookies.clear()
        client.cookies.load(cookies)
        return answer
