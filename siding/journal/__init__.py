"""The sealed record of everything that was done."""
