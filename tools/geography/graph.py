"""The mesh: corners, zone boundaries and channels, and the edges between them."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slowsteam.sea import passages, zones
from slowsteam.sea.mesh import SHARE_STEPS
from slowsteam.sea.obstacles import Obstacles
from slowsteam.sea.packed import pack_lines
from slowsteam.sea.sphere import distance_nm, to_lonlat, to_xyz
from tools.geography import sight, spanner
from tools.geography.sources import stage


def mesh(rings, channels):
    """The arrays of mesh.npz, and the number of the first channel node."""
    corner_index = sight.corner_index(rings)
    obstacles = Obstacles(rings, corner_index)
    ecas = [zone for zone in zones.built_in().values() if zone.water.in_eca]
    boundary = np.vstack([zone.crossing_points() for zone in ecas])
    boundary = to_lonlat(boundary[obstacles.is_open(boundary)])
    points = np.round(np.vstack([boundary, *channels.values()]), 6)
    is_open = obstacles.is_open(to_xyz(points))
    nodes = np.vstack([obstacles.corners, to_xyz(points)])
    corners = len(obstacles.corners)

    between_corners = sight.between_corners(rings)
    number = np.append(np.arange(corners), corners + np.flatnonzero(is_open))
    from_points = number[sight.from_points(rings, to_xyz(points[is_open]))]
    along, first = [], corners + len(boundary)
    for line in channels.values():
        along.append(first + np.column_stack([np.arange(len(line) - 1), np.arange(1, len(line))]))
        first += len(line)
    areas = [zone.area.wkb for zone in ecas]
    gates = [gate.line for gate in passages.built_in().values()]
    edges = np.vstack([between_corners, from_points, *along])
    touches = np.concatenate(
        [
            _touches(nodes[:corners], between_corners, areas, gates),
            _touches(nodes, edges[len(between_corners) :], areas, gates),
        ]
    )
    edges = np.unique(np.sort(edges[spanner.needed(nodes, edges, touches)], axis=1), axis=0)
    _check_joined(edges, len(nodes), corners + len(boundary), channels)

    a, b = nodes[edges[:, 0]], nodes[edges[:, 1]]
    nm = np.maximum(distance_nm(a, b), 1e-9)
    shares = {zone.key: zones.Zones([zone]).inside_nm(a, b) / nm for zone in ecas}
    print(f"{len(nodes):,} nodes, {len(edges):,} edges")
    arrays = {
        **pack_lines("rings", rings),
        "corner_steps": np.diff(corner_index, prepend=0).astype(np.int32),
        "points": points,
        "point_is_open": is_open,
        "edge_counts": np.bincount(edges[:, 0], minlength=len(nodes)).astype(np.int32),
        "edge_steps": np.diff(edges[:, 1], prepend=0).astype(np.int32),
        "edge_gates": passages.crossed_bits(a, b).astype(np.uint32),
        **{f"share_{k}": np.round(s * SHARE_STEPS).astype(np.uint16) for k, s in shares.items()},
    }
    return arrays, corners + len(boundary)


@stage
def _touches(nodes, edges, _areas, _gates):
    """Each edge's gates and zones as bits. The last two arguments key the stored result."""
    a, b = nodes[edges[:, 0]], nodes[edges[:, 1]]
    bits = passages.crossed_bits(a, b)
    for bit, zone in enumerate(zones.built_in().values(), start=32):
        if zone.water.in_eca:
            bits |= (zones.Zones([zone]).inside_nm(a, b) > 0).astype(np.int64) << bit
    return bits


def _check_joined(edges, count, first, channels):
    links = coo_array((np.ones(len(edges)), edges.T), shape=(count, count))
    _, part = connected_components(links, directed=False)
    for name, line in channels.items():
        if part[first] != np.bincount(part).argmax():
            raise SystemExit(f"{name} does not reach open water: draw it further out")
        first += len(line)
