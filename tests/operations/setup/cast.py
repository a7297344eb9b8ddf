from siding.notifications.models import Notification
from siding.rules.loading import rulebook_source
from tests.railway import group

LAGEDI = rulebook_source("lagedi")


def revised(*replacements, version="2"):
    source = LAGEDI.replace('version = "2021.1"', f'version = "{version}"')
    for old, new in replacements:
        assert old in source, old
        source = source.replace(old, new)
    return source


def standing(wagons, **shoes):
    return {"wagons": group("", wagons)["wagons"], "shoes": shoes}


def state(railway, section, *groups, by="owner", siding="lagedi", **more):
    body = {"groups": groups, "reason": "Walked the track", **more}
    return railway.post(by, f"sidings/{siding}/sections/{section}/stock/", body)


def codes(answer):
    return answer.status_code, [finding["code"] for finding in answer.json()["findings"]]


def told(kind, **only):
    return set(Notification.objects.filter(kind=kind, **only).values_list("user__username", flat=True))
