from siding.accounts.models import Role
from siding.notifications.models import Call
from siding.notifications.tasks import send_due


def test_opening_a_call_marks_it_read_and_seen(cast, client):
    cast.call()
    client.force_login(cast["relief"])
    assert client.get(f"/inbox/{cast['relief'].notifications.get().pk}/").url == "/journal/"
    assert (cast.told(read_at=None), Call.objects.get().seen_by) == (["station_master"], cast["relief"])


def test_somebody_elses_notification_does_not_exist(railway, cast, client):
    cast.call()
    theirs = cast["relief"].notifications.get().pk
    client.force_login(cast["owner"])
    for pk in theirs, 10**30:
        assert client.get(f"/inbox/{pk}/").status_code == 404
        assert railway.post("owner", f"notifications/{pk}/read/", {}).status_code == 404


def test_the_api_marks_read_and_shows_each_outcome(railway, cast, smtp):
    cast.tell(Role.DRIVER)
    cast.tell(Role.DRIVER)
    send_due()
    new, old = railway.get("driver", "notifications/")["results"]
    assert [(d["channel"], d["outcome"], d["attempts"]) for d in new["deliveries"]] == [("email", "sent", 1)]
    assert railway.post("driver", f"notifications/{new['id']}/read/", {}).json()["read_at"]
    assert railway.get("driver", "notifications/?unread=true")["results"] == [old]


def test_the_unread_filter_takes_true_or_false_and_ignores_anything_else(railway, cast):
    cast.tell(Role.DRIVER)
    cast.tell(Role.DRIVER)
    read, unread = (each["id"] for each in railway.get("driver", "notifications/")["results"])
    railway.post("driver", f"notifications/{read}/read/", {})

    for typed, wanted in {
        **{key: [unread] for key in ["true", "TRUE", "1", "0&unread=1"]},
        **{key: [read] for key in ["false", "False", "0"]},
        **{key: [read, unread] for key in ["", "yes", "2"]},
    }.items():
        assert [
            each["id"] for each in railway.get("driver", f"notifications/?unread={typed}")["results"]
        ] == wanted


def test_marking_all_read_tells_no_caller_that_a_call_was_seen(railway, cast, client):
    cast.call()
    answer = client.post("/api/v1/notifications/read/", headers=railway.headers("station_master"))
    assert (answer.status_code, cast.told(read_at=None), Call.objects.get().seen_at) == (
        204,
        ["relief"],
        None,
    )


def test_only_the_demo_has_a_mailbox(cast, client):
    client.force_login(cast["owner"])
    assert client.get("/demo/mailbox/").status_code == 404
