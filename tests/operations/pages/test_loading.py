from operations.models import WagonOnSiding
from tests.forms import errors_beside, fields_of, signed_in
from tests.railway import SIX

PATH = "/sidings/lagedi/loading/"


def send(client, **fields):
    return client.post(PATH, fields_of(signed_in(client, "owner").get(PATH), "number") | fields, follow=True)


def confirmed():
    return sorted(WagonOnSiding.objects.exclude(mass_stated_at=None).values_list("number", flat=True))


def test_only_wagons_that_are_changed_or_ticked_are_confirmed(delivered, client):
    assert (send(client).status_code, confirmed()) == (400, [])
    send(client, confirmed=SIX[0], **{f"gross_t.{SIX[1]}": "91"})
    assert confirmed() == SIX[:2]
    assert client.get(PATH).text.count("Mass not confirmed") == 4


def test_an_attached_wagon_is_marked_and_unmarked(inside, client):
    def marks():
        inside.reload()
        return [inside.movement["consist"][0][mark] for mark in ("heavy", "out_of_gauge")]

    send(client, **{f"heavy.{SIX[0]}": "on", f"out_of_gauge.{SIX[0]}": "on"})
    assert marks() == [True, True]
    send(client, **{f"heavy.{SIX[0]}": []})
    assert marks() == [False, True]


def test_an_unusual_mass_is_pointed_out_once(delivered, client):
    assert send(client, **{f"gross_t.{SIX[0]}": "843"}).text.count("is unusual") == 1


def test_a_wrong_mass_is_said_beside_its_wagon_and_ticks_stay(delivered, client):
    refused = send(client, confirmed=SIX[0], **{f"gross_t.{SIX[1]}": "much"})
    ((field, said),) = errors_beside(refused).items()
    assert (field, "much" in said) == (f"id_gross_t.{SIX[1]}", True)
    assert fields_of(refused, "number")["confirmed"] == SIX[:1]
