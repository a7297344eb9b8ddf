"""The place, its rules and its people."""
