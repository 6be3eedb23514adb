"""TOML, JSON and GeoJSON files as plain values."""

import json
import tomllib
from pathlib import Path
from typing import Any

from slowsteam.errors import InputError
from slowsteam.readers.text import read_text


def read_document(path: Path, notes: list[str]) -> dict[str, Any]:
    text = read_text(path, notes)
    is_json = path.suffix.lower() in (".json", ".geojson") or text.lstrip().startswith("{")
    try:
        document = json.loads(text, object_pairs_hook=_once) if is_json else tomllib.loads(text)
    except RecursionError:
        raise InputError("is nested too deeply. Flatten it.", source=str(path)) from None
    except ValueError as error:
        problem = f"is not valid {'JSON' if is_json else 'TOML'}: {error}. Correct it there."
        raise InputError(problem, source=str(path)) from None
    if not isinstance(document, dict):
        raise InputError("holds no keys. Write an object: { ... }.", source=str(path))
    return document


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON lets the last of two equal keys win without a word."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {next(k for k in keys if keys.count(k) > 1)!r} is given twice")
    return entries
