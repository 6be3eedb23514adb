"""The answer of `compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from slowsteam.report import charts
from slowsteam.report.page import Block, Section, Tile, page
from slowsteam.report.tables import Column, Table, plain_text
from slowsteam.report.workbook import workbook
from slowsteam.studies.result import Result, frame
from slowsteam.studies.whatif.studies import COSTS, FIGURES, PERIODS, Record

if TYPE_CHECKING:
    import polars as pl

_MOST_ROWS = 40
_SIDES = {"a": "A", "b": "B", "change": "Change"}


class CompareResult(Result):
    """Changes are B less A."""

    def __init__(self, record: Record, inputs: Sequence[Path], both: Sequence[Result] = ()) -> None:
        super().__init__(record, inputs)
        self._both = both

    @property
    def a(self) -> Result:
        """The first scenario's whole result."""
        return self._both[0]

    @property
    def b(self) -> Result:
        return self._both[1]

    @property
    def change_usd(self) -> float:
        return float(self._record["change"]["total_usd"])

    @property
    def table(self) -> "pl.DataFrame":
        """A row for each figure, with ``a``, ``b`` and ``change``."""
        return frame(self._rows(list(self._record["change"])))

    def summary(self, width: int = 100) -> str:
        lead = f"{self._headline()}.\n{self._lead()}"
        shown = self._differences(), self._figures(), self._costs(), self._services()
        return plain_text([lead, *(table.first(_MOST_ROWS) for table in shown)], width)

    def _headline(self) -> str:
        usd, of_a = self.change_usd, self._record["a"]["total_usd"]
        period = PERIODS.get(self._record["compared"], "")
        if abs(usd) < 0.5:
            return f"A and B cost the same, USD {of_a:,.0f}{period}"
        share = f" ({abs(usd / of_a):.1%})" if of_a else ""
        return f"B costs USD {abs(usd):,.0f}{period} {'more' if usd > 0 else 'less'} than A{share}"

    def _lead(self) -> str:
        a, b = self._record["a"], self._record["b"]
        said = [f"A is {a['name']}, and B is {b['name']}."] * (
            bool(a["name"] and b["name"]) and a["name"] != b["name"]
        )
        if "gap" in a and "gap" in b:
            said.append(f"Each is within {max(a['gap'], b['gap'], 1e-7):.5%} of its lower bound.")
        return " ".join(said or [f"Both are solved by {self._record['compared']}."])

    def _rows(self, keys: Sequence[str]) -> list[Record]:
        return [
            {"figure": key, **{side: self._record[side].get(key) for side in _SIDES}}
            for key in keys
            if self._record["a"].get(key) or self._record["b"].get(key)
        ]

    def _differences(self) -> Table:
        rows = [
            {name: text or "not set" for name, text in row.items()}
            for row in self._record["differences"]
        ]
        return Table(
            "What differs", [Column("key", "Key"), Column("a", "A"), Column("b", "B")], rows
        )

    def _figures(self) -> Table:
        """Each figure has its own decimals, so the cells are text."""
        rows = []
        for row in self._rows([key for key in FIGURES if key not in (*COSTS, "gap")]):
            column = FIGURES[row["figure"]]
            cells = {side: column.text(row[side]) for side in _SIDES}
            change = round(row["change"] or 0, column.decimals)
            cells["change"] = "+" * (change > 0) + cells["change"]
            share = f"{row['change'] / row['a']:+z.1%}" if row["a"] and change else ""
            rows.append({"title": column.title, **cells, "share": share})
        columns = [Column(key, title, 0) for key, title in (_SIDES | {"share": "%"}).items()]
        return Table("Figures", [Column("title", "Figure"), *columns], rows)

    def _costs(self) -> Table:
        rows = [row | {"title": COSTS[row["figure"]]} for row in self._rows(list(COSTS))]
        columns = [Column(side, f"{title}, USD", 0, True) for side, title in _SIDES.items()]
        return Table("By cause", [Column("title", "Cost"), *columns], rows)

    def _services(self) -> Table:
        columns = [
            Column("name", "Service"),
            *(Column(f"{side}_ships", f"Ships, {side.upper()}", 0, True) for side in "ab"),
            *(Column(f"{side}_speed_kn", f"Knots, {side.upper()}", 1) for side in "ab"),
            Column("change_nm", "More miles", 0, True),
            Column("change_total_usd", "More USD", 0, True),
            Column("change_co2_t", "More CO2, t", 0, True),
            Column("change_sox_t", "More SOx, t", 1, True),
        ]
        rows = [
            dict.fromkeys(column.key for column in columns)
            | {f"{side}_{k}": value for side in _SIDES for k, value in (row[side] or {}).items()}
            | {"name": row["name"]}
            for row in self._record["services"]
        ]
        return Table("By service", columns, rows)

    def _map(self) -> list[Section]:
        if not self._both or self._record["compared"] != "plan":
            return []
        from slowsteam.studies.plan.report import two_plans

        figure = two_plans(*(own._drawn for own in self._both))  # type: ignore[attr-defined]
        return [Section("Paths", [figure])] if figure else []

    def _files(self) -> dict[str, bytes]:
        record, costs, change = self._record, self._costs(), self._record["change"]
        changes = [row["change"] or 0 for row in costs.rows]
        series = {
            "Dearer in B": [max(usd, 0) for usd in changes],
            "Cheaper in B": [min(usd, 0) for usd in changes],
        }
        unit = f"USD{PERIODS.get(record['compared'], '')}, B less A"
        bars = charts.stacked_bars([row["title"] for row in costs.rows], series, unit)
        shown = self._differences(), self._figures(), self._services(), costs
        blocks: list[Block] = [table.first(_MOST_ROWS) for table in shown if table.rows]
        sections = [Section("From A to B", blocks + [bars] * any(changes)), *self._map()]
        sections += [Section("Assumptions", [record["notes"]])] * bool(record["notes"])
        tiles = [
            Tile(f"{change[key]:+,.{decimals}f}{unit}", caption)
            for key, decimals, unit, caption in (
                ("ships", 0, "", "ships"),
                ("co2_t", 0, " t", "CO2"),
                ("sox_t", 1, " t", "SOx"),
            )
            if key in change
        ]
        figures = [
            row | {"title": FIGURES[row["figure"]].title} for row in self._rows(list(change))
        ]
        numbers = [Column(side, title, 2) for side, title in _SIDES.items()]
        notes = [
            {"text": text} for text in (f"{self._headline()}.", self._lead(), *record["notes"])
        ]
        sheets = [
            Table("Figures", [Column("title", "Figure"), *numbers], figures),
            *(table for table in (self._services(), self._differences()) if table.rows),
            Table("Notes", [Column("text", "Notes")], notes),
        ]
        return {
            "report.html": page(
                "Comparison", self._headline(), self._lead(), tiles, sections, record
            ),
            "result.xlsx": workbook(sheets),
        }

    def __repr__(self) -> str:
        return f"<CompareResult: {self._headline()}>"
