"""Warnings, works and inspections."""
