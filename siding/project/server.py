"""The web server. Without Redis it is the whole service, with Celery's worker and beat as threads."""

import gc
import os
import resource
import signal
import socket
import sys
from contextlib import suppress
from threading import Timer
from typing import Any

import uvicorn
from a2wsgi import WSGIMiddleware
from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from siding.events.route import Application, Message, Receive, Send
from siding.project.asgi import application, hub, wsgi
from siding.project.monitoring import background, urls
from siding.project.monitoring.traffic import Traffic

FINISH_REQUESTS_S = 3
STOP_S = 4
UNRESPONSIVE_CLIENT_MS = 30_000
OPEN_FILES = 10_000


class Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Python would wait for a thread that hangs on a database or a mail server. Its work is not lost.
        deadline = Timer(STOP_S, os._exit, [0])
        deadline.daemon = True
        deadline.start()
        hub.close()
        await super().shutdown(sockets)


def listen(host: str, port: int) -> socket.socket:
    try:
        listening = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from error
    # Connections inherit these: small writes leave at once, and a client that takes nothing is cut off.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, UNRESPONSIVE_CLIENT_MS)
    return listening


def serve(listening: socket.socket) -> None:
    connection.close()
    _allow_many_connections()
    if not settings.REDIS_URL:
        background.start_worker()
        background.start_beat()
    traffic = Traffic(application)
    traffic.keep_noting(f"{socket.gethostname()}:{listening.getsockname()[1]}")
    server = Server(
        uvicorn.Config(
            _with_monitoring_apart(traffic),
            log_config=None,
            log_level="warning",
            lifespan="off",
            timeout_graceful_shutdown=FINISH_REQUESTS_S,
        )
    )
    # Having stopped, uvicorn raises the signal again, which by default is a traceback or a failed exit.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, server.handle_exit)
    sys.setswitchinterval(0.001)  # After each query a thread waits this long for one that is computing.
    gc.freeze()  # What has been loaded stays, and looking through it again would hold up a request.
    server.run(sockets=[listening])


def _with_monitoring_apart(rest: Application) -> Application:
    """In threads of its own: it must answer while all the others wait for a frozen database."""
    monitoring: Any = WSGIMiddleware(wsgi, workers=4)
    paths = {f"/{each.pattern}" for each in urls.pages}

    async def route(scope: Message, receive: Receive, send: Send) -> None:
        await (monitoring if scope["path"] in paths else rest)(scope, receive, send)

    return route


def _allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
