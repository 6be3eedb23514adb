"""What the results of all studies can do."""

import copy
import json
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pydantic_core

from slowsteam.files import write_folder

if TYPE_CHECKING:
    import polars as pl


# A total so near to its bound is called optimal.
OPTIMAL_GAP = 1e-7
_NOT_OF_EVERY_RESULT = ("result.geojson", "proforma.xlsx", "schedule.dcsa.json")


class Result(ABC):
    def __init__(self, record: dict[str, Any], inputs: Sequence[Path]) -> None:
        self._record, self._inputs = record, [path.absolute() for path in inputs]

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what in the input had no effect."""
        return list(self._record["notes"])

    def to_dict(self) -> dict[str, Any]:
        """The whole result as plain values: what ``--json`` prints."""
        return {
            key: value.to_dicts() if _is_frame(value) else copy.deepcopy(value)
            for key, value in self._record.items()
        }

    def to_json(self) -> str:
        return "".join(self._json_pieces())

    def _json_pieces(self) -> Iterator[str]:
        """A long frame writes its own JSON many times faster, and a slice at a time."""
        for index, (key, value) in enumerate(self._record.items()):
            yield f"{', ' if index else '{'}{json.dumps(key)}: "
            if not _is_frame(value):
                yield _json(value)
                continue
            yield "["
            for number, rows in enumerate(value.iter_slices(2000)):
                yield from ("," * bool(number), rows.write_json()[1:-1])
            yield "]"
        yield "}"

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write report.html, result.json, result.xlsx and, with a map, result.geojson.

        A plan also writes its schedule, as proforma.xlsx and schedule.dcsa.json.
        """
        files = {**self._files(), "result.json": self.to_json().encode() + b"\n"}
        # An earlier result's map or schedule would pass for this one's.
        stale = [name for name in _NOT_OF_EVERY_RESULT if name not in files]
        return write_folder(Path(folder), files, self._inputs, stale)

    @abstractmethod
    def summary(self, width: int = 100) -> str:
        """The answer as text for a terminal."""

    @abstractmethod
    def _files(self) -> dict[str, bytes]: ...

    def __str__(self) -> str:
        return self.summary()


def _json(value: Any) -> str:
    text = pydantic_core.to_json(value).decode()
    # That is several times faster than the standard writer, but lets through what is no number.
    return json.dumps(value, allow_nan=False) if "NaN" in text or "Infinity" in text else text


def _is_frame(value: object) -> bool:
    return hasattr(value, "write_json")


def frame(rows: Sequence[Mapping[str, Any]]) -> "pl.DataFrame":
    import polars as pl

    return pl.DataFrame(rows, infer_schema_length=None)
