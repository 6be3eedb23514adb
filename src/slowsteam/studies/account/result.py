"""The answer of `account`."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from slowsteam.report.tables import plain_text
from slowsteam.studies.account import tables, wording
from slowsteam.studies.account.entries import Entries
from slowsteam.studies.account.statements import Record
from slowsteam.studies.result import Result, frame

_MOST_SHOWN = 12


class AccountResult(Result):
    """Totals are for the whole log."""

    def __init__(self, record: Record, entries: Entries, inputs: Sequence[Path]) -> None:
        super().__init__(record, inputs)
        self._entries = entries

    @property
    def total_usd(self) -> float:
        """Ships, fuel and every charge, with FuelEU as it is settled at each year's end."""
        return float(self._record["total_usd"])

    @property
    def fuel_t(self) -> float:
        return float(self._record["fuel_t"])

    @property
    def co2_t(self) -> float:
        return float(self._record["co2_t"])

    @property
    def ships(self) -> pl.DataFrame:
        return frame(self._record["ships"])

    @property
    def legs(self) -> pl.DataFrame:
        return pl.DataFrame(self._record["legs"])

    @property
    def calls(self) -> pl.DataFrame:
        return pl.DataFrame(self._record["calls"])

    @property
    def charges(self) -> pl.DataFrame:
        """Every charge with its voyage, fuel, share, factor, price and legal source."""
        return self._entries.trace()

    @property
    def eu_ets(self) -> pl.DataFrame:
        """A row for each ship and year, as in `uk_ets`, `fueleu` and `cii`."""
        return frame(self._record["eu_ets"]["years"])

    @property
    def uk_ets(self) -> pl.DataFrame:
        return frame(self._record["uk_ets"]["years"])

    @property
    def fueleu(self) -> pl.DataFrame:
        return frame(self._record["fueleu"]["years"])

    @property
    def cii(self) -> pl.DataFrame:
        return frame(self._record["cii"])

    def summary(self, width: int = 100) -> str:
        record = self._record
        yearly = [table.first(_MOST_SHOWN) for table in tables.statements(record, brief=True)]
        return plain_text(
            [
                f"{wording.headline(record)}.\n{wording.scope(record)} {wording.sources(record)}",
                tables.stages(record),
                tables.cost_lines(record),
                *yearly,
                "\n".join([wording.per_year(record), *wording.speeds(record["speeds"][:1])]),
            ],
            width,
        )

    def _files(self) -> dict[str, bytes]:
        from slowsteam.studies.account.report import files

        return files(self._record, self.charges)

    def __repr__(self) -> str:
        return f"<AccountResult: {wording.headline(self._record)}>"
