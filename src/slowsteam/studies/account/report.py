"""An account's report and workbook."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from slowsteam.report import charts
from slowsteam.report.page import Block, Section, Tile, page
from slowsteam.report.workbook import workbook
from slowsteam.rules import cii
from slowsteam.studies.account import tables, wording
from slowsteam.studies.account.statements import Record

_MOST_ROWS, _MOST_BARS = 200, 30
_EXPLAINED = {
    "FuelEU": "A balance is in tonnes of CO2e, and a deficit is negative.",
    cii.TITLE: "In grams of CO2 a mile and tonne of capacity. Later years rate the same value.",
}


def files(record: Record, charges: pl.DataFrame) -> dict[str, bytes]:
    assumed = [wording.rules(record), *record["notes"]]
    notes = [
        f"{wording.headline(record)}.",
        f"{wording.scope(record)} {wording.sources(record)}",
        "In Charges, fuel x share in scope x factor x share due x price is the cost. The share due "
        "is the phase-in, less any ice-class relief. Row is the row of the log.",
        "FuelEU's factor there is a tonne's own deficit. What is owed, after allocation, banking, "
        "borrowing and pooling, is in the sheets FuelEU and Ships.",
        *[f"CII: {cii.SOURCE}."] * bool(record["cii"]),
        *assumed,
        f"Made by slowsteam {record['version']} from input {record['input_sha256']}.",
    ]
    return {
        "report.html": _page(record, assumed),
        "result.xlsx": workbook(tables.sheets(record, charges, notes)),
    }


def _page(record: Record, assumed: list[str]) -> bytes:
    owed: list[Block] = [list(wording.duties(record))]
    for table in tables.statements(record):
        owed += [table.first(_MOST_ROWS), *filter(None, [_EXPLAINED.get(table.title)])]
    sections = [
        *[Section("What is owed", owed)] * bool(tables.statements(record)),
        Section("Fuel and emissions", [_emitted(record), tables.stages(record), _fuel_mix(record)]),
        Section(
            "Costs",
            [replace(tables.ships(record), title="").first(_MOST_ROWS), wording.per_year(record)],
        ),
        *_fuels(record),
        *[Section("Other speeds", list(_speeds(record)))] * bool(record["speeds"]),
        Section(
            "Voyages",
            [
                Section(t.title, [replace(t, title="")], len(t.rows) > 15)
                for t in tables.voyages(record, _MOST_ROWS)
                if t.rows
            ],
        ),
        Section("Assumptions", [assumed]),
    ]
    tiles = [Tile(f"USD {record['total_usd']:,.0f}", "ships, fuel and charges")] * bool(
        record["total_usd"]
    )
    for rule, title in (("eu_ets", "EU"), ("uk_ets", "UK")):
        tiles += [Tile(f"{record[rule]['allowances']:,.0f}", f"{title} allowances")] * bool(
            record[rule]["years"]
        )
    if record["fueleu"]["years"]:
        tiles.append(Tile(f"{record['fueleu']['balance_t']:+,.0f} t", "FuelEU balance"))
    if ratings := sorted({row["rating"] for row in record["cii"]}):
        tiles.append(Tile(" to ".join(dict.fromkeys([ratings[0], ratings[-1]])), "CII rating"))
    lead = f"{wording.scope(record)} {wording.sources(record)}"
    return page(
        record["name"] or "Voyage account", wording.headline(record), lead, tiles, sections, record
    )


def _emitted(record: Record) -> charts.Figure:
    """CO2 by leg for one short log, and else by ship."""
    legs, calls = record["legs"], record["calls"]
    if len(record["ships"]) == 1 and 0 < len(legs) <= _MOST_BARS:
        rows = legs.join(
            calls.select("row", port_t="co2_t").unique("row"), "row", "left", maintain_order="left"
        )
        names = (rows["from_name"] + " to " + rows["to_name"]).to_list()
        parts = {
            "In port before": rows["port_t"].fill_null(0).to_list(),
            "At sea": rows["co2_t"].to_list(),
        }
        return charts.stacked_bars(names, parts, "CO2, t")
    ships = sorted(record["ships"], key=lambda ship: -ship["co2_t"])[:_MOST_BARS]
    in_port = dict(calls.group_by("ship").agg(pl.col("co2_t").sum()).rows())
    port_t = [in_port.get(ship["ship"], 0.0) for ship in ships]
    parts = {
        "In port": port_t,
        "At sea": [ship["co2_t"] - t for ship, t in zip(ships, port_t, strict=True)],
    }
    unit = "CO2, t" + f", the {_MOST_BARS} ships that emit most" * (
        len(ships) < len(record["ships"])
    )
    return charts.stacked_bars([ship["ship"] for ship in ships], parts, unit)


def _fuel_mix(record: Record) -> str:
    fuels = (
        ", ".join(f"{t:,.1f} t {name}" for name, t in record["fuel_t_by_type"].items()) or "nothing"
    )
    return (
        f"Burnt: {fuels}. With CH4 and N2O that is {record['co2e_t']:,.0f} t CO2e, "
        f"and {record['sox_t']:,.1f} t SOx."
    )


def _fuels(record: Record) -> Iterator[Section]:
    if rows := record["fuel_comparison"]:
        names = [f"{row['fuel']}, equal {row['equal']}" for row in rows]
        others_t = [max(row["co2e_t"] - row["co2_t"], 0) for row in rows]
        parts = {"CO2": [row["co2_t"] for row in rows], "CH4 and N2O": others_t}
        how = (
            "The same voyages on one fuel, from tank to wake and whatever the sulphur rules. "
            "Equal energy is the fair comparison: a tonne of methanol takes a ship half as far."
        )
        yield Section(
            "Other fuels", [how, charts.stacked_bars(names, parts, "CO2e, t"), tables.fuels(record)]
        )


def _speeds(record: Record) -> Iterator[Section | str]:
    yield "The same miles and stays with every leg at one speed, estimated from the fuel curve."
    for study in record["speeds"]:
        curve, mean_kn = study["curve"], study["mean_speed_kn"]

        def against_speed(key: str, curve: list[Record] = curve) -> list[tuple[float, float]]:
            return [(point["speed_kn"], point[key]) for point in curve]

        co2 = {
            "All": against_speed("co2_t"),
            "Main engine": against_speed("co2_main_t"),
            "In port": against_speed("co2_port_t"),
        }
        marks = {"Sailed": mean_kn, "Least CO2": study["least_co2_speed_kn"]}
        blocks: list[Block] = [
            list(wording.speeds([study])),
            charts.lines(co2, "Knots", "CO2, t", marks),
        ]
        if study["least_cost_speed_kn"]:
            costs = {
                "With the ship's time": against_speed("total_usd"),
                "Time free": against_speed("time_free_usd"),
            }
            blocks.append(
                charts.lines(
                    costs,
                    "Knots",
                    "USD",
                    {"Sailed": mean_kn, "Least cost": study["least_cost_speed_kn"]},
                )
            )
        held = {
            title: [(point["rise_pct"], point["speed_kn"]) for point in level["points"]]
            for key, title in (("time_priced", "With the ship's time"), ("time_free", "Time free"))
            if (level := study["level_cost"][key])
        }
        if held:
            blocks.append(
                charts.lines(held, "Rise in the allowance price, %", "Knots that hold cost level")
            )
        blocks += [
            table
            for table in (tables.sensitivity([study]), tables.exponents([study]))
            if table.rows
        ]
        yield Section(study["ship_class"], blocks, len(record["speeds"]) > 1)
