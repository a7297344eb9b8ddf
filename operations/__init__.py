"""Movements, and all that people do around them."""
