"""A siding's rules in plain Python: no Django, no database, no clock."""
