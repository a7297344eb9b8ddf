"""The two ways to run Harutee, each of which can copy a filled railway."""

import shutil
from contextlib import ExitStack, contextmanager

import psycopg

from tests.bench.railway import FullyServed, Served
from tests.servers import Redis, postgresql


class OneProcess:
    title = "One process, SQLite"

    def __init__(self, kept, scratch):
        self.kept, self.scratch = kept, scratch

    def railway(self, name, sidings, like=None, *, keep=False):
        folder = (self.kept if keep else self.scratch) / name
        if like and not folder.exists():
            shutil.copytree(like.folder, folder)
        return Served(folder, sidings)


class Full:
    title = "Two web processes, worker, beat and poller; PostgreSQL and Redis"

    def __init__(self, scratch, database, redis):
        self.scratch, self.database, self.redis, self.made = scratch, database, redis, 0

    def railway(self, name, sidings, like=None, *, keep=False):
        if like:
            shutil.copytree(like.folder, self.scratch / name)
        with psycopg.connect(self.database.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {like.folder.name if like else 'template1'}")
        self.made += 1
        return FullyServed(
            self.scratch / name,
            sidings,
            DATABASE_URL=self.database.url.removesuffix("postgres") + name,
            REDIS_URL=self.redis.url.removesuffix("0") + str(self.made),
        )


@contextmanager
def deployment(*, full, kept, scratch):
    with ExitStack() as servers:
        if full:
            yield Full(scratch, servers.enter_context(postgresql()), servers.enter_context(Redis()))
        else:
            yield OneProcess(kept, scratch)
