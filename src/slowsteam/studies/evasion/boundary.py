"""The points by which a path may go round a zone, and which of them see each other."""

import numpy as np
from scipy.spatial import KDTree

from slowsteam.arrays import Bools, Floats, Ints
from slowsteam.sea.mesh import obstacles
from slowsteam.sea.outline import Outline
from slowsteam.sea.sphere import NM_PER_RADIAN, angle, between, compass, cross, dot, to_lonlat, unit
from slowsteam.sea.zones import SeaZone, Zones

_SPACING_NM, _SLIDING_STEPS = 4.0, 12
# Land that is further than this from the zone is not gone round.
_LAND_NM, _LONGEST_EDGE_NM = 40.0, 1500.0
_RAYS, _LOOKOUT_NM = 1440, 250.0


class Boundary:
    """Nodes are points just outside the zone, and then the corners of land beyond it.

    What is known of a node is found when a voyage first needs it, and kept for the next.
    """

    def __init__(self, zone: SeaZone) -> None:
        self.zones = Zones([zone])
        rings = zone.crossing_rings(_SPACING_NM)
        points, stops = np.vstack(rings), np.cumsum([len(ring) for ring in rings])
        self.on_ring = len(points)
        self._before, self._after = np.arange(self.on_ring) - 1, np.arange(self.on_ring) + 1
        starts = np.append(0, stops[:-1])
        self._before[starts], self._after[stops - 1] = stops - 1, starts
        corners = obstacles().corners
        away = KDTree(points).query(corners, distance_upper_bound=_LAND_NM / NM_PER_RADIAN)[0]
        self.nodes = np.vstack([points, corners[np.isfinite(away)]])
        self._usable = ~self.zones.contains(to_lonlat(self.nodes))
        self._is_checked = np.arange(len(self.nodes)) >= self.on_ring
        self._east, self._north = compass(self.nodes)
        # For each node that was looked from: its row of miles to land and to the zone, by bearing.
        self._row, self._depths_nm = (
            np.full(len(self.nodes), -1),
            np.zeros((0, 2, _RAYS), np.float16),
        )
        self._seen: dict[int, tuple[Ints, Floats]] = {}

    def usable(self, nodes: Ints) -> Bools:
        """Which nodes lie in open water, outside the zone."""
        if len(new := nodes[~self._is_checked[nodes]]):
            self._usable[new] &= obstacles().is_open(self.nodes[new])
            self._is_checked[new] = True
        return self._usable[nodes]

    def look_from(self, nodes: Ints) -> None:
        new = nodes[self._row[nodes] < 0]
        if len(self._seen) + len(new) > len(self._depths_nm):
            more = np.zeros((len(self._depths_nm) + len(new), 2, _RAYS), np.float16)
            self._depths_nm = np.concatenate([self._depths_nm, more])
        for node in new.tolist():
            here, self._row[node] = self.nodes[node], len(self._seen)
            land = obstacles().outline.near(here, _LOOKOUT_NM / NM_PER_RADIAN)
            zone = self.zones.outline.near(here, _LONGEST_EDGE_NM / NM_PER_RADIAN)
            nm = NM_PER_RADIAN * np.array([own.depths(here, _RAYS) for own in (land, zone)])
            self._depths_nm[len(self._seen)] = np.minimum(nm, np.roll(nm, -1, axis=1))
            self._seen[node] = self._in_sight(node, zone)

    def _in_sight(self, node: int, zone: Outline) -> tuple[Ints, Floats]:
        """Exactly, since a way between nodes nearly always grazes something."""
        here = self.nodes[node]
        near = self.nodes @ here > np.cos(_LONGEST_EDGE_NM / NM_PER_RADIAN)
        others = np.flatnonzero(near & self._usable & (np.arange(len(near)) != node))
        if node < self.on_ring:
            # What lies straight on past a neighbour is reached by way of it.
            beside = np.array([self._before[node], self._after[node]])
            ways = unit(cross(here, self.nodes[others])) @ unit(cross(here, self.nodes[beside])).T
            others = others[((ways < 1 - 1e-9) | (others[:, None] == beside)).all(axis=1)]
        others = others[zone.visible(here, self.nodes[others])]
        nm = angle(self.nodes[others], here) * NM_PER_RADIAN
        seen = self.seems_clear(np.array([node]), self.nodes[others], nm, nm < 0) & (
            nm < _LOOKOUT_NM
        )
        if not seen.all():
            land = obstacles().outline.near(here, nm[~seen].max() / NM_PER_RADIAN)
            seen[~seen] = land.visible(here, self.nodes[others[~seen]])
        return others[seen], nm[seen]

    def seems_clear(self, nodes: Ints, places: Floats, nm: Floats, outside: Bools) -> Bools:
        """By the rays either side: whether a node sees a place past land, and past the zone too."""
        east, north = (dot(places, own.take(nodes, 0)) for own in (self._east, self._north))
        ray = ((np.arctan2(east, north) / np.pi + 1) * _RAYS / 2).astype(np.intp) % _RAYS
        at, depths_nm = 2 * _RAYS * self._row[nodes] + ray, self._depths_nm.ravel()
        return np.asarray((nm < depths_nm[at]) & ~(outside & (nm > depths_nm[at + _RAYS])))

    def edges(self, nodes: Ints) -> tuple[Ints, Ints, Floats]:
        """The clear ways between the nodes, by position among them, and their miles."""
        rows = [self._seen[node] for node in nodes.tolist()]
        position = np.full(len(self.nodes), -1)
        position[nodes] = np.arange(len(nodes))
        tails = np.repeat(np.arange(len(nodes)), [len(heads) for heads, _ in rows])
        heads, nm = (np.concatenate(part) for part in zip(*rows, strict=True))
        heads = position[heads]
        return tails[heads >= 0], heads[heads >= 0], nm[heads >= 0]

    def beside(self, node: int) -> Floats:
        """Points of the boundary between a node and its two neighbours."""
        ends = self.nodes[[self._before[node], self._after[node]]].repeat(_SLIDING_STEPS, axis=0)
        shares = np.tile(np.arange(_SLIDING_STEPS) / _SLIDING_STEPS, 2)
        return between(self.nodes[node], ends, shares)
