"""The answer of `fleet`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from slowsteam.arrays import Floats
from slowsteam.report.tables import plain_text
from slowsteam.studies.fleet import tables, wording
from slowsteam.studies.fleet.outcome import Record
from slowsteam.studies.result import Result, frame

if TYPE_CHECKING:
    import polars as pl


class FleetResult(Result):
    """Figures are for a week, and are means over the draws."""

    def __init__(self, record: Record, totals_usd: Floats, inputs: Sequence[Path]) -> None:
        super().__init__(record, inputs)
        self._totals_usd = totals_usd

    @property
    def fleet(self) -> dict[str, int]:
        """The ships of each class, with those already owned."""
        return dict(self._record["fleet"])

    @property
    def expected_total_usd(self) -> float:
        return float(self._record["expected_total_usd"])

    @property
    def bound_usd(self) -> float:
        """No fleet has a lower objective on these draws."""
        return float(self._record["bound_usd"])

    @property
    def gap(self) -> float:
        return float(self._record["gap"])

    @property
    def optimal(self) -> bool:
        return bool(self._record["optimal"])

    @property
    def draws(self) -> "pl.DataFrame":
        """The fleet's whole cost in each draw."""
        return frame([{"total_usd": usd} for usd in self._totals_usd.tolist()])

    @property
    def ship_classes(self) -> "pl.DataFrame":
        return frame(self._record["ship_classes"])

    @property
    def services(self) -> "pl.DataFrame":
        nested = ("legs", "deployments")
        return frame(
            [{k: v for k, v in s.items() if k not in nested} for s in self._record["services"]]
        )

    @property
    def cargo(self) -> "pl.DataFrame":
        return frame(self._record["cargo"])

    def summary(self, width: int = 100) -> str:
        record = self._record
        return plain_text(
            [
                f"{wording.headline(record)}.\n{wording.proof(record)}",
                tables.classes(record, brief=True),
                tables.services(record).first(15),
                tables.runners_up(record),
                "\n".join(
                    [*wording.trust(record), *wording.risk(record), *wording.changes(record)]
                ),
            ],
            width,
        )

    def _files(self) -> dict[str, bytes]:
        from slowsteam.studies.fleet.report import files

        return files(self._record, self._totals_usd)

    def __repr__(self) -> str:
        return f"<FleetResult: {wording.headline(self._record)}>"
