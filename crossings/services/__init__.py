"""Every write to a crossing."""
