"""Numbers as spreadsheets write them: decimal commas and thousands separators."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from slowsteam.errors import show

_SPACERS = str.maketrans(dict.fromkeys("'\u2019\u00a0\u202f\u2009", " ") | {"\u2212": "-"})

_SHAPE = str.maketrans("23456789", "11111111")
_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?")


class Share(float):
    """A workbook's cell that holds 0.005, and shows it as 0.5%."""


class MaybeShare(float):
    """A cell that may show a percentage, in a kind of workbook whose formats cannot be seen."""


def in_unit_of(key: str, cell: Any) -> Any:
    """A cell that shows a percentage, as so many per cent if the key is in per cent."""
    if "_pct" in key and isinstance(cell, MaybeShare):
        raise ValueError(
            f"could be {cell:g}% or {100 * cell:g}%, as the cell's format cannot be seen. "
            "Save the workbook as xlsx."
        )
    if "_pct" in key and isinstance(cell, Share):
        return round(100 * cell, 12)
    if "_pct" in key and isinstance(cell, str):
        return cell.removesuffix("%").rstrip() or cell
    return float(cell) if isinstance(cell, Share | MaybeShare) else cell


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{thousands} ]\d{{3}})+"
    return re.compile(rf"[+-]?(?=[{decimal}]?\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark with which it is a number."""
    text = unicodedata.normalize("NFKC", text).translate(_SPACERS)
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def decimal_mark(texts: Iterable[str], delimiter: str) -> str | None:
    """The mark that a table's numbers settle, or None if they leave it open."""
    texts = {text.translate(_SHAPE) for text in texts if "." in text or "," in text}
    settled = {next(iter(marks)) for text in texts if len(marks := _readings(text)) == 1}
    if len(settled) == 1:
        return settled.pop()
    # Where commas part the cells and no number holds one, 1.860 is not a thousand and more.
    if not settled and delimiter == "," and not any("," in text for text in texts):
        return "."
    return None


def number(text: object, mark: str | None) -> float:
    if isinstance(text, int | float) and not isinstance(text, bool):
        return float(text)
    text = str(text)
    if _PLAIN.fullmatch(text) and (mark == "." or "." not in text):
        return float(text)
    readings = _readings(text)
    if mark in readings:
        return readings[mark]
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if not readings:
        raise ValueError(f"{show(text)} is not a number. Write digits, with no unit.")
    low, high = sorted(readings.values())
    raise ValueError(
        f"{show(text)} could be {low:g} or {high:g}, and no other number in the table tells. "
        'Set tables.decimal_mark to "." or ",".'
    )
