"""The plan from above the Pole: ice, ban areas, speeds and escort."""

import numpy as np

from slowsteam.arrays import Floats
from slowsteam.report.charts import INK, Figure
from slowsteam.report.map import Map, MapPort, Trace, colour_bar
from slowsteam.report.speed_map import GREY_ZONE, MapLine, by_speed, speed_legend, speed_range
from slowsteam.sea.sphere import to_xyz
from slowsteam.studies.arctic.ice import day, moment_s
from slowsteam.studies.arctic.planner import Plan
from slowsteam.studies.arctic.records import Record
from slowsteam.studies.arctic.transits import Transits

_THIN_TO_THICK = ("#d3e6f3", "#9cc3de", "#5d93bb", "#3d5a80")
_BANNED = "rgba(38,166,124,0.25)", "rgba(24,128,94,0.9)"
_DEGREES_FROM_POLE, _CELLS_ACROSS, _MOST_DATES, _LEAST_M = 33, 190, 5, 0.01


def leg_lines(record: Record, read: Transits) -> list[tuple[Floats, Record]]:
    """The legs that have a place on the map."""
    return [
        pair
        for own in read.every
        if own.legs.line is not None
        for pair in zip(
            own.legs.lines(),
            [leg for leg in record["best"]["legs"] if leg["voyage"] == own.name],
            strict=True,
        )
    ]


def polar_map(record: Record, read: Transits, plan: Plan) -> Figure | None:
    if not (legs := leg_lines(record, read)):
        return None
    ends = {end for own in read.every for end in own.ends if end}
    ports = sorted(MapPort(end.lonlat, "", end.name) for end in ends if end.lonlat)
    tracks = [own.legs.line for own in read.every if own.legs.line is not None]
    chart, areas = Map(tracks, ports, polar=True), read.outlines.ban_areas
    traces, dates = _ice(chart, read, plan)
    if others := [area for name, area in areas.items() if name not in plan.bans]:
        traces.append(chart.areas(others, "Other area", "rgba(0,0,0,0)", GREY_ZONE[1]))
    if banned := [areas[name] for name in plan.bans if name in areas]:
        traces.append(chart.areas(banned, "HFO ban", *_BANNED))
    traces += [chart.land(), chart.names(areas)]
    if escorted := [(line, "") for line, leg in legs if leg["escorted"]]:
        style = {"color": INK, "width": 8}
        traces.append(chart.lines(escorted, style) | {"name": "Escorted", "hoverinfo": "skip"})
    lines = [MapLine(line, "", _hover(leg), leg["speed_kn"]) for line, leg in legs]
    traces += [*by_speed(chart, lines, speed_range(lines)), chart.ports(ports)]
    keys = speed_legend("Path", "", lines)
    keys[-1]["marker"]["colorbar"] |= {"len": 0.45, "y": 0.75}
    on_route = [line for line, leg in legs if leg["area"] or leg["tariff_zone"] or leg["ice_m"]]
    views = [("All", tracks), *[("Northern Sea Route", on_route)] * bool(on_route)]
    slider = {"title": "Ice from", "steps": dates, "step": len(dates) // 2}
    return chart.figure([*traces, *keys], views, 640, slider=slider)


def _hover(leg: Record) -> str:
    when = f"{leg['start'][:10]}: " if leg["start"] else ""
    return f"{when}{leg['speed_kn']:.1f} kn on {leg['fuel']}\nIce {leg['ice_m']:.2f} m"


def _ice(chart: Map, read: Transits, plan: Plan) -> tuple[list[Trace], list[str]]:
    """The grid at a few of the times at which the ship is in Arctic waters."""
    field, options = read.field, read.every[0].options.ice
    if field is None or options is None:
        return [], []
    pairs = list(zip(read.every, plan.sailed, strict=True))
    times_s = np.concatenate([sailed.start_s[0, own.legs.is_arctic] for own, sailed in pairs])
    times_s = np.array([moment_s(options.fixed_on) + 43_200]) if options.fixed_on else times_s
    starts_s = field.grid.spans_s[:, 0]
    steps = np.unique(np.maximum(np.searchsorted(starts_s, np.nan_to_num(times_s), "right") - 1, 0))
    steps = steps[
        np.unique(
            np.linspace(0, len(steps) - 1, _MOST_DATES * bool(len(steps))).round().astype(int)
        )
    ]
    edges = np.linspace(-_DEGREES_FROM_POLE, _DEGREES_FROM_POLE, _CELLS_ACROSS + 1)
    x, y = np.meshgrid(*[(edges[:-1] + edges[1:]) / 2] * 2)
    points = to_xyz(chart.polar_lonlat(x, y)).reshape(-1, 3)
    metres = np.full((len(points), len(steps)), np.nan)
    if len(steps) and (covered := field.covers(points)).any():
        metres[covered] = field.metres(points[covered], steps)[0]
    metres = np.where(metres >= _LEAST_M, metres, np.nan)
    colours = colour_bar("Ice, m", _THIN_TO_THICK, len=0.45, y=0.27)
    colours |= {"zmin": 0, "zmax": 2 * read.every[0].thresholds_m[-1]}
    traces = [
        chart.cells(edges, edges, own.reshape(x.shape), colours) | {"meta": {"step": number}}
        for number, own in enumerate(metres.T)
    ]
    return traces, [str(day(s)) if np.isfinite(s) else "the file" for s in starts_s[steps]]
