"""Saving and restoring a whole installation."""
