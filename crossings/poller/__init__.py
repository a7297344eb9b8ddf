"""The process that reads each automatic crossing's contacts."""
