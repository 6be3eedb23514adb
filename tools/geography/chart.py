"""A local raster of water, shore and land, and the cheapest way across it."""

import functools
import heapq

import numba
import numpy as np
import shapely
from PIL import Image, ImageDraw
from scipy import ndimage

from tools.geography.sources import gshhg

# The cost of a mile. Land is dear but passable, since docks and dredged cuts are not in the data.
WATER, SHALLOWS, RIVER, SHORE, LAND = 1.0, 1.5, 2.0, 10.0, 60.0


class Layer:
    """Shapes cut into tiles on demand, since a continent has a million points."""

    def __init__(self, shapes):
        self._shapes = np.asarray(shapes)
        self._tree = shapely.STRtree(self._shapes)
        self._tile = functools.cache(self._cut)

    def _cut(self, west, south, size):
        box = (west, south, west + size, south + size)
        if size == 10:
            shapes = self._shapes[self._tree.query(shapely.box(*box))]
        else:
            shapes = self._tile(west // 10 * 10, south // 10 * 10, 10)
        parts = shapely.get_parts(shapely.clip_by_rect(shapes, *box))
        return parts[np.argsort(-shapely.area(shapely.envelope(parts)))]

    def draw(self, chart, pen, value, hole=None):
        west, south, east, north = np.floor(chart.bounds).astype(int)
        for lon in range(west, east + 1):
            wrapped = (lon + 180) % 360 - 180
            for lat in range(south, min(north + 1, 90)):
                for shape in self._tile(wrapped, lat, 1):
                    filled = shape.geom_type == "Polygon"
                    for i, line in enumerate(shapely.get_rings(shape) if filled else [shape]):
                        points = shapely.get_coordinates(line) + np.array([lon - wrapped, 0])
                        pixels = np.round(chart.pixels(points)).ravel().tolist()
                        if len(pixels) > 2:
                            (pen.polygon if filled else pen.line)(pixels, hole if i else value)


@functools.cache
def layers():
    rings = {1: [], 2: [], 3: []}
    for level, points in gshhg("gshhs", "f"):
        if level in rings and len(points) > 3:
            rings[level].append(points)
    filled = {level: Layer([shapely.Polygon(r) for r in rs]) for level, rs in rings.items()}
    shores = Layer([shapely.LineString(r) for rs in rings.values() for r in rs])
    rivers = Layer([shapely.LineString(r) for _, r in gshhg("rivers", "f") if len(r) > 1])
    return [
        (filled[1], LAND),
        (filled[2], WATER),
        (filled[3], LAND),
        (shores, SHORE),
        (rivers, RIVER),
    ]


class Chart:
    def __init__(self, centre, reach_nm, cell_nm):
        self.cell_nm = cell_nm
        self.side = 2 * round(reach_nm / cell_nm) + 1
        self._cell_deg = cell_nm / 60 / np.array([np.cos(np.radians(centre[1])), 1])
        self._origin = np.asarray(centre) - self._cell_deg * (self.side // 2)
        self.bounds = np.concatenate([self._origin, self._origin + self._cell_deg * self.side])
        image = Image.new("F", (self.side, self.side), WATER)
        for layer, cost in layers():
            layer.draw(self, ImageDraw.Draw(image), cost, WATER)
        cost = np.array(image)
        cost[ndimage.binary_dilation(cost > WATER, iterations=2) & (cost == WATER)] = SHALLOWS
        self.cost = cost.ravel()

    def mask(self, layer):
        image = Image.new("L", (self.side, self.side))
        layer.draw(self, ImageDraw.Draw(image), 1, 0)
        return np.array(image, dtype=bool).ravel()

    def pixels(self, lonlat):
        return (lonlat - self._origin) / self._cell_deg

    def cell(self, lonlat):
        column, row = np.round(self.pixels(np.asarray(lonlat))).astype(int)
        return row * self.side + column

    def lonlat(self, cells):
        return self._origin + np.column_stack(np.divmod(cells, self.side)[::-1]) * self._cell_deg

    def spread(self, source, goal, slack_nm=0.0, cost=None):
        """Cost from a cell, in miles of water, until ``slack_nm`` past the first goal cell."""
        cost = self.cost if cost is None else cost
        total, previous = _spread(cost, self.side, source, goal, slack_nm / self.cell_nm)
        return total * self.cell_nm, previous

    def trace(self, previous, cell):
        cells = [cell]
        while previous[cells[-1]] >= 0:
            cells.append(previous[cells[-1]])
        return np.array(cells[::-1])

    def land_nm(self, cells):
        return (self.cost[cells] == LAND).sum() * self.cell_nm

    def straightened(self, cells):
        """The path without the raster's zigzag."""
        return self.lonlat(cells[_corners(self.cost, self.side, cells)])


@numba.njit(cache=True)
def _spread(cost, side, source, goal, slack):
    total = np.full(len(cost), np.inf)
    previous = np.full(len(cost), -1)
    total[source] = 0.0
    queue = [(0.0, source)]
    limit = np.inf
    while queue:
        reached, cell = heapq.heappop(queue)
        if reached > limit:
            break
        if reached > total[cell]:
            continue
        if goal[cell]:
            limit = min(limit, reached + slack)
            continue
        row, column = divmod(cell, side)
        for r in range(max(row - 1, 0), min(row + 2, side)):
            for c in range(max(column - 1, 0), min(column + 2, side)):
                other = r * side + c
                step = np.hypot(r - row, c - column) * (cost[cell] + cost[other]) / 2
                if reached + step < total[other]:
                    total[other], previous[other] = reached + step, cell
                    heapq.heappush(queue, (reached + step, other))
    total[total > limit] = np.inf
    return total, previous


@numba.njit(cache=True)
def _corners(cost, side, cells):
    rows, columns = cells // side, cells % side
    kept = [0]
    while kept[-1] < len(cells) - 1:
        first = kept[-1]
        best, winding = first + 1, 0.0
        for last in range(first + 1, min(first + 150, len(cells))):
            step = np.hypot(rows[last] - rows[last - 1], columns[last] - columns[last - 1])
            winding += step * (cost[cells[last]] + cost[cells[last - 1]]) / 2
            rise, run = rows[last] - rows[first], columns[last] - columns[first]
            samples = 2 * max(abs(rise), abs(run))
            straight = 0.0
            for k in range(samples):
                share = (k + 0.5) / samples
                row, column = round(rows[first] + share * rise), round(columns[first] + share * run)
                straight += cost[row * side + column]
            if straight * np.hypot(rise, run) / samples <= winding + 0.5:
                best = last
        kept.append(best)
    return np.array(kept)
