"""The `harutee` commands, one to a module."""
