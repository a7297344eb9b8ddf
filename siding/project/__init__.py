"""The wiring: settings, routes, processes and commands. Nothing builds on it."""

__version__ = "0.2.0"
