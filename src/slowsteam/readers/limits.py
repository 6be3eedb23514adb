"""How large an input may be. Each limit is far above real use, and docs/limits.md states it."""

from typing import Any

from slowsteam.errors import InputError

MOST_BYTES, MOST_TOML_BYTES, MOST_UNPACKED_BYTES = 200_000_000, 20_000_000, 1_000_000_000
MOST_ROWS, MOST_CELLS, MOST_GRID_CELLS = 2_000_000, 30_000_000, 50_000_000
MOST_DEPTH = 32
# Of published schedules that are read together.
MOST_SCHEDULE_FILES, MOST_SCHEDULE_SERVICES, MOST_SCHEDULE_CALLS = 500, 2_000, 300_000


def check_extent(rows: int, columns: int, source: str) -> None:
    """A table is held as a rectangle, so one stray cell can make it huge."""
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise InputError(
            f"reaches row {rows:,} and column {columns:,}, and a table has at most {MOST_ROWS:,} "
            f"rows and {MOST_CELLS:,} cells. Clear any stray cell, or split it.",
            source=source,
        )


def is_too_deep(value: Any) -> bool:
    level = [value] if type(value) in (dict, list) else []
    for _ in range(MOST_DEPTH):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if type(outer) is dict else outer)
            if type(inner) is dict or type(inner) is list
        ]
    return bool(level)
