"""The inbox and duty posts in the API."""
