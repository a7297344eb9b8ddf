"""The inbox, duty and channel pages."""
