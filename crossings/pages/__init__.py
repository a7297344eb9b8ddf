"""The crossings' pages."""
