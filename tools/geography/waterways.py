"""Straits and rivers traced along the water, and each port's ways out to the sea."""

import itertools
import multiprocessing

import numpy as np
import shapely
from scipy import ndimage

from slowsteam.sea.sphere import densify, distance_nm, to_lonlat, to_xyz
from tools.geography.chart import SHALLOWS, Chart, Layer, layers
from tools.geography.shore import NORTH_DEG, SOUTH_DEG
from tools.geography.sources import stage

# (reach, cell) in nm. A port far up a river needs a wider and coarser chart.
SCALES = [(30, 0.1), (130, 0.25), (520, 0.8), (1700, 2.0)]
NODE_SPACING_NM = 2.0
SECOND_EXIT_NM = 25.0
_shared = {}


@stage
def channels(canals, traced):
    """Lines of closely spaced nodes, so that a port can join a channel anywhere."""
    lines = {name: np.array(points) for name, points in canals.items()}
    for name, points in traced.items():
        pieces = [_trace(a, b)[:-1] for a, b in itertools.pairwise(points)]
        lines[name] = np.vstack([*pieces, points[-1]])
    return {n: to_lonlat(densify(to_xyz(line), NODE_SPACING_NM)) for n, line in lines.items()}


def _trace(start, end):
    reach_nm = 0.7 * distance_nm(to_xyz(start), to_xyz(end)) + 2
    chart = Chart(np.add(start, end) / 2, reach_nm, max(0.04, reach_nm / 600))
    goal = np.zeros(chart.side**2, dtype=bool)
    goal[chart.cell(end)] = True
    _, previous = chart.spread(chart.cell(start), goal)
    return chart.straightened(chart.trace(previous, chart.cell(end)))


def navigable(rings):
    """The water between the rings, less a margin that keeps an exit off the ring itself."""
    outer = shapely.box(-182, SOUTH_DEG, 182, NORTH_DEG).exterior
    shells, holes = [outer], []
    for ring in rings[:-2]:
        dense = to_lonlat(densify(to_xyz(ring), 20))
        dense[:, 0] = np.unwrap(np.append(ring[0, 0], dense[:, 0]), period=360)[1:]
        line = shapely.LinearRing(dense)
        (holes if line.is_ccw else shells).append(line)
    solid = shapely.make_valid(shapely.polygons(holes), method="structure")
    seas = []
    for shell in shapely.make_valid(shapely.polygons(shells), method="structure"):
        islands = solid[(shapely.area(solid) < shell.area) & shapely.intersects(shell, solid)]
        parts = shapely.get_parts(shell.difference(shapely.union_all(islands)))
        seas.append(parts[shapely.area(parts).argmax()])
    return shapely.get_parts(shapely.buffer(seas, -0.003, quad_segs=1))


@stage
def approaches(rings, channel_lines, positions):
    """For each position, its ways out as (line, channel node joined or -1, miles over land)."""
    waters = navigable(rings)
    _shared["sea"] = shapely.MultiPolygon(list(waters))
    shapely.prepare(_shared["sea"])
    _shared["open"] = Layer(waters)
    _shared["channels"] = Layer([shapely.LineString(line) for line in channel_lines])
    _shared["nodes"] = np.vstack(channel_lines)
    layers()
    order = np.lexsort([positions[:, 1], positions[:, 0] // 10])
    with multiprocessing.get_context("fork").Pool() as pool:
        found = pool.map(_ways_out, positions[order], chunksize=40)
    return [found[i] for i in np.argsort(order)]


def _ways_out(position):
    if shapely.contains_xy(_shared["sea"], *position):
        return [(position[None], -1, 0.0)]
    if position[1] < SOUTH_DEG:
        return []
    ways, searched_nm = [], 0
    for reach_nm, cell_nm in SCALES:
        found, cost_nm = _search(Chart(position, reach_nm, cell_nm), position)
        # A coarser chart is believed only if it finds a way that the finer one could not see.
        if found and (not ways or _apart_nm(position, found[0][0][-1]) > searched_nm):
            ways = found
        if ways and (cost_nm < 2 * reach_nm or ways[0][2] < 1):
            break
        searched_nm = reach_nm
    return ways


def _search(chart, position):
    on_channel = chart.mask(_shared["channels"])
    # Lines are thickened, or a diagonal step would slip between their cells.
    on_channel |= np.roll(on_channel, 1)
    # The raster's edge is a cell out, so only cells well inside count as open water.
    is_open = chart.mask(_shared["open"]).reshape(chart.side, -1)
    goal = ndimage.binary_erosion(is_open, iterations=2, border_value=1).ravel() | on_channel
    total, previous = chart.spread(chart.cell(position), goal, SECOND_EXIT_NM)
    exits = np.flatnonzero(goal & np.isfinite(total))
    lon, lat = chart.lonlat(exits).T
    at_sea = np.zeros_like(goal)
    at_sea[exits] = shapely.contains_xy(_shared["sea"], (lon + 180) % 360 - 180, lat)
    exits = exits[at_sea[exits] | on_channel[exits]]
    exits = exits[np.argsort(total[exits])]
    least_nm = total[exits[0]] if len(exits) else np.inf
    ways = []
    while len(exits) and len(ways) < 4:
        cells = chart.trace(previous, exits[0])
        line, node = chart.straightened(cells), -1
        line[0] = position
        if not at_sea[exits[0]]:
            node = int(_apart_nm(line[-1], _shared["nodes"]).argmin())
            line = np.vstack([line[: max(len(line) - 1, 1)], _shared["nodes"][node]])
        # A second exit must not be a creek or a gap in a spit.
        narrows_nm = (chart.cost[cells] > SHALLOWS).sum() * chart.cell_nm
        if not ways:
            first_narrows_nm = narrows_nm
        if narrows_nm <= first_narrows_nm + 0.25:
            ways.append((line, node, chart.land_nm(cells)))
        # Another exit is worth having only if going round by this one is longer.
        around, _ = chart.spread(exits[0], np.zeros_like(goal), cost=np.where(goal, 1.0, np.inf))
        exits = exits[total[exits[0]] + around[exits] > total[exits] + 3]
    return ways, least_nm


def _apart_nm(a, b):
    return distance_nm(to_xyz(a), to_xyz(b))
