"""The coast for maps, and the rings that ships keep out of."""

import numba
import numpy as np
import shapely
from shapely import affinity

from slowsteam.sea.packed import pack_lines, unpack_lines
from slowsteam.sea.sphere import NM_PER_RADIAN, to_xyz
from tools.geography.sources import gshhg, stage

SOUTH_DEG, NORTH_DEG = -60, 82
HIGH_ARCTIC_DEG = 72
# How far ships keep off land where there is room.
OFFING_NM = 5.0
# How far a simplified ring may stray. The narrowest lane must stay open.
TOLERANCE_NM, HIGH_ARCTIC_TOLERANCE_NM = 0.4, 1.5
BAND_DEG = 4


@numba.njit(cache=True)
def prominence_nm(line):
    """For each point, the largest tolerance at which Douglas and Peucker's method keeps it."""
    prominence = np.full(len(line), 1e9)
    pending = [(0, len(line) - 1, 1e9)]
    while pending:
        first, last, ceiling = pending.pop()
        if last - first < 2:
            continue
        chord = line[last] - line[first]
        span = max((chord * chord).sum(), 1e-30)
        farthest, most = first + 1, -1.0
        for i in range(first + 1, last):
            along = min(max(((line[i] - line[first]) * chord).sum() / span, 0.0), 1.0)
            foot = line[first] + along * chord
            off = ((line[i] - foot / np.sqrt((foot * foot).sum())) ** 2).sum()
            if off > most:
                farthest, most = i, off
        prominence[farthest] = min(np.sqrt(most) * NM_PER_RADIAN, ceiling)
        pending.append((first, farthest, prominence[farthest]))
        pending.append((farthest, last, prominence[farthest]))
    return prominence


@stage
def land(lake_points):
    """Land polygons, with the lakes that ships reach as holes."""
    levels = {1: [], 2: [], 3: []}
    for level, points in gshhg("gshhs", "h"):
        if level in levels and len(points) > 3 and points[:, 1].max() > SOUTH_DEG:
            levels[level].append(shapely.Polygon(points))
    lakes = [p for p in levels[2] if shapely.intersects(p, shapely.MultiPoint(lake_points))]
    lakes = shapely.union_all(shapely.make_valid(lakes))
    shapely.prepare(lakes)
    polygons = shapely.make_valid(np.array(levels[1]), method="structure")
    cut = shapely.intersects(lakes, polygons)
    polygons[cut] = shapely.difference(polygons[cut], lakes)
    islands = shapely.make_valid([p for p in levels[3] if lakes.intersects(p)], method="structure")
    parts = shapely.get_parts(np.concatenate([polygons, islands]))
    return parts[shapely.area(parts) > 0]


def coast(polygons):
    """Rings with land on the left, and each point's prominence as a power of two."""
    rings, details = [], []
    for ring in shapely.get_rings(shapely.orient_polygons(polygons)):
        points = shapely.get_coordinates(ring)
        prominence = prominence_nm(to_xyz(points))
        kept = prominence > 1 / 8
        if kept.sum() > 3:
            rings.append(points[kept])
            details.append(np.floor(np.log2(np.minimum(prominence[kept], 64))).astype(np.int8))
    return {**pack_lines("rings", rings, 1e-3), "log2_nm": np.concatenate(details)}


@stage
def widened(shapes):
    """Land and barriers with the offing added, band by band since a degree's width varies."""
    tree = shapely.STRtree(shapes)
    pieces = []
    for south in range(SOUTH_DEG, NORTH_DEG, BAND_DEG):
        band = shapely.box(-181, south, 181, south + BAND_DEG)
        squeeze = np.cos(np.radians(south + BAND_DEG / 2))
        parts = shapely.intersection(shapes[tree.query(band)], band)
        parts = shapely.transform(parts, lambda xy, squeeze=squeeze: xy * [squeeze, 1])
        # A first mile merges most islets, which makes the rest far quicker.
        near = shapely.union_all(shapely.buffer(parts, 1 / 60, quad_segs=3))
        near = shapely.get_parts(shapely.simplify(near, 0.1 / 60))
        wide = shapely.union_all(shapely.buffer(near, (OFFING_NM - 1) / 60, quad_segs=4))
        pieces.append(affinity.scale(wide, 1 / squeeze, 1, origin=(0, 0)))
    return shapely.union_all(pieces)


@stage
def open_water(obstacles, lanes, channels):
    """The ocean, and the seas that a channel joins to it. Other pockets count as harbours."""
    obstacles = obstacles.difference(shapely.union_all(lanes))
    waters = shapely.get_parts(shapely.box(-182, -90, 182, 90).difference(obstacles))
    ends = shapely.MultiPoint([line[i] for line in channels for i in (0, -1)])
    ocean = shapely.area(waters) == shapely.area(waters).max()
    return waters[ocean | shapely.intersects(waters, ends)]


def obstacle_rings(waters):
    """Simplified rings with the obstacle on the left, rounded as they will be stored."""
    rings = []
    for ring in shapely.get_rings(shapely.orient_polygons(waters, exterior_cw=True)):
        points = shapely.get_coordinates(shapely.segmentize(ring, 0.1))
        if points[:, 1].max() == 90:
            continue
        arctic = points[:, 1] > HIGH_ARCTIC_DEG + 0.1
        tolerance_nm = np.where(arctic, HIGH_ARCTIC_TOLERANCE_NM, TOLERANCE_NM)
        kept = points[prominence_nm(to_xyz(points)) > tolerance_nm]
        if len(kept) > 3:
            rings.append(kept)
    around = np.arange(-180.0, 181)
    rings.append(np.column_stack([around, np.full_like(around, NORTH_DEG)]))
    rings.append(np.column_stack([around[::-1], np.full_like(around, SOUTH_DEG)]))
    return unpack_lines("rings", pack_lines("rings", rings))
