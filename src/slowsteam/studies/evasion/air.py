"""Where SOx is emitted, on a grid, and how much of it reaches the shore."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from slowsteam.arrays import Floats, Ints
from slowsteam.model.evasion import Plume
from slowsteam.sea import coast
from slowsteam.sea.sphere import NM_PER_RADIAN, angle, compass, to_lonlat, to_xyz

CELLS_A_DEGREE = 20
_ROWS, _CORNER = 180 * CELLS_A_DEGREE + 1, np.array([180, 90])
_M_PER_RADIAN = 1852 * NM_PER_RADIAN
_CELL_M = _M_PER_RADIAN * np.radians(1 / CELLS_A_DEGREE)
_SHORE_NM, _SHORE_CELLS_A_DEGREE, _MOST_RECEPTORS = 100.0, 10, 400
# Briggs (1973), open country, with x in metres: sigma y = a x / sqrt(1 + x / 10,000), and
# sigma z = b x (1 + c x) ^ d. The figures are recalled, as a, b, c and d.
_BRIGGS = {
    "A": (0.22, 0.20, 0.0, 0.0),
    "B": (0.16, 0.12, 0.0, 0.0),
    "C": (0.11, 0.08, 0.0002, -0.5),
    "D": (0.08, 0.06, 0.0015, -0.5),
    "E": (0.06, 0.03, 0.0003, -1.0),
    "F": (0.04, 0.016, 0.0003, -1.0),
}
# From this spread, as a share of the mixing height, the plume fills the layer evenly.
_WELL_MIXED, _REFLECTIONS = 1.6, 4


class Grid(NamedTuple):
    """Tonnes in the numbered cells that have any."""

    cells: Ints
    tonnes: Floats

    @classmethod
    def of(cls, points: Floats, tonnes: Floats) -> "Grid":
        x, y = np.rint((to_lonlat(points) + _CORNER) * CELLS_A_DEGREE).astype(np.intp).T
        return cls(x % (360 * CELLS_A_DEGREE) * _ROWS + y, tonnes)

    @classmethod
    def summed(cls, grids: Sequence["Grid"]) -> "Grid":
        cells, tonnes = map(np.concatenate, zip(*grids, strict=True))
        cells, index = np.unique(cells, return_inverse=True)
        return cls(cells, np.bincount(index, tonnes).astype(float))

    @property
    def lonlat(self) -> Floats:
        return np.asarray(np.column_stack(np.divmod(self.cells, _ROWS)) / CELLS_A_DEGREE - _CORNER)


def receptors(sources: Floats, zone: shapely.Geometry) -> Floats:
    """Evenly spread points of the shore that is near both the sources and the zone."""
    shore = np.vstack(coast.rings(lambda lonlat: np.full(len(lonlat), 1.0)))
    shore = shore[np.unique(np.floor(shore * _SHORE_CELLS_A_DEGREE) @ [10_000, 1], True)[1]]
    xyz = to_xyz(shore)
    away = KDTree(sources).query(xyz, distance_upper_bound=_SHORE_NM / NM_PER_RADIAN)[0]
    xyz = xyz[np.isfinite(away)]
    shapely.prepare(zone)
    if (own := shapely.dwithin(zone, shapely.points(to_lonlat(xyz)), 0.1)).any():
        xyz = xyz[own]
    return xyz[:: len(xyz) // _MOST_RECEPTORS + 1]


def at_receptors(grids: Sequence[Grid], places: Floats, seconds: float, air: Plume) -> Floats:
    """Mean micrograms a cubic metre, as [grid, place], when each grid is emitted over the time."""
    every = Grid.summed(grids)
    ug_per_s = np.zeros((len(grids), len(every.cells)))
    for row, grid in zip(ug_per_s, grids, strict=True):
        row[np.searchsorted(every.cells, grid.cells)] = grid.tonnes * 1e12 / seconds
    sources, found = to_xyz(every.lonlat), np.zeros((len(grids), len(places)))
    for part in (slice(first, first + 1000) for first in range(0, len(sources), 1000)):
        found += ug_per_s[:, part] @ _dilution(sources[part], places, air)
    return found


def _dilution(sources: Floats, places: Floats, air: Plume) -> Floats:
    """The Gaussian plume, in seconds a cubic metre, as [source, place]."""
    apart_m = angle(sources[:, None], places) * _M_PER_RADIAN
    across = _BRIGGS[air.stability][0]
    # A cell's emission is spread over it, so none is nearer than this.
    downwind_m = np.maximum(apart_m, _CELL_M / 4)
    if air.wind_from_deg is None:
        # Every direction is as likely, so in the mean the plume is spread round a circle.
        per_m = 1 / (2 * np.pi * downwind_m)
    else:
        east, north = compass(places)
        bearing = np.arctan2(sources @ east.T, sources @ north.T)
        off = bearing - np.radians(air.wind_from_deg)
        downwind_m = np.maximum(apart_m * np.cos(off), _CELL_M / 4)
        sigma_m = np.hypot(across * downwind_m / np.sqrt(1 + downwind_m / 1e4), _CELL_M / 2)
        per_m = _normal(apart_m * np.sin(off), sigma_m) * (np.cos(off) > 0)
    table_m = np.geomspace(_CELL_M / 4, np.pi * _M_PER_RADIAN, 2000)
    by_height = np.interp(downwind_m, table_m, _by_height(table_m, air))
    return np.asarray(per_m * by_height / air.wind_m_per_s)


def _by_height(downwind_m: Floats, air: Plume) -> Floats:
    """The share of the plume in a metre of height at the receptor. Sea and lid reflect it."""
    _, b, c, d = _BRIGGS[air.stability]
    sigma_m, lid_m = b * downwind_m * (1 + c * downwind_m) ** d, air.mixing_height_m
    images_m = 2 * lid_m * np.arange(-_REFLECTIONS, _REFLECTIONS + 1)[:, None]
    heights_m = np.vstack([images_m + air.stack_m, images_m - air.stack_m])
    share = _normal(air.receptor_m - heights_m, sigma_m).sum(axis=0)
    return np.where(sigma_m > _WELL_MIXED * lid_m, 1 / lid_m, share)


def _normal(off: Floats, sigma: Floats) -> Floats:
    return np.asarray(np.exp(-((off / sigma) ** 2) / 2) / (np.sqrt(2 * np.pi) * sigma))
