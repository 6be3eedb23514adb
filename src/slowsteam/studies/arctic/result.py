"""The answer of `arctic`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from slowsteam.report.tables import plain_text
from slowsteam.studies.arctic import tables, wording
from slowsteam.studies.arctic.planner import Plan
from slowsteam.studies.arctic.records import Record
from slowsteam.studies.arctic.transits import Transits
from slowsteam.studies.result import Result, frame

if TYPE_CHECKING:
    import polars as pl


class ArcticResult(Result):
    """Figures are those of the best plan, summed over its voyages."""

    def __init__(self, record: Record, read: Transits, best: Plan, inputs: Sequence[Path]) -> None:
        super().__init__(record, inputs)
        self._read, self._best = read, best

    @property
    def cost_usd(self) -> float:
        return float(self._record["best"]["cost_usd"])

    @property
    def co2e_t(self) -> float:
        return float(self._record["best"]["co2e_t"])

    @property
    def ban_areas(self) -> list[str]:
        return list(self._record["best"]["ban_areas"])

    @property
    def gap(self) -> float | None:
        """How far the objective may be above its least. None where the ice changes with time."""
        gap: float | None = self._record["best"]["gap"]
        return gap

    @property
    def legs(self) -> "pl.DataFrame":
        return frame(self._record["best"]["legs"])

    @property
    def front(self) -> "pl.DataFrame":
        """From the cheapest plan to the cleanest. It is empty under a cap."""
        return frame(self._record.get("front", []))

    def summary(self, width: int = 100) -> str:
        record = self._record
        lead = f"{wording.headline(record)}.\n{wording.proof(record)}"
        points = "\n".join(wording.findings(record))
        return plain_text([lead, tables.choices(record), points, tables.departures(record)], width)

    def _files(self) -> dict[str, bytes]:
        from slowsteam.studies.arctic.report import files

        return files(self._record, self._read, self._best)

    def __repr__(self) -> str:
        return f"<ArcticResult: {wording.headline(self._record)}>"
