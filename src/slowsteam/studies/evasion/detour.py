"""The cheapest way round a zone from an observed track: the paper's three rules on any shape.

Costs are in miles outside the zone, less the miles made good along the track. An edge counts at
least the miles that it makes good (eq. 6), so nothing is gained by straightening the track. Edges
are sifted by bearing, and tested exactly only when a cheapest path uses them.
"""

import itertools

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from slowsteam.arrays import Bools, Floats, Ints
from slowsteam.sea.sphere import NM_PER_RADIAN, angle, cross, distance_nm, dot, to_lonlat, unit
from slowsteam.studies.evasion.boundary import Boundary
from slowsteam.studies.evasion.course import MOST_DETOUR_NM, Course

# Of two paths that cost the same, the one that keeps to the track for longer is taken.
_OFF_TRACK = 1e-4
_TOUCH_NM, _SLIVER_NM, _STATION_NM, _STRAIGHT_NM = 0.01, 0.4, 3.0, 1e-6
_MOST_STATIONS, _FIRST_TESTS, _SINGLE_TRIES = 150, 30, 2


class Pieces:
    """A line's miles inside the zone, from its start to each point where it crosses."""

    def __init__(self, line: Floats, boundary: Boundary) -> None:
        _, nm, middles = boundary.zones.cut(line[:-1], line[1:])
        inside = boundary.zones.contains(middles)
        firsts = np.flatnonzero(np.append(True, inside[1:] != inside[:-1]))
        self.inside, nm = inside[firsts], np.add.reduceat(nm, firsts)
        self.along_nm = np.append(0, np.cumsum(nm))
        self.inside_nm = np.append(0, np.cumsum(nm * self.inside))
        self.nm, self.eca_nm = float(self.along_nm[-1]), float(self.inside_nm[-1])


def detour(
    course: Course, observed: Pieces, boundary: Boundary, weight: float, least_nm: float
) -> tuple[Floats, Pieces] | None:
    """The evading line, if it saves so much when a mile inside counts ``weight`` miles."""
    if (weight - 1) * observed.eca_nm <= least_nm:
        return None
    # Rule 3: out once and in once, or no more often than the track itself.
    most_spans = max(int((~observed.inside).sum()), 1)
    for midway in (True, False)[: 1 + (most_spans > 1)]:
        line = _Search(course, observed, boundary, weight).best(least_nm, midway)
        if line is None:
            return None
        pieces = Pieces(line, boundary)
        if (np.diff(pieces.along_nm)[~pieces.inside] > _SLIVER_NM).sum() <= most_spans:
            return line, pieces
    return None


class _Search:
    """Stations are points of the track. Each is in the graph twice: before a detour, and after."""

    def __init__(self, course: Course, observed: Pieces, boundary: Boundary, weight: float) -> None:
        self._course, self._boundary, self._weight = course, boundary, weight
        inside = boundary.zones.contains(to_lonlat(course.points))
        self._at = at = _stations(course, observed, inside)
        self._inside, self._along = inside[at], course.along[at]
        true_nm = course.true_along_nm[at]
        self._so_far = (weight - 1) * np.interp(true_nm, observed.along_nm, observed.inside_nm)
        crossings_nm = observed.along_nm[1:-1]
        self._is_first = self._inside & (true_nm <= crossings_nm.min(initial=np.inf))
        self._is_last = self._inside & (true_nm >= crossings_nm.max(initial=-1))
        self._nodes, self._node_along, self._nearest, self._side = self._seaward_nodes(
            observed.eca_nm, inside
        )
        stations = course.points[at]
        self._places = np.vstack([stations, stations, boundary.nodes[self._nodes]])

    def best(self, least_nm: float, midway: bool) -> Floats | None:
        """With ``midway``, a detour may also begin or end where the track is passing through."""
        # Sliding along the boundary gains a little, so a path just short of paying is still wanted.
        limit = self._so_far[-1] - least_nm / 2
        if not len(self._nodes) or (edges := self._edges(limit, midway)) is None:
            return None
        tails, heads, cost = edges
        count, size = len(self._at), len(self._places)
        untested, end = np.maximum(tails, heads) >= 2 * count, 2 * count - 1
        graph = _Graph(tails, heads, size)
        for tries in itertools.count():
            reach, previous = graph.reach(cost, 0, limit)
            if reach[end] > limit:
                break
            path = [end]
            while path[-1]:
                path.append(int(previous[path[-1]]))
            path.reverse()
            used = graph.edges(np.array(path[:-1]), np.array(path[1:]))
            used = used[np.maximum(tails, heads)[used] >= 2 * count]
            slid = self._slid(path)
            if self._is_clear(tails[used], heads[used], slid).all():
                return self._line(path, slid)
            wanted = used[untested[used]]
            if tries >= _SINGLE_TRIES:
                # The next best edges are tested along with these, since many may fail alike.
                through = (
                    reach[tails]
                    + cost
                    + _Graph(heads, tails, size).reach(cost, end, limit)[0][heads]
                )
                rivals = np.flatnonzero(untested & (through <= limit))
                most = _FIRST_TESTS * 2 ** min(tries - _SINGLE_TRIES, 10)
                wanted = np.union1d(wanted, rivals[np.argsort(through[rivals])[:most]])
            cost[wanted[~self._is_clear(tails[wanted], heads[wanted], self._places)]] = np.inf
            untested[wanted] = False
            if np.isfinite(cost[used]).all():
                return self._line(path, self._places)
        return None

    def _seaward_nodes(self, eca_nm: float, inside: Bools) -> tuple[Ints, Floats, Ints, Floats]:
        """Rule 1: the nodes on the seaward side, and near enough that a detour there could pay."""
        course, nodes = self._course, self._boundary.nodes
        saving_nm, length_nm = (self._weight - 1) * eca_nm, min(course.along[-1], eca_nm + 1000)
        reach = (
            min(np.sqrt(saving_nm * (2 * length_nm + saving_nm)) / 2, MOST_DETOUR_NM)
            / NM_PER_RADIAN
        )
        near = np.flatnonzero(nodes @ course.centre >= np.cos(min(course.radius + reach, np.pi)))
        cosines = nodes[near] @ course.points.T
        kept = cosines.max(axis=1) >= np.cos(reach)
        kept[kept] = self._boundary.usable(near[kept])
        near, cosines = near[kept], cosines[kept]
        if not len(near):
            return near, np.zeros(0), near, np.zeros(0)
        nearest = cosines.argmax(axis=1)
        along, side = course.abeam(nodes[near], nearest)
        # With no land near, seaward is toward the nearest boundary.
        toward = np.sign(side[cosines[:, inside].argmax(axis=0)].sum())
        kept = side * np.nan_to_num(course.seaward, nan=toward)[nearest] >= 0
        order = np.flatnonzero(kept)[np.argsort(along[kept], kind="stable")]
        return near[order], along[order], nearest[order], side[order]

    def _edges(self, limit: float, midway: bool) -> tuple[Ints, Ints, Floats] | None:
        """Every edge that could be on a path within the limit, as tails, heads and costs."""
        count, inside = len(self._at), self._inside
        stations, nodes = self._places[:count], self._places[2 * count :]
        nm = NM_PER_RADIAN * np.sqrt(np.maximum(2 - 2 * stations @ nodes.T, 0))
        nm *= 1 + (nm / NM_PER_RADIAN) ** 2 / 24  # From the chord to the arc.
        ahead = self._node_along - self._along[:, None]
        weights = np.where(inside, self._weight, 1.0)[:, None]
        out = weights * np.maximum(nm, ahead) - ahead + _OFF_TRACK * nm
        home = weights * np.maximum(nm, -ahead) + ahead + _OFF_TRACK * nm
        between = inside & ~self._is_first & ~self._is_last
        out[inside & ~self._is_first & ~(between & midway)] = np.inf
        home[inside & ~self._is_last & ~(between & midway)] = np.inf
        for costs in (out, home):
            costs[np.ix_(inside, self._nodes >= self._boundary.on_ring)] = np.inf
        leaving = out + self._so_far[:, None]
        joining = home + (self._so_far[-1] - self._so_far)[:, None]
        before = np.minimum.accumulate(leaving.min(axis=0))
        after = np.minimum.accumulate(joining.min(axis=0)[::-1])[::-1]
        if (before + after).min() > limit:
            return None
        useful = np.flatnonzero(before + after <= limit)
        self._boundary.look_from(self._nodes[useful])
        start, first = self._sifted(leaving + after <= limit, nm)
        end, last = self._sifted(joining + before <= limit, nm)
        a, b, outer_nm = self._boundary.edges(self._nodes[useful])
        a, b = useful[a], useful[b]
        made = self._node_along[b] - self._node_along[a]
        outer = np.maximum(outer_nm - made, 0) + _OFF_TRACK * outer_nm + 1e-9
        kept = before[a] + outer + after[b] <= limit
        passed = np.searchsorted(self._along[~inside], self._node_along)
        if len(by := np.flatnonzero(kept & (passed[a] != passed[b]))):
            kept[by[self._crossing_track(nodes[a[by]], nodes[b[by]])]] = False

        each, steps = np.arange(count), np.diff(self._so_far) + 1e-12
        again = each[~self._is_first & ~self._is_last]
        parts = (
            (each[:-1], each[1:], steps),
            (count + each[:-1], count + each[1:], steps),
            (each, count + each, np.full(count, 1e-12)),
            (count + again, again, np.full(len(again), 1e-12)),
            (start, 2 * count + first, out[start, first]),
            (2 * count + last, count + end, home[end, last]),
            (2 * count + a[kept], 2 * count + b[kept], outer[kept]),
        )
        tails, heads, cost = map(np.concatenate, zip(*parts, strict=True))
        return tails, heads, cost

    def _sifted(self, wanted: Bools, nm: Floats) -> tuple[Ints, Ints]:
        """The wanted pairs of a station and a node, less those that seem blocked."""
        station, node = np.nonzero(wanted)
        places, outside = self._places.take(station, 0), ~self._inside[station]
        kept = self._boundary.seems_clear(self._nodes[node], places, nm[wanted], outside)
        station, node = station[kept], node[kept]
        places = self._places.take(2 * len(self._at) + node, 0)
        kept = self._course.keeps_to_side(
            self._at[station], places, self._nearest[node], self._side[node]
        )
        return station[kept], node[kept]

    def _is_clear(self, tails: Ints, heads: Ints, places: Floats) -> Bools:
        a, b = places[tails], places[heads]
        station = np.minimum(tails, heads)
        is_inner = (station < 2 * len(self._at)) & self._inside[station % len(self._at)]
        inside_nm = self._boundary.zones.inside_nm(a, b)
        clear = np.where(
            is_inner, distance_nm(a, b) - inside_nm < _SLIVER_NM, inside_nm < _TOUCH_NM
        )
        clear[self._course.land.crossings(a, b)[0]] = False
        clear[self._crossing_track(a, b)] = False
        return clear

    def _crossing_track(self, a: Floats, b: Floats) -> Ints:
        arc, share, _ = self._course.outline.crossings(a, b)
        from_end_nm = np.minimum(share, 1 - share) * angle(a[arc], b[arc]) * NM_PER_RADIAN
        return arc[from_end_nm > _TOUCH_NM]

    def _slid(self, path: list[int]) -> Floats:
        """Rule 2: the places, with each crossing moved to where the path meets it at the angle."""
        count, places = len(self._at), self._places.copy()
        is_inner = [vertex < 2 * count and bool(self._inside[vertex % count]) for vertex in path]
        for index, vertex in enumerate(path):
            if vertex >= 2 * count and (is_inner[index - 1] or is_inner[index + 1]):
                points = self._boundary.beside(self._nodes[vertex - 2 * count])
                weights = [self._weight if is_inner[index + way] else 1 for way in (-1, 1)]
                cost = angle(points[:, None], places[[path[index - 1], path[index + 1]]]) @ weights
                places[vertex] = points[cost.argmin()]
        return places

    def _line(self, path: list[int], places: Floats) -> Floats:
        count, at, points = len(self._at), self._at.tolist(), self._course.points
        numbers = [0]
        for tail, head in itertools.pairwise(path):
            if max(tail, head) < 2 * count:
                numbers += range(at[tail % count] + 1, at[head % count] + 1)
            else:
                numbers.append(len(points) + head)
        line = np.vstack([points, places])[numbers]
        off = dot(line[1:-1], unit(cross(line[:-2], line[2:]))) * NM_PER_RADIAN
        return np.asarray(line[np.concatenate([[True], np.abs(off) > _STRAIGHT_NM, [True]])])


class _Graph:
    """Edges in a fixed order, whose costs change from one search to the next."""

    def __init__(self, tails: Ints, heads: Ints, size: int) -> None:
        self._size, codes = size, tails * size + heads
        self._order = np.argsort(codes)
        self._codes = codes[self._order]
        starts = np.searchsorted(self._codes, np.arange(size + 1) * size)
        parts = np.ones(len(codes)), heads[self._order].astype(np.int32), starts.astype(np.int32)
        self._matrix = csr_array(parts, shape=(size, size))

    def reach(self, cost: Floats, source: int, limit: float) -> tuple[Floats, np.ndarray]:
        self._matrix.data = cost[self._order]
        found = dijkstra(self._matrix, indices=[source], return_predecessors=True, limit=limit)
        return found[0][0], found[1][0]

    def edges(self, tails: Ints, heads: Ints) -> Ints:
        return self._order[np.searchsorted(self._codes, tails * self._size + heads)]


def _stations(course: Course, observed: Pieces, inside: Bools) -> Ints:
    """Points every few miles inside the zone, and ever sparser away from it."""
    along = course.true_along_nm
    edges = np.concatenate([[-1e9], observed.along_nm[1:-1], [1e9]])
    after = np.searchsorted(edges, along)
    away_nm = np.minimum(along - edges[after - 1], edges[after] - along)
    spacing = np.where(inside, _STATION_NM, _STATION_NM + away_nm / 4)
    marks = np.cumsum(np.gradient(along) / spacing)
    marks = marks // max(marks[-1] / _MOST_STATIONS, 1)
    return np.unique([0, *np.flatnonzero(np.diff(marks)) + 1, len(along) - 1])
