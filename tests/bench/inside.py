"""What the benchmark runs in a process of the product's own: `python -m tests.bench.inside JOB …`."""

import json
import os
import sys
from collections import Counter

import django
from django.core.management import call_command

from siding.project.data_folder import data_folder, prepare


def serve(*_):
    os.dup2(os.open(data_folder() / "log", os.O_WRONLY | os.O_APPEND | os.O_CREAT), sys.stderr.fileno())
    call_command("serve", port=int(sys.argv[sys.argv.index("--port") + 1]))


def give_addresses():
    from siding.accounts.models import User

    print(User.objects.update(email="somebody@example.org"))


def fill(sidings, entries):
    from tests.bench import history

    print(json.dumps(history.fill(int(sidings), int(entries))))


def count_queries(username, *paths):
    from django.db import connection
    from django.test import Client

    from siding.accounts.models import Token, User

    user, made = User.objects.get(username=username), Counter()
    client = Client(headers={"Host": "127.0.0.1", "Authorization": f"Token {Token.issue(user)}"})
    client.force_login(user)
    client.get("/api/v1/notifications/")
    for path in paths:
        url, _, body = path.partition(" ")
        with connection.execute_wrapper(lambda run, *query, path=path: made.update([path]) or run(*query)):
            answer = client.post(url, body, "application/json") if body else client.get(url)
        assert answer.status_code == 200, answer.content
    print(json.dumps([made[path] for path in paths]))


def simulate(count):
    from tests.bench import field

    field.simulate(int(count))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.bench.settings"
    prepare(data_folder())
    django.setup()
    jobs = (serve, give_addresses, fill, count_queries, simulate)
    {job.__name__: job for job in jobs}[sys.argv[1]](*sys.argv[2:])
