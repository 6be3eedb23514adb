"""A fleet's record as tables."""

from collections.abc import Sequence

from slowsteam.report.quantities import COSTS, SHIPS_USD, TONNES
from slowsteam.report.tables import Column, Table
from slowsteam.rules.rulebook import TITLES
from slowsteam.studies.fleet import wording
from slowsteam.studies.fleet.outcome import Record

_COSTS = [column for column in COSTS if column.key != "refunds_usd"]
_FLEET, _EXPECTED = (
    Column("ships", "Fleet"),
    Column("expected_total_usd", "Expected, USD a week", 0),
)


def _with_fleet(rows: Sequence[Record]) -> list[Record]:
    return [row | {"ships": wording.ships(row["fleet"])} for row in rows]


def classes(record: Record, brief: bool = False) -> Table:
    counts = [
        Column("ships", "Ships", 0, True),
        Column("owned", "Owned", 0, True),
        Column("deployed", "In use", 1, True),
    ]
    tonnes = TONNES[1:2] if brief else TONNES
    return Table(
        "", [Column("name", "Class"), *counts, SHIPS_USD, *_COSTS, *tonnes], record["ship_classes"]
    ).without_empty()


def services(record: Record) -> Table:
    rows = [
        own | {"usual": wording.ships(usual["ships"]), "pct": 100 * usual["share"]}
        for own in record["services"]
        for usual in own["deployments"][:1]
    ]
    columns = [
        Column("name", "Service"),
        Column("usual", "Most often"),
        Column("pct", "% of draws", 0),
        Column("speed_kn", "Mean knots", 2),
        Column("handling_hours", "Handles, h", 1),
        Column("waiting_hours", "Waits, h", 1),
        Column("most_load_teu", "Fullest leg, TEU", 0),
    ]
    return Table("", columns, rows).without_empty()


def runners_up(record: Record) -> Table:
    wins = {
        wording.ships(row["fleet"]): row["wins"]
        for row in (record["replications"] or {}).get("winners", ())
    }
    rows = [
        row | {"pct": 100 * row["cheaper_share"], "wins": wins.get(row["ships"], 0)}
        for row in _with_fleet(record["runners_up"])
    ]
    columns = [
        _FLEET._replace(title="Runner-up"),
        Column("extra_usd", "Extra, USD a week", 0),
        Column("extra_ci_usd", "95% margin", 0),
        Column("pct", "Cheaper in % of draws", 0),
        Column("wins", "Samples won", 0),
    ]
    return Table("", columns, rows).without_empty()


def evidence(record: Record) -> list[Table]:
    if not (own := record["replications"]):
        return []
    names = {"lower": "Lower bound on the best fleet", "upper": "This fleet", "gap": "Gap"}
    rows = [
        {"what": title, "usd": own[f"{key}_usd"], "ci": own[f"{key}_ci_usd"]}
        for key, title in names.items()
    ]
    columns = [
        Column("what", "On further samples"),
        Column("usd", "USD a week", 0),
        Column("ci", "95% margin", 0),
    ]
    return [
        Table("Bounds", columns, rows),
        Table("Winners", [_FLEET, Column("wins", "Samples won", 0)], _with_fleet(own["winners"])),
    ]


def cargo(record: Record) -> Table:
    columns = [
        Column("origin", "From"),
        Column("destination", "To"),
        Column("teu_per_week", "TEU a week", 0, True),
        Column("services", "By"),
        Column("transshipped_at", "Transshipped at"),
    ]
    return Table("Cargo", columns, record["cargo"])


def prices(record: Record) -> Table:
    columns = [
        Column("name", "Price"),
        Column("mean_usd_per_t", "Mean, USD/t", 1),
        Column("sd_usd_per_t", "Standard deviation", 1),
    ]
    return Table(
        "Prices",
        columns,
        [row | {"name": TITLES.get(row["name"], row["name"])} for row in record["prices"]],
    )


def sensitivity(record: Record) -> list[Table]:
    study, spread = record.get("sensitivity", {}), Column("relative_sd", "Deviation over mean", 2)
    firsts = {
        "carbon_price": ("Carbon price", Column("usd_per_t", "USD a tonne", 0)),
        "carbon_spread": ("Spread of the carbon price", spread),
        "fuel_spread": ("Spread of fuel prices", spread),
    }
    rest = [_FLEET, _EXPECTED, Column("co2_t", "CO2, t", 0)]
    return [
        Table(title, [first, *rest], _with_fleet(study[key]))
        for key, (title, first) in firsts.items()
        if study.get(key)
    ]


def sheets(record: Record, totals_usd: Sequence[float], notes: Sequence[str]) -> list[Table]:
    legs = [leg | {"service": own["name"]} for own in record["services"] for leg in own["legs"]]
    miles = (
        Column("nm", "Miles", 0),
        Column("eca_nm", "In ECAs", 0),
        Column("speed_kn", "Mean knots", 2),
    )
    named = {
        "Fleet": classes(record),
        "Services": services(record),
        "Runners-up": runners_up(record),
    }
    every = [
        *(Table(title, table.columns, table.rows) for title, table in named.items()),
        Table(
            "Legs",
            [Column("service", "Service"), Column("from", "From"), Column("to", "To"), *miles],
            legs,
        ),
        cargo(record),
        *evidence(record),
        *sensitivity(record),
        prices(record),
        Table("Draws", [Column("usd", "USD a week", 0)], [{"usd": usd} for usd in totals_usd]),
        Table("Notes", [Column("text", "Notes")], [{"text": note} for note in notes]),
    ]
    return [table for table in every if table.rows]
