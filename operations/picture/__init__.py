"""The siding, drawn."""
