"""Telling people, and calling until somebody answers."""
