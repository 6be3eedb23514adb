"""The one map: coast, zones, tracks and ports in Mercator, with nothing fetched from outside."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from slowsteam.arrays import Floats
from slowsteam.report.charts import ECA_FILL, ECA_LINE, INK, MUTED, Figure, label, layout
from slowsteam.report.geojson import cut_at_seam, drawn
from slowsteam.sea import coast
from slowsteam.sea.sphere import densify, to_lonlat
from slowsteam.sea.zones import Zones

_SEA, _LAND, _SHORE = "#eaf3f9", "#f1ede2", "#b9b29c"
_SLOW_TO_FAST = ("#2b2f8f", "#1f78c1", "#8a4fb0", "#d6336c", "#f07f0e")
_SHADES = 24
# The coast is drawn finely only where a reader will zoom in: (degrees around, tolerance in nm).
_NEAR_PORTS, _NEAR_TRACKS, _ELSEWHERE_NM = ((1, 0.25), (3, 1.0)), ((1, 1.0), (4, 4.0)), 8.0


class MapLine(NamedTuple):
    """A stretch of track. Its speed sets its colour: 0 for plain, and None for a dotted line."""

    line: Floats
    view: str
    hover: str
    speed_kn: float | None = None


class MapPort(NamedTuple):
    lonlat: tuple[float, float]
    view: str
    name: str


def sea_map(
    lines: Sequence[MapLine], ports: Sequence[MapPort], zones: Zones, solid: str, dotted: str
) -> Figure:
    """``solid`` and ``dotted`` name the two kinds of line. Each ``view`` gets a button."""
    track = to_lonlat(np.vstack([densify(line.line, 40) for line in lines]))
    harbours = np.array([port.lonlat for port in ports])
    centre = _centre(np.append(track[:, 0], harbours[:, 0]))
    views = list(dict.fromkeys(line.view for line in lines))
    traces = [*_zones(zones, centre), _land(harbours, track, centre)]
    speeds = [line.speed_kn for line in lines if line.speed_kn]
    slowest, fastest = (np.floor(min(speeds)), np.floor(max(speeds)) + 1) if speeds else (0, 1)
    extents = []
    for number, view in enumerate(views):
        own = [line for line in lines if line.view == view]
        calls = [port for port in ports if port.view == view]
        drawings = [*_tracks(own, centre, slowest, fastest), _ports(calls, centre)]
        traces += [trace | {"meta": number, "showlegend": False} for trace in drawings]
        parts = [part for line in own for part in cut_at_seam(drawn(line.line), centre)]
        extents.append({"name": view, "box": _box(np.vstack(parts))})
    traces += _legend(solid, dotted, lines, slowest, fastest)
    everything = np.array([extent["box"] for extent in extents])
    whole = [*everything[:, :2].min(axis=0), *everything[:, 2:].max(axis=0)]
    hidden = {"visible": False}
    return {
        "data": traces,
        "layout": layout(
            540,
            xaxis=hidden,
            yaxis=hidden | {"scaleanchor": "x"},
            plot_bgcolor=_SEA,
            dragmode="pan",
            hovermode="closest",
            margin={"l": 0, "r": 0, "t": 0, "b": 0},
        ),
        "views": [{"name": "All", "box": whole}, *extents],
    }


def _centre(lon: Floats) -> float:
    """The longitude opposite the widest gap, so that the map's edge cuts as little as it can."""
    lon = np.sort(lon)
    gaps = np.diff(lon, append=lon[0] + 360)
    return float((lon[gaps.argmax()] + gaps.max() / 2) % 360 - 180)


def _mercator(lonlat: Floats) -> Floats:
    lat = np.radians(np.clip(lonlat[:, 1], -85, 85))
    return np.column_stack([lonlat[:, 0], np.degrees(np.arcsinh(np.tan(lat)))])


def _box(lonlat: Floats) -> list[float]:
    points = _mercator(lonlat)
    return [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]


def _xy(parts: Iterable[Floats]) -> dict[str, Any]:
    """Plotly's form of several lines: one list with a null after each."""
    parts = list(parts)
    points = _mercator(np.vstack([np.zeros((0, 2)), *parts])).round(3).astype(object)
    ends = np.cumsum([len(part) for part in parts], dtype=int)
    x, y = np.insert(points, ends, np.array([None, None]), axis=0).T
    return {"x": x.tolist(), "y": y.tolist(), "mode": "lines"}


def _around(rings: Iterable[Floats], centre: float) -> list[Floats]:
    """Each ring wherever it shows on a map that runs a little past its edges."""
    copies = []
    for ring in rings:
        west, east = ring[:, 0].min() - centre, ring[:, 0].max() - centre
        for shift in (-360, 0, 360):
            if west + shift < 200 and east + shift > -200:
                copies.append(ring + np.array([shift, 0]))
    return copies


def _land(harbours: Floats, track: Floats, centre: float) -> dict[str, Any]:
    tolerance_nm = np.full((360, 181), _ELSEWHERE_NM)
    for points, rules in ((track, _NEAR_TRACKS), (harbours, _NEAR_PORTS)):
        x, y = np.unique(np.floor(points).astype(int), axis=0).T
        for degrees, nm in rules:
            for dx, dy in np.ndindex(2 * degrees + 1, 2 * degrees + 1):
                cells = (x + dx - degrees) % 360, np.clip(y + dy - degrees + 90, 0, 180)
                tolerance_nm[cells] = np.minimum(tolerance_nm[cells], nm)

    def allowed_nm(lonlat: Floats) -> Floats:
        x, y = np.floor(lonlat).astype(int).T
        return np.asarray(tolerance_nm[x % 360, y + 90])

    return _xy(_around(coast.rings(allowed_nm), centre)) | {
        "fill": "toself",
        "fillcolor": _LAND,
        "line": {"color": _SHORE, "width": 0.6},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _zones(zones: Zones, centre: float) -> list[dict[str, Any]]:
    traces = []
    for is_eca, name, fill, edge in (
        (False, "Other sulphur zone", "rgba(95,114,130,0.10)", "rgba(95,114,130,0.45)"),
        (True, "ECA (0.10% sulphur)", ECA_FILL, ECA_LINE),
    ):
        if areas := [zone.area for zone in zones.zones if zone.water.in_eca == is_eca]:
            outlines = shapely.orient_polygons(shapely.segmentize(areas, 1))
            rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(outlines)))
            style = {"fill": "toself", "fillcolor": fill, "line": {"color": edge, "width": 0.8}}
            traces.append(_xy(_around(rings, centre)) | style | {"name": name, "hoverinfo": "skip"})
    return traces


def _colour(share: float) -> str:
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in _SLOW_TO_FAST]).T
    stops = np.linspace(0, 1, len(_SLOW_TO_FAST))
    return "#" + bytes(round(np.interp(share, stops, channel)) for channel in channels).hex()


def _style(share: float | None) -> dict[str, Any]:
    if share is None:
        return {"color": MUTED, "width": 1.4, "dash": "dot"}
    return {"color": _colour(share), "width": 2.8}


def _tracks(
    lines: Sequence[MapLine], centre: float, slowest: float, fastest: float
) -> list[dict[str, Any]]:
    """A trace for each colour, since a Plotly line has only one."""
    shades: dict[float | None, list[tuple[Floats, str]]] = {None: []}
    for line in lines:
        share = None
        if line.speed_kn is not None:
            share = round((line.speed_kn - slowest) / (fastest - slowest) * _SHADES) / _SHADES
        hover = label(line.hover).replace("\n", "<br>")
        parts = cut_at_seam(drawn(line.line), centre)
        shades.setdefault(share, []).extend((part, hover) for part in parts)
    return [
        _xy(part for part, _ in parts)
        | {
            "line": _style(share),
            "text": [hover for part, hover in parts for _ in range(len(part) + 1)],
            "hoverinfo": "text",
        }
        for share, parts in shades.items()
        if parts
    ]


def _ports(ports: Sequence[MapPort], centre: float) -> dict[str, Any]:
    lonlat = np.array([port.lonlat for port in ports])
    lonlat[:, 0] = (lonlat[:, 0] - centre + 180) % 360 - 180 + centre
    x, y = _mercator(lonlat).round(3).T.tolist()
    return {
        "x": x,
        "y": y,
        "mode": "markers",
        "name": "ports",
        "text": [label(port.name) for port in ports],
        "marker": {"color": "white", "size": 7, "line": {"color": INK, "width": 1.6}},
        "hoverinfo": "text",
    }


def _legend(
    solid: str, dotted: str, lines: Sequence[MapLine], slowest: float, fastest: float
) -> list[dict[str, Any]]:
    nothing = {"x": [None], "y": [None], "mode": "lines"}
    keys: list[dict[str, Any]] = [nothing | {"name": solid, "line": _style(0)}]
    if any(line.speed_kn is None for line in lines):
        keys.append(nothing | {"name": dotted, "line": _style(None)})
    if any(line.speed_kn for line in lines):
        scale = [[i / (len(_SLOW_TO_FAST) - 1), colour] for i, colour in enumerate(_SLOW_TO_FAST)]
        bar = {"title": {"text": "Knots"}, "thickness": 12, "len": 0.6, "outlinewidth": 0}
        marker = {"color": [slowest], "cmin": slowest, "cmax": fastest, "colorscale": scale}
        marker |= {"showscale": True, "colorbar": bar}
        keys.append(nothing | {"mode": "markers", "marker": marker, "showlegend": False})
    return keys
