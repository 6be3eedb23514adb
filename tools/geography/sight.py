"""Every straight track between two nodes that a shortest path could use."""

import multiprocessing

import numpy as np

from slowsteam.sea.obstacles import Obstacles
from tools.geography.sources import stage

_shared = {}


@stage
def corner_index(rings):
    return Obstacles(rings).corner_index


@stage
def between_corners(rings):
    """Pairs of corners that see each other along a tangent of both."""
    obstacles = _shared["obstacles"] = Obstacles(rings, corner_index(rings))
    return _pairs(_from_corner, len(obstacles.corners))


@stage
def from_points(rings, points):
    """Pairs of a point in open water and what it sees. Points are numbered after the corners."""
    obstacles = _shared["obstacles"] = Obstacles(rings, corner_index(rings))
    _shared["nodes"] = np.vstack([obstacles.corners, points])
    pairs = _pairs(_from_point, len(points))
    pairs[:, 0] += len(obstacles.corners)
    return pairs


def _pairs(search, count):
    with multiprocessing.get_context("fork").Pool() as pool:
        seen = pool.map(search, range(count), chunksize=50)
    first = np.repeat(np.arange(count, dtype=np.int32), [len(s) for s in seen])
    return np.column_stack([first, np.concatenate(seen).astype(np.int32)])


def _from_corner(corner):
    obstacles = _shared["obstacles"]
    here = obstacles.corners[corner]
    others = obstacles.tangent_corners(here)
    others = others[others > corner]
    others = others[obstacles.leaves_at_tangent(corner, obstacles.corners[others])]
    return others[obstacles.outline.visible(here, obstacles.corners[others])]


def _from_point(point):
    obstacles, nodes = _shared["obstacles"], _shared["nodes"]
    corners = len(obstacles.corners)
    here = nodes[corners + point]
    others = np.concatenate([obstacles.tangent_corners(here), corners + np.arange(point)])
    return others[obstacles.outline.visible(here, nodes[others])]
