"""A real mail server and real HTTP receivers, on loopback."""

import asyncio
import email
import email.policy
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from types import SimpleNamespace

from aiosmtpd.controller import Controller

from tests.servers import free_port


class MailServer:
    def __init__(self):
        self.port, self.controller = free_port(), None
        self.mails, self.unanswered = [], []
        self.verdict, self.hangs = "250 OK", False

    def start(self):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30)
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
            self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.verdict

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        if self.hangs:
            self.unanswered.append(mail)
            await asyncio.sleep(600)
        self.mails.append(mail)
        return "250 OK"


class Receiver(ThreadingHTTPServer):
    """Answers with `status`, once `open` is set. With `drips` the answer never ends."""

    def __init__(self, host="127.0.0.1", port=0, tls=None):
        super().__init__((host, port), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.port = self.server_address[1]
        self.url = f"http://{host}:{self.port}/hook"
        self.requests, self.status, self.location, self.drips = [], 200, "", False
        self.open, self.closed = Event(), Event()
        self.open.set()
        Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.open.set()
        self.closed.set()
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = SimpleNamespace(method=self.command, path=self.path, headers=self.headers, body=body)
        self.server.requests.append(request)
        self.server.open.wait()
        with suppress(OSError):
            while self.server.drips and not self.server.closed.wait(0.02):
                self.wfile.write(b"H")
            self.send_response(self.server.status)
            self.send_header("Location", self.server.location)
            self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass
