"""Lines on the sphere that a ship's track may cross: shores, zone boundaries and gates."""

from collections.abc import Iterable

import numpy as np

from slowsteam.arrays import Bools, Floats, Ints, expand_ranges
from slowsteam.sea.sphere import angle, cap, dot, unit

_CHUNK_SEGMENTS = 16
# Near shores hide most targets, so far ones are tested only against the rays that are left.
_SHELLS_RADIAN = (0.01, 0.08, 0.4, 1.0, np.inf)


class Outline:
    """Great-circle segments, indexed in short runs that each fit inside a small cap."""

    def __init__(self, lines: Iterable[Floats]) -> None:
        lines = list(lines)
        self.start = np.vstack([line[:-1] for line in lines])
        self.end = np.vstack([line[1:] for line in lines])
        self._normal = np.cross(self.start, self.end)
        counts = np.array([len(line) - 1 for line in lines])
        _, position = expand_ranges(np.zeros_like(counts), counts)
        opens_chunk = position % _CHUNK_SEGMENTS == 0
        self._first = np.flatnonzero(opens_chunk)
        self._stop = np.append(self._first[1:], len(self.start))
        self._centre = unit(np.add.reduceat(self.start + self.end, self._first))
        centre = self._centre[np.cumsum(opens_chunk) - 1]
        reach = np.maximum(angle(centre, self.start), angle(centre, self.end))
        self._radius = np.maximum.reduceat(reach, self._first) + 1e-7

    def visible(self, origin: Floats, targets: Floats) -> Bools:
        """Which targets the origin reaches along a great circle without crossing the outline.

        Seen from the origin, every such arc is a ray with one bearing. A segment can block only
        the rays between the bearings of its ends, and sorting finds those.
        """
        east = unit(np.cross([1e-9, 0.0, 1.0], origin))
        north = np.cross(origin, east)

        def bearing(points: Floats) -> Floats:
            radians: Floats = np.arctan2(points @ east, points @ north)
            return radians

        bearings = bearing(targets)
        live = np.argsort(bearings)
        cosine = targets @ origin
        away = np.arccos(np.clip(self._centre @ origin, -1, 1))
        near = away - self._radius
        inner = -np.inf
        for outer in _SHELLS_RADIAN:
            rays = live[cosine[live] < np.cos(max(inner, 0))] if inner > 0 else live
            if not len(rays):
                break
            # A second turn lets an interval run past 180 degrees.
            turns = np.concatenate([bearings[rays], bearings[rays] + 2 * np.pi])
            chunks = np.flatnonzero((near > inner) & (near <= outer))
            ratio = np.sin(self._radius[chunks]) / np.maximum(np.sin(away[chunks]), 1e-12)
            half = np.where(ratio < 1, np.arcsin(np.minimum(ratio, 1)), np.pi)
            low, high = _rays_within(turns, bearing(self._centre[chunks]) - half, 2 * half)
            chunks = chunks[high > low]
            _, segments = expand_ranges(self._first[chunks], self._stop[chunks])
            begin = bearing(self.start[segments])
            sweep = (bearing(self.end[segments]) - begin + np.pi) % (2 * np.pi) - np.pi
            which, ray = expand_ranges(
                *_rays_within(turns, begin + np.minimum(sweep, 0) - 1e-12, np.abs(sweep) + 2e-12)
            )
            normal = self._normal[segments]
            facing = normal * np.sign(normal @ origin)[:, None]
            ray = rays[ray % len(rays)]
            blocked = np.zeros(len(targets), dtype=bool)
            blocked[ray[dot(facing[which], targets[ray]) < 0]] = True
            live = live[~blocked[live]]
            inner = outer
        seen = np.zeros(len(targets), dtype=bool)
        seen[live] = True
        return seen

    def crossings(self, a: Floats, b: Floats) -> tuple[Ints, Floats, Ints]:
        """Where the arcs from ``a[i]`` to ``b[i]`` cross the outline.

        Returns, for each crossing, the arc, the fraction of the way along it, and the segment.
        """
        chunks = np.arange(len(self._first))
        if len(a):
            centre, radius = cap(np.vstack([a, b]))
            if radius < np.pi:
                chunks = chunks[
                    np.arccos(np.clip(self._centre @ centre, -1, 1)) <= radius + self._radius
                ]
        batch = max(1, 2_000_000 // max(len(chunks), 1))
        found = []
        for offset in range(0, max(len(a), 1), batch):
            part = slice(offset, offset + batch)
            arc, fraction, segment = self._crossings(a[part], b[part], chunks)
            found.append((arc + offset, fraction, segment))
        arcs, fractions, segments = zip(*found, strict=True)
        return np.concatenate(arcs), np.concatenate(fractions), np.concatenate(segments)

    def encloses(self, points: Floats, outside: Floats) -> Bools:
        """Which points lie to the left of a ring, given one point that lies to the left of none."""
        arc, _, segment = self.crossings(np.broadcast_to(outside, points.shape), points)
        enters = -np.sign(self._normal[segment] @ outside)
        return np.bincount(arc, enters, minlength=len(points)) > 0

    def _crossings(self, a: Floats, b: Floats, chunks: Ints) -> tuple[Ints, Floats, Ints]:
        normal = unit(np.cross(a, b))
        length = angle(a, b)
        arc, chunk = np.nonzero(np.abs(normal @ self._centre[chunks].T) <= self._radius[chunks])
        chunk = chunks[chunk]
        close = angle(unit(a + b)[arc], self._centre[chunk]) <= (
            length[arc] / 2 + self._radius[chunk]
        )
        arc, chunk = arc[close], chunk[close]
        pair, segment = expand_ranges(self._first[chunk], self._stop[chunk])
        arc = arc[pair]
        before, after = dot(normal[arc], self.start[segment]), dot(normal[arc], self.end[segment])
        straddles = (before > 0) != (after > 0)
        arc, segment = arc[straddles], segment[straddles]
        point = self.start[segment] * np.abs(after[straddles, None]) + self.end[segment] * np.abs(
            before[straddles, None]
        )
        ahead = np.arctan2(dot(point, np.cross(normal[arc], a[arc])), dot(point, a[arc]))
        on_arc = (ahead >= 0) & (ahead <= length[arc])
        return arc[on_arc], ahead[on_arc] / length[arc[on_arc]], segment[on_arc]


def _rays_within(turns: Floats, begin: Floats, width: Floats) -> tuple[Ints, Ints]:
    begin = (begin + np.pi) % (2 * np.pi) - np.pi
    return np.searchsorted(turns, begin), np.searchsorted(turns, begin + width, side="right")
