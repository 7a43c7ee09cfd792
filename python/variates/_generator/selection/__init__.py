"""Choosing and ordering items."""
