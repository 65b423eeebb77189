"""Searches that propose certificates. Nothing that they find counts until the checker accepts it."""
