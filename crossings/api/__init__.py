"""The crossings in the API."""
