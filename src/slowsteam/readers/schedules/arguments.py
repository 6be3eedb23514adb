"""The sizes and port names that a user types beside a schedule, in a command or a request."""

from collections.abc import Iterable

from slowsteam.errors import InputError, show

# Stands for every service that has no size of its own.
THE_REST = "*"


def sizes(texts: Iterable[str]) -> dict[str, float] | None:
    """From "14000" for every service, and "AEU1=20000" for one."""
    found: dict[str, float] = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        try:
            teu = float(number)
        except ValueError:
            problem = f"{show(text)} is no size. Write digits alone, as in 14000 or AEU1=20000."
            raise InputError(problem, source="--teu") from None
        if found.setdefault(name.strip() or THE_REST, teu) != teu:
            whom = name.strip() or "every service"
            raise InputError(f"gives two sizes for {whom}. Keep one.", source="--teu")
    return found or None


def renamed_ports(texts: Iterable[str]) -> dict[str, str]:
    """From "BANGKOK=Tanjung Pelepas", or "AEU5:BANGKOK=MYTPP" for one service."""
    found: dict[str, str] = {}
    for text in texts:
        old, _, new = (part.strip() for part in text.partition("="))
        if not (old and new):
            problem = f"{show(text)} names no two ports. Write OLD=NEW, as in TAIBEI=Taipei."
            raise InputError(problem, source="--port")
        if found.setdefault(old, new) != new:
            raise InputError(f"gives two ports for {show(old)}. Keep one.", source="--port")
    return found


def quoted(argument: str) -> str:
    """An argument as a remedy shows it, ready to be typed."""
    return f'"{argument}"' if " " in argument else argument
