"""An Arctic study's tables, for the terminal, the page and the workbook."""

from collections.abc import Sequence

from slowsteam.report.quantities import COSTS, SHIPS_USD
from slowsteam.report.tables import Column, Table
from slowsteam.studies.arctic.records import Record

_FIGURES = (
    Column("cost_usd", "Cost, USD", 0),
    Column("co2e_t", "CO2e, t", 0),
    Column("sox_t", "SOx, t", 1),
    Column("days", "Days", 1),
    Column("speed_kn", "Knots", 1),
)
_MILES, _BANS = Column("nm", "Miles", 0), Column("ban_areas", "Ban areas")
_ICE = (
    Column("ice", "Ice"),
    Column("thickest_ice_m", "Thickest, m", 2),
    Column("escorted_nm", "Escorted, nm", 0),
)
_LEGS = (
    Column("voyage", "Voyage"),
    Column("start", "Start, UTC", is_time=True),
    Column("lat", "Latitude", 2),
    Column("lon", "Longitude", 2),
    Column("nm", "Miles", 1, True),
    Column("area", "Area"),
    Column("tariff_zone", "Tariff zone"),
    Column("ice_m", "Ice, m", 2),
    Column("ice_filled", "Ice filled in"),
    Column("escorted", "Escorted"),
    Column("speed_kn", "Knots", 2),
    Column("fuel", "Fuel"),
    Column("fuel_t", "Fuel, t", 2, True),
    Column("co2e_t", "CO2e, t", 2, True),
    Column("cost_usd", "Cost before fees, USD", 0, True),
)


def choices(record: Record, title: str = "") -> Table:
    rows = [record["best"] | {"what": "This plan"}]
    if len(front := record.get("front", ())) > 1:
        rows += [record["knee"] | {"what": "The knee"}, front[-1] | {"what": "The cleanest"}]
    rows += [record["status_quo"] | {"what": "Status quo"}] if record["status_quo"] else []
    for row in record["other_routes"]:
        what = "By Suez" if row["route"] == "Suez" else "By the Cape"
        what += f": {row['voyage']}" * (len(record["best"]["voyages"]) > 1)
        rows.append(row | {"what": what, "ban_areas": []})
    return Table(title, [Column("what", "Plan"), *_FIGURES, _MILES, _BANS], rows)


def voyages(record: Record, title: str = "") -> Table:
    rows = record["best"]["voyages"]
    columns = [Column("name", "Voyage"), Column("departure", "Departure, UTC", is_time=True)]
    columns += [Column("arrival", "Arrival, UTC", is_time=True), SHIPS_USD]
    columns += [own for own in COSTS if own.key in rows[0]]
    columns += [Column("icebreaker_usd", "Icebreaker, USD", 0, True)]
    columns += [Column("fuel_t", "Fuel, t", 1, True), Column("co2_t", "CO2, t", 0, True)]
    columns += [Column("bc_t", "Black carbon, t", 3, True), Column("co2e_t", "CO2e, t", 0, True)]
    return Table(title, columns, rows).without_empty()


def departures(record: Record, title: str = "") -> Table:
    columns = [Column("day", "Departure"), *_ICE, *_FIGURES[:2], *_FIGURES[3:]]
    columns += [Column("why_not", "Why not")] * any(r["why_not"] for r in record["departures"])
    blank = dict.fromkeys(column.key for column in columns)
    rows = [blank | row | {"day": row["departure"][:10]} for row in record["departures"]]
    return Table(title, columns, rows)


def front(record: Record, title: str = "") -> Table:
    columns = [*_FIGURES, _BANS, *[Column("bound", "Lower bound, USD", 0)] * record["fixed_ice"]]
    return Table(title, columns, record.get("front", []))


def sheets(record: Record, notes: Sequence[str]) -> list[Table]:
    every = [
        choices(record, "Plans"),
        voyages(record, "Voyages"),
        Table("Legs", _LEGS, record["best"]["legs"]),
        front(record, "Front"),
        departures(record, "Departures"),
        Table("Notes", [Column("note", "Note")], [{"note": note} for note in notes]),
    ]
    return [table for table in every if table.rows]
