"""Telling a schedule from a scenario. Every plan asks, so a scenario loads no schedule reader."""

import contextlib
import re
from pathlib import Path

from slowsteam.errors import InputError
from slowsteam.readers.grids import Grid, read_grids, text_grids
from slowsteam.readers.sheets import SETTINGS, is_workbook
from slowsteam.readers.table import header_key
from slowsteam.readers.text import read_text

_JSON = re.compile(r"\s*(\{|\[\s*[\[\]{])")
_DCSA_KEY = re.compile(r'"(vessel_?schedules|carrier_?service_?code)"\s*:', re.IGNORECASE)


def holds_schedule(path: Path) -> bool:
    """Whether the file is a published schedule, and not a scenario or one of its tables."""
    if path.suffix.lower() == ".toml":
        return False
    with contextlib.suppress(InputError):
        if is_workbook(path):
            grids = read_grids(path, [], None)
            if any(header_key(grid.sheet) == SETTINGS for grid in grids):
                return False
        else:
            text = read_text(path, [])
            if is_json(path, text):
                return bool(_DCSA_KEY.search(text))
            grids = text_grids(str(path), text)
        return any(map(is_schedule, grids))
    return False


def is_json(path: Path, text: str) -> bool:
    return path.suffix.lower() == ".json" or bool(_JSON.match(text))


def is_schedule(grid: Grid) -> bool:
    # These read dates with Polars, which is slow to import.
    from slowsteam.readers.schedules import long, wide

    return long.is_long(grid) or wide.call_count(grid) > 0
