"""Helpers that the rest of the package shares, and that know none of it."""
