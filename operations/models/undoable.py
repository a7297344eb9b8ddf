from django.db import models

from operations.models.movement import Movement
from siding.journal.models import Entry


class Undoable(models.Model):
    """An entry that can still be taken back, with the parts of the record that it changed."""

    movement = models.ForeignKey(Movement, models.PROTECT, related_name="undoables")
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="+")
    changes = models.JSONField()  # each part's name, to its value before and after

    def __str__(self) -> str:
        return str(self.entry)
