"""The names that stored pickles use for what `variates.engines` defines."""

from variates.engines._base import Engine, restore

__all__ = ["Engine", "restore"]
