"""Imports the product once, and forks a process for each command that it reads.

Importing takes seconds, and a run starts a hundred processes. No connection or thread is inherited.
"""

import gc
import importlib
import json
import os
import runpy
import sys

import django
from django.urls import reverse

django.setup()
reverse("board")
for name in (
    "uvicorn",
    "celery.bin.celery",
    "celery.apps.worker",
    "celery.apps.beat",
    "kombu.transport.redis",
):
    importlib.import_module(name)
gc.freeze()

# Children are never reaped, so the id of one that has ended cannot pass to a stranger.
for line in sys.stdin:
    log, *sys.argv = json.loads(line)
    if child := os.fork():
        print(child, flush=True)
        continue
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    runpy.run_module(sys.argv[0], run_name="__main__")
    break
