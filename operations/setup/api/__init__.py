"""Rulebook versions and stock in the API."""
