"""Health, status, metrics and logs, for whoever runs the server."""
