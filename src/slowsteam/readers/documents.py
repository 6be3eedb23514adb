"""TOML, JSON and GeoJSON files as plain values."""

import contextlib
import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from slowsteam.errors import InputError, show
from slowsteam.readers.limits import MOST_DEPTH, MOST_TOML_BYTES, is_too_deep
from slowsteam.readers.text import read_text

# A dotted key of so many parts takes TOML's parser a time that grows with its square.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(
    rf"(?m)(?:^[ \t]*+\[{{0,2}}|[{{,]){_KEY_PART}(?:\.{_KEY_PART}){{{MOST_DEPTH}}}"
)


def read_document(path: Path, notes: list[str]) -> dict[str, Any]:
    text = read_text(path, notes)
    is_json = path.suffix.lower() in (".json", ".geojson") or text.lstrip().startswith("{")
    document = value_of(text, is_json, path)
    if not isinstance(document, dict):
        raise InputError("holds no keys. Write an object: { ... }.", source=str(path))
    return document


def value_of(text: str, is_json: bool, path: Path) -> Any:
    """What the text of a file holds, which in JSON need not be an object."""
    if not is_json and len(text) > MOST_TOML_BYTES:
        problem = f"is over {MOST_TOML_BYTES // 10**6} MB. Move its tables to CSV, or write JSON."
        raise InputError(problem, source=str(path))
    try:
        return parsed(text, is_json)
    except ValueError as error:
        problem = f"is not valid {'JSON' if is_json else 'TOML'}: {error}. Correct it there."
        raise InputError(problem, source=str(path)) from None


def parsed(text: str, is_json: bool) -> Any:
    """Raises ValueError with the fault."""
    with contextlib.suppress(RecursionError):
        if is_json or not _LONG_KEY.search(text):
            value = json.loads(text, object_pairs_hook=_once) if is_json else tomllib.loads(text)
            if not is_too_deep(value):
                return value
    raise ValueError(f"it is nested too deeply, past {MOST_DEPTH} levels")


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON lets the last of two equal keys win without a word."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {show(key)} is given twice")
    return entries
