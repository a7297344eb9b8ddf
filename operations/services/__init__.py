"""Every write: lock, check, change, journal and notify, in one transaction."""
