"""The database's own count of its work, which unlike a time is the same on every run."""

from django.db import connection

ROWS_READ = (
    "SELECT sum(seq_tup_read + coalesce(idx_tup_fetch, 0)) FROM pg_stat_xact_user_tables WHERE relname = %s"
)


def effort(work, table):
    """SQLite's steps in all, or the rows that PostgreSQL reads of that table."""
    if connection.vendor == "sqlite":
        steps = []
        connection.connection.set_progress_handler(lambda: steps.append(1), 1)
        work()
        connection.connection.set_progress_handler(None, 0)
        return len(steps)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
        [before] = cursor.execute(ROWS_READ, [table]).fetchone()
        work()
        return int(cursor.execute(ROWS_READ, [table]).fetchone()[0] - before)
