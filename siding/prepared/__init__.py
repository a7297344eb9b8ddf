"""SQL that is worked out once and run many times. Only the SQL is kept, never an answer.

Django takes several times as long to build a statement as the database takes to run it, and every action
needs some thirty with the siding locked. Whatever is not on that path uses the ORM as usual.
"""

from siding.prepared.reading import first, prepared
from siding.prepared.writing import insert, update

__all__ = ["first", "insert", "prepared", "update"]
