"""A LINERLIB log's figures beside the ledger's, under the log's own assumptions."""

from collections.abc import Sequence

from slowsteam.readers.linerlib import Logged
from slowsteam.report.tables import Column, Table
from slowsteam.studies.plan.records import Record

_FIGURES = {"nm": ("Miles", 0), "speed_kn": ("Knots", 3), "bunker_usd": ("Bunker, USD", 0)}


def repriced(logged: Sequence[Logged], plan: Record) -> Table:
    """The logs leave out the fuel that is burnt while waiting, so that stands apart."""
    rows = []
    for given, own in zip(logged, plan["current"]["services"], strict=True):
        row = own | {"bunker_usd": own["fuel_usd"] - own["waiting_fuel_usd"]}
        row |= {f"logged_{key}": getattr(given, key) for key in _FIGURES}
        off = max(abs(row[key] / (getattr(given, key) or 1) - 1) for key in _FIGURES)
        rows.append(row | {"off_pct": 100 * off})
    columns = [Column("name", "Service")]
    for key, (title, decimals) in _FIGURES.items():
        columns += [Column(key, title, decimals), Column(f"logged_{key}", "Logged", decimals)]
    columns += [Column("off_pct", "Off, %", 3), Column("waiting_fuel_usd", "Waiting, USD", 0)]
    return Table("Priced again under the log's own assumptions", columns, rows)
