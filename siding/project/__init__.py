"""The wiring: settings, routes, processes and commands. Nothing builds on it."""
