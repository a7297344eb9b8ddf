"""Spares Python the work that a long run of deep calls makes it repeat."""

import gc
import os

import pytest


def pytest_configure():
    gc.set_threshold(50_000, 20, 20)
    # Or each process that the run starts would compile the whole product again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_finish():
    gc.freeze()  # The modules stay to the end, so the collector need not walk them.


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    return item.config.pluginmanager.get_plugin("runner").pytest_runtest_protocol(item, nextitem)


# CPython keeps frames in blocks of 16 kB, and maps and unmaps one at each call across a block's end.
# A frame of 128 kB gets a block of 256, which has room for all the calls of a test.
pytest_runtest_protocol.__code__ = pytest_runtest_protocol.__code__.replace(co_stacksize=2**14)
