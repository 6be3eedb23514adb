"""The command line. It parses arguments and prints; the library does the rest."""

from slowsteam.cli.commands import main

__all__ = ["main"]
