"""A plan's report, workbook and GeoJSON."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from slowsteam.arrays import Floats
from slowsteam.context import Context
from slowsteam.liner.sailing import Sailing
from slowsteam.report import charts, geojson
from slowsteam.report.charts import Figure
from slowsteam.report.map import MapPort
from slowsteam.report.page import Section, Tile, page
from slowsteam.report.quantities import COST_TITLES
from slowsteam.report.speed_map import MapLine, sea_map
from slowsteam.report.tables import count
from slowsteam.report.workbook import workbook
from slowsteam.sea.sphere import split
from slowsteam.studies.plan import tables, wording
from slowsteam.studies.plan.records import Record
from slowsteam.studies.plan.savings import CAUSES

_MOST_BARS, _MOST_UNFOLDED = 30, 4

# A stretch's row and line; or, with no speed, the shortest path of a leg that leaves it.
_Drawn = tuple[Record, Floats]
_Plan = tuple[Record, Sequence[Sailing], Context]


def files(record: Record, sailings: Sequence[Sailing], context: Context) -> dict[str, bytes]:
    lines, ports = _on_the_map(record, sailings)
    assumed = [*wording.inputs(record, context), *record["notes"]]
    statements = [
        f"{wording.headline(record)}.",
        wording.proof(record),
        "Services are given by the week; the schedule, legs and stretches by the round trip.",
        *(wording.against_today(record) if "current" in record else ()),
        *assumed,
        f"Made by slowsteam {record['version']} from input {record['input_sha256']}.",
    ]
    written = {
        "report.html": _page(record, lines, ports, context, assumed),
        "result.xlsx": workbook(tables.sheets(record, statements)),
    }
    if lines:
        written["result.geojson"] = geojson.collection(
            [geojson.line_feature(line, row) for row, line in lines if row["kind"] == "stretch"]
            + [
                geojson.point_feature(p.lonlat, {"kind": "call", "service": p.view, "name": p.name})
                for p in ports
            ]
        )
    return written


def two_plans(a: _Plan, b: _Plan) -> Figure | None:
    """A's paths dotted, under B's with their speeds."""
    (old, old_ports), (new, ports) = _on_the_map(*a[:2]), _on_the_map(*b[:2])
    lines = [_map_line(*own)._replace(speed_kn=None) for own in old if own[0]["kind"] == "stretch"]
    lines += [_map_line(*own) for own in new if own[0]["kind"] == "stretch"]
    return sea_map(lines, [*ports, *old_ports], b[2].zones, "B", "A") if lines else None


def _on_the_map(record: Record, sailings: Sequence[Sailing]) -> tuple[list[_Drawn], list[MapPort]]:
    pairs = list(zip(record["services"], sailings, strict=True))
    ports = [
        MapPort(port.lonlat, service["name"], port.name)
        for service, sailing in pairs
        for port in sailing.rotation.ports
        if port.lonlat
    ]
    return [line for service, sailing in pairs for line in _lines(service, sailing)], ports


def _lines(service: Record, sailing: Sailing) -> Iterator[_Drawn]:
    rows = tables.stretches([service])
    for number, (leg, way) in enumerate(zip(service["legs"], sailing.decided.ways, strict=True)):
        if way.track.line is None:
            continue
        own = [row | {"kind": "stretch"} for row in rows if row["leg"] == number]
        yield from zip(own, split(way.track.line, [row["nm"] for row in own]), strict=True)
        shortest = sailing.rotation.ways[number][0].track
        if shortest is not way.track and shortest.line is not None:
            yield leg | {"kind": "shortest", "service": service["name"]}, shortest.line


def _map_line(row: Record, line: Floats) -> MapLine:
    leg = f"{row['from_name']} to {row['to_name']}"
    if row["kind"] == "shortest":
        miles = f"{row['shortest_nm']:,.0f} nm, {row['shortest_eca_nm']:,.0f} in ECAs"
        return MapLine(line, row["service"], f"{leg}\nShortest path: {miles}")
    where = ", speed zone" if row["speed_limit_kn"] else ", ECA" if row["in_eca"] else ""
    how = f"{row['nm']:,.0f} nm at {row['speed_kn']:.1f} kn on {row['fuel']}{where}"
    return MapLine(line, row["service"], f"{leg}\n{how}", row["speed_kn"])


def _page(
    record: Record, lines: list[_Drawn], ports: list[MapPort], context: Context, assumed: list[str]
) -> bytes:
    services = record["services"]
    points = [*wording.choices(record), *wording.fleet(record)]
    sections = [Section("The decision", [tables.decision(record), points])]
    if lines:
        drawn = [_map_line(row, line) for row, line in lines]
        figure = sea_map(drawn, ports, context.zones, "Chosen path", "Shortest path")
        hint = "Scroll to zoom, drag to move, and point at a path for its speed and fuel."
        undrawn = len(tables.legs(services)) - len(
            {(r["service"], r.get("leg")) for r, _ in lines if "leg" in r}
        )
        if undrawn:
            hint += f" Not drawn: {count(undrawn, 'leg')} given in miles."
        sections.append(Section("Paths and speeds", [figure, hint]))
    if "current" in record:
        sections.append(_against_today(record))
    dearest = sorted(services, key=lambda service: -service["total_usd"])[:_MOST_BARS]
    parts = {title: [s[key] for s in dearest] for key, title in COST_TITLES.items()}
    unit = "USD a week" + f", the {_MOST_BARS} dearest services" * (len(dearest) < len(services))
    bars = charts.stacked_bars([service["name"] for service in dearest], parts, unit)
    sections.append(Section("Costs", [bars, tables.costs(record), wording.emissions(record)]))
    if "ignoring" in record:
        how = "Each plan is made as if the rule did not exist, and then priced under all rules."
        sections.append(Section("What ignoring a rule would cost", [how, tables.ignoring(record)]))
    folded = len(services) > _MOST_UNFOLDED
    sections.append(Section("Services", [_service(service, folded) for service in services]))
    sections.append(Section("Assumptions", [assumed]))

    charges_usd = sum(record[f"{charge.key}_usd"] for charge in context.rules.charges)
    todays = [record["current"]] if "current" in record else []
    tiles = [
        *[Tile(f"USD {today['saved_usd']:,.0f}", "saved a week") for today in todays],
        Tile(f"USD {record['fuel_usd']:,.0f}", "fuel a week"),
        *[Tile(f"USD {charges_usd:,.0f}", "carbon charges a week")] * bool(charges_usd),
        Tile(f"{record['co2_t']:,.0f} t", "CO2 a week"),
        Tile(f"{record['sox_t']:,.1f} t", "SOx a week"),
    ]
    subject = f"{record['name'] or 'Network plan'}, under the rules of {record['rules_date']}"
    return page(subject, wording.headline(record), wording.proof(record), tiles, sections, record)


def _against_today(record: Record) -> Section:
    most = sorted(record["current"]["services"], key=lambda own: -abs(own["saved_usd"]))[
        :_MOST_BARS
    ]
    parts = {
        title: [round(service["causes"][number]["saved_usd"]) for service in most]
        for number, title in enumerate(CAUSES.values())
    }
    bars = charts.stacked_bars([service["name"] for service in most], parts, "USD saved a week")
    shown = tables.against_today(record), tables.causes(record), tables.saved_costs(record)
    return Section("Against today's plan", [list(wording.against_today(record)), bars, *shown])


def _service(service: Record, folded: bool) -> Section:
    rows, legs = tables.stretches([service]), service["legs"]
    profile = charts.speed_profile(
        [row["nm"] for row in rows],
        [row["speed_kn"] for row in rows],
        [row["in_eca"] for row in rows],
        list(
            zip(
                accumulate((leg["nm"] for leg in legs), initial=0.0),
                [leg["from_name"] for leg in [*legs, legs[0]]],
                strict=True,
            )
        ),
    )
    title = (
        f"{service['name']}: {service['ships']} \u00d7 {service['ship_class']}, "
        f"a departure every {service['frequency_days']:g} days"
    )
    return Section(title, [profile, tables.schedule(service), tables.sea_legs(service)], folded)
