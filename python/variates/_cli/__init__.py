"""The command line."""

from variates._cli.commands import main

__all__ = ["main"]
