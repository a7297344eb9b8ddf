"""Django's WSGI application in a few threads, with the event stream in front of it."""

import os
from typing import Any

from a2wsgi import WSGIMiddleware
from django import setup
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "siding.project.settings")
setup(set_prefix=False)

from siding.events.hub import Hub  # noqa: E402 (models load only once Django is set up)
from siding.events.route import EventRoute  # noqa: E402
from siding.web.request_checks import Handler  # noqa: E402

wsgi: Any = Handler()
django: Any = WSGIMiddleware(wsgi, workers=4)
hub = Hub()
application = EventRoute(django, path=reverse("events"), hub=hub)
