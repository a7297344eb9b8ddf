"""Wagon lists as offices keep them. A file becomes text, the text a table, and each row a wagon."""

from siding.rules.wagon_lists.entries import Entry, read_for_all
from siding.rules.wagon_lists.reading import WagonList, read_list
from siding.rules.wagon_lists.uploads import text_of_file
from siding.rules.wagon_lists.writing import write_list

__all__ = ["Entry", "WagonList", "read_for_all", "read_list", "text_of_file", "write_list"]
