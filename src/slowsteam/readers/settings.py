"""``KEY=VALUE`` changes to a scenario, as ``--set`` takes them."""

import re
import tomllib
from typing import Any

from slowsteam.errors import InputError, Key, suggest

_PART = re.compile(r"""\[?"([^"]*)"\]?|\[?'([^']*)'\]?|\[([^\]]*)\]|([^.\[\]]+)""")


def parse_setting(setting: str) -> tuple[str, Any]:
    """The value is TOML, or else text. ``none`` removes the key."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not key or not equals:
        problem = f"{setting!r} is not KEY=VALUE. Write, say, carbon.eua_usd_per_t=120."
        raise InputError(problem, source="--set")
    if text.lower() in ("none", "null"):
        return key, None
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return key, text


def apply_setting(document: dict[str, Any], key: str, value: Any) -> Key:
    """Change the document in place, and return the key with list entries as numbers."""
    parts = ["".join(groups).strip() for groups in _PART.findall(key)] or [key]
    place: Key = ()
    holder: Any = document
    for depth, part in enumerate(parts):
        if isinstance(holder, list):
            step: str | int = _position(holder, part, place)
        elif isinstance(holder, dict):
            # Ports and fuels are named in any case.
            step = next((name for name in holder if name.casefold() == part.casefold()), part)
        else:
            raise InputError(f"is a single value, with no {part!r} in it. Set it whole.", place)
        place += (step,)
        if depth < len(parts) - 1:
            holder = holder[step] if isinstance(step, int) else holder.setdefault(step, {})
        elif value is not None:
            holder[step] = value
        elif isinstance(step, int) or step in holder:
            del holder[step]
        else:
            raise InputError(f"is not set, and cannot be removed. {suggest(step, holder)}", place)
    if place == ("year",):
        document.pop("date", None)
    elif place == ("date",):
        document.pop("year", None)
    return place


def _position(entries: list[Any], part: str, place: Key) -> int:
    names = [e.get("name", e.get("port")) if isinstance(e, dict) else None for e in entries]
    if names.count(part) == 1:
        return names.index(part)
    if part.isdecimal() and int(part) < len(entries):
        return int(part)
    remedy = f"Count from 0 to {len(entries) - 1}."
    if part not in names and any(names):
        remedy += " " + suggest(part, map(str, filter(None, names)))
    raise InputError(f"has no single entry {part!r}. {remedy}", place)
