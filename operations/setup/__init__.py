"""Opening a siding, and keeping its people, rulebook and stock."""
