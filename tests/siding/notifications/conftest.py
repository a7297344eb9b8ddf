import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from siding.accounts.models import Appointment, Role, User
from siding.accounts.places import Place
from siding.journal.services import append
from siding.models import Siding
from siding.notifications import subscriptions
from siding.notifications.models import Notification
from siding.notifications.services import Awaiting, notify
from siding.rules.text import Text
from tests.siding.notifications.receivers import MailServer, Receiver

SUBJECT = "movement:12"


class Cast:
    """The demo's people at Lagedi, and a second station master, `relief`."""

    def __init__(self):
        self.siding = Siding.objects.get(pk="lagedi")
        self.post = f"station_master.station.{self.siding.station_id}"
        self.appoint("relief")

    def __getitem__(self, name):
        return User.objects.get(username=name)

    def appoint(self, name):
        user = User.objects.create_user(name, f"{name}@example.org")
        Appointment.objects.create(user=user, role=Role.STATION_MASTER, station=self.siding.station)

    def tell(self, *roles, words="Grant entry.", by="owner", **options):
        text = Text("%(words)s", words=words)
        entry = append(
            place=Place(self.siding), action="consent", summary=text, at=timezone.now(), user=self[by]
        )
        notify(entry=entry, roles=roles, text=text, path="/journal/", **options)

    def call(self, *roles, urgent=False, by="owner", **awaiting):
        self.tell(*roles, urgent=urgent, by=by, awaiting=Awaiting(SUBJECT, Role.STATION_MASTER, **awaiting))

    def told(self, **which):
        return sorted(Notification.objects.filter(**which).values_list("user__username", flat=True))

    def subscribe(self, channel, address, who="driver", **given):
        added = subscriptions.add(user=self[who], channel=channel, address=address, given=given)
        subscriptions.choose(user=self[who], channel=channel, number=str(added.pk), level="all")
        return added


class Device:
    """The keys that a browser makes when it subscribes to push."""

    def __init__(self):
        self.key, self.auth = ec.generate_private_key(ec.SECP256R1()), bytes(range(16))
        point = self.key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        self.keys = {"p256dh": urlsafe_base64_encode(point), "auth": urlsafe_base64_encode(self.auth)}


@pytest.fixture
def cast(railway):
    return Cast()


@pytest.fixture
def mail_server():
    server = MailServer()
    yield server
    server.stop()


@pytest.fixture
def smtp(mail_server, settings):
    mail_server.start()
    settings.SEND_EMAIL, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", mail_server.port
    return mail_server


@pytest.fixture
def receivers(settings):
    """Starts receivers. The administrator has allowed 127.0.0.1, and no other private address."""
    settings.ALLOWED_PRIVATE_NETWORKS = ["127.0.0.1/32"]
    started = []

    def start(*args, **options):
        started.append(Receiver(*args, **options))
        return started[-1]

    yield start
    for each in started:
        each.stop()


@pytest.fixture
def receiver(receivers):
    return receivers()
