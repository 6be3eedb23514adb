"""How a ship gets from a berth, or any position near land, out to the mesh."""

import functools
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.errors import InputError
from slowsteam.sea import coast
from slowsteam.sea.mesh import Mesh, packed
from slowsteam.sea.obstacles import OPEN_OCEAN
from slowsteam.sea.packed import unpack_lines
from slowsteam.sea.ports import gazetteer
from slowsteam.sea.sphere import (
    NM_PER_RADIAN,
    along_nm,
    between,
    densify,
    distance_nm,
    to_xyz,
    unit,
)

_AT_BERTH_NM = 0.5
_SEARCH_NM = 60.0
_BY_A_PORT_NM = 5.0
_INLAND_NM, _MOST_INLAND_NM = 2.0, 20.0
_JOIN_PENALTY, _LAND_PENALTY = 1.0, 10.0
_MOST_JOINS, _MOST_EXITS = 400, 5
# A further way out may be this much longer than the best, and must save this much somewhere.
_MOST_EXTRA_NM, _LEAST_SAVING_NM = 25.0, 2.0
_JOIN_NM = 0.6


class Exit(NamedTuple):
    """A line that ends in open water, or at the given node of a channel."""

    line: Floats
    node: int = -1


def exits(lonlat: tuple[float, float], mesh: Mesh) -> list[Exit]:
    here = to_xyz(lonlat)
    port, away_nm = gazetteer().nearest(lonlat)
    if mesh.obstacles.is_open(here[None])[0]:
        return [Exit(here[None])]
    if away_nm < _AT_BERTH_NM:
        return [Exit(np.vstack([here, way.line[1:]]), way.node) for way in _of_ports()[port.row]]
    return _nearest_ways(here, mesh)


@functools.lru_cache(4096)
def is_inland(lonlat: tuple[float, float]) -> bool:
    """Whether a position lies well back from the shore, and by no port."""
    if gazetteer().nearest(lonlat)[1] < _BY_A_PORT_NM:
        return False
    here = to_xyz(lonlat)
    return bool(
        coast.outline().encloses(np.vstack([here, _around(here, _INLAND_NM)]), OPEN_OCEAN).all()
    )


def shortcut(start: Floats, end: Floats) -> Floats | None:
    """The line between two berths whose ways out meet, as two ports on one river do."""
    if min(len(start), len(end)) < 2 or distance_nm(start[0], end[0]) > 2000:
        return None
    a, b = densify(start, _JOIN_NM / 2), densify(end, _JOIN_NM / 2)
    i, j = np.nonzero(a @ b.T > np.cos(_JOIN_NM / NM_PER_RADIAN))
    if not len(i):
        return None
    best = (along_nm(a)[i] + along_nm(b)[j] + distance_nm(a[i], b[j])).argmin()
    return np.vstack([a[: i[best] + 1], b[j[best] :: -1]])


@functools.cache
def _of_ports() -> list[list[Exit]]:
    arrays = packed()
    ways: list[list[Exit]] = [[] for _ in gazetteer().ports]
    lines = unpack_lines("exits", arrays)
    xyz = np.split(to_xyz(np.vstack(lines)), np.cumsum(arrays["exits_counts"])[:-1])
    for line, port, node in zip(xyz, arrays["exit_ports"], arrays["exit_nodes"], strict=True):
        ways[port].append(Exit(line, int(node)))
    return ways


@functools.cache
def _fairways() -> tuple[Floats, Ints, list[Exit]]:
    """Points along every port's ways out, and the way that each is on."""
    ways = [way for ways in _of_ports() for way in ways if len(way.line) > 1]
    ways = [Exit(densify(way.line, 1.0), way.node) for way in ways]
    owner = np.repeat(np.arange(len(ways)), [len(way.line) for way in ways])
    return np.vstack([way.line for way in ways]), owner, ways


def _nearest_ways(here: Floats, mesh: Mesh) -> list[Exit]:
    """The best way out with land counted dear, and the best ones that lead elsewhere."""
    found = _ways_near(here, mesh)
    if found:
        joins, ends = (np.array([way.line[i] for way in found]) for i in (0, -1))
        land_nm, join_nm = _land_nm(here, joins), distance_nm(here, joins)
        total_nm = join_nm + np.array([along_nm(way.line)[-1] for way in found])
        # A traced approach is worth more than a straight line that may cross a shoal.
        score = total_nm + _JOIN_PENALTY * join_nm + _LAND_PENALTY * land_nm
        kept = [int(score.argmin())]
        rivals = (land_nm <= land_nm[kept] + _JOIN_NM) & (score < score[kept] + _MOST_EXTRA_NM)
        while len(kept) < _MOST_EXITS:
            around_nm = total_nm[kept[-1]] + distance_nm(ends[kept[-1]], ends)
            rivals &= around_nm > total_nm + _LEAST_SAVING_NM
            if not rivals.any():
                break
            kept.append(int(np.where(rivals, score, np.inf).argmin()))
        if land_nm[kept[0]] <= _MOST_INLAND_NM:
            return [Exit(np.vstack([here, found[i].line]), found[i].node) for i in kept]
    raise InputError(
        "is on land, or in water that ships do not reach. Check that latitude comes first, "
        "and that south and west are negative."
    )


def _ways_near(here: Floats, mesh: Mesh) -> list[Exit]:
    """Open water all round, and the nearest points of channels and of ports' approaches."""
    near = np.cos(_SEARCH_NM / NM_PER_RADIAN)
    in_channel = np.setdiff1d(
        np.arange(len(mesh.obstacles.corners), len(mesh.nodes)), mesh.waypoints
    )
    found = [
        Exit(mesh.nodes[[n]], int(n)) for n in in_channel[mesh.nodes[in_channel] @ here > near]
    ]
    points, owner, ways = _fairways()
    for index in np.flatnonzero(points @ here > near):
        way = ways[owner[index]]
        found.append(Exit(way.line[index - np.searchsorted(owner, owner[index]) :], way.node))
    found.sort(key=lambda way: -way.line[0] @ here)
    return [Exit(point[None]) for point in _open_water_around(here, mesh)] + found[:_MOST_JOINS]


def _around(here: Floats, nm: float) -> Floats:
    east = unit(np.cross([1e-9, 0.0, 1.0], here))
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
    heading = np.cos(turn) * east + np.sin(turn) * np.cross(here, east)
    return unit(here + heading * nm / NM_PER_RADIAN)


def _open_water_around(here: Floats, mesh: Mesh) -> Floats:
    ends = _around(here, _SEARCH_NM)
    ray, fraction, _ = mesh.obstacles.outline.crossings(np.broadcast_to(here, ends.shape), ends)
    points = between(here, ends[ray], fraction + 0.2 / _SEARCH_NM)
    return points[mesh.obstacles.is_open(points)]


def _land_nm(here: Floats, ends: Floats) -> Floats:
    ashore = coast.outline().encloses(here[None], OPEN_OCEAN)[0]
    arc, fraction, _ = coast.outline().crossings(np.broadcast_to(here, ends.shape), ends)
    shares = []
    for index in range(len(ends)):
        cuts = np.concatenate([[0], np.sort(fraction[arc == index]), [1]])
        shares.append(np.diff(cuts)[0 if ashore else 1 :: 2].sum())
    return np.array(shares, dtype=np.float64) * distance_nm(here, ends)
