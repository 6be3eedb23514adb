"""Areas within so many miles of a coast, a baseline or another area."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyproj
import shapely

from slowsteam.arrays import Floats
from slowsteam.errors import InputError
from slowsteam.sea import coast
from slowsteam.sea.zones import wrapped

# Each tile is widened in a projection of its own, where miles are true to 1 part in 1,000.
_TILE_DEG, _STEP_DEG = 5, 0.1
_TOLERANCE_NM, _COAST_NM, _METRES_A_NM = 0.04, 0.25, 1852
# A baseline's internal waters are taken to reach this far toward the land.
_INTERNAL_DEG = 1.5
_MOST_LAT = 88


def land_in(area: shapely.Geometry) -> shapely.Geometry:
    land = coast.land(_COAST_NM, area)
    if shapely.is_empty(land):
        raise InputError("holds no land. Check that longitude comes first, and the signs.")
    return land


def behind(lines: Sequence[Sequence[tuple[float, float]]]) -> shapely.Geometry:
    """Baselines with their internal waters: inside a ring, or on the side with more land."""
    parts = []
    for points in map(np.array, lines):
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if len(points) > 3 and (points[0] == points[-1]).all():
            parts.append(shapely.make_valid(shapely.Polygon(points)))
            continue
        line = shapely.LineString(points)
        sides = [line.buffer(way * _INTERNAL_DEG, single_sided=True) for way in (1, -1)]
        land = [shapely.area(coast.land(4.0, wrapped(side))) for side in sides]
        parts += [line.buffer(1e-6), *[sides[int(np.argmax(land))]] * bool(max(land))]
    return shapely.union_all([wrapped(part) for part in parts])


def belts(area: shapely.Geometry, widths_nm: Sequence[float]) -> list[shapely.Geometry]:
    """The area widened by each of the widths."""
    pieces: list[list[shapely.Geometry]] = [[area] for _ in widths_nm]
    least_nm = min([own for own in widths_nm if own] or [0])
    for centre, tile in _tiles(area) if least_nm else ():
        if abs(centre[1]) + _TILE_DEG + max(widths_nm) / 60 > _MOST_LAT + _TILE_DEG / 2:
            raise InputError(f"reaches past {_MOST_LAT} degrees when widened. Choose less of it.")
        plane = pyproj.Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], ellps="WGS84")

        def to_nm(lonlat: Floats, plane: pyproj.Proj = plane) -> Floats:
            return np.column_stack(
                [own / _METRES_A_NM for own in plane(lonlat[:, 0], lonlat[:, 1])]
            )

        def to_degrees(nm: Floats, plane: pyproj.Proj = plane, lon_0: float = centre[0]) -> Floats:
            lon, lat = plane(nm[:, 0] * _METRES_A_NM, nm[:, 1] * _METRES_A_NM, inverse=True)
            return np.column_stack([(lon - lon_0 + 180) % 360 - 180 + lon_0, lat])

        # A ragged coast is slow to widen, so the wider belts grow from the narrowest.
        flat = shapely.transform(shapely.segmentize(tile, _STEP_DEG), to_nm)
        first = shapely.union_all(shapely.buffer(shapely.get_parts(flat), least_nm, quad_segs=16))
        first = first.simplify(_TOLERANCE_NM / 4)
        for own, width_nm in zip(pieces, widths_nm, strict=True):
            if width_nm:
                wide = first.buffer(width_nm - least_nm, quad_segs=24).simplify(_TOLERANCE_NM)
                wide = shapely.transform(wide.segmentize(60 * _STEP_DEG), to_degrees)
                own.append(wrapped(shapely.make_valid(wide)))
    return [shapely.union_all(own).simplify(_TOLERANCE_NM / 200) for own in pieces]


def _tiles(area: shapely.Geometry) -> Iterator[tuple[tuple[float, float], shapely.Geometry]]:
    shapely.prepare(area)
    for west in range(-180, 180, _TILE_DEG):
        for south in range(-90, 90, _TILE_DEG):
            box = shapely.box(west, south, west + _TILE_DEG, south + _TILE_DEG)
            if shapely.intersects(area, box) and not shapely.contains_properly(area, box):
                yield (west + _TILE_DEG / 2, south + _TILE_DEG / 2), shapely.intersection(area, box)
