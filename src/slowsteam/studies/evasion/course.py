"""An observed track, with all that is needed of it under any zone."""

from functools import cached_property

import numpy as np

from slowsteam.arrays import Bools, Floats, Ints
from slowsteam.sea import coast
from slowsteam.sea.mesh import obstacles
from slowsteam.sea.outline import Outline
from slowsteam.sea.sphere import (
    NM_PER_RADIAN,
    along_nm,
    angle,
    cap,
    cross,
    densify,
    dot,
    to_lonlat,
    unit,
)

# No detour goes further than this from the track.
MOST_DETOUR_NM = 450.0
_STEP_NM, _MOST_POINTS_AHEAD = 12.0, 200
# Land is looked for at these distances abeam, and averaged over so many miles of track each way.
_ABEAM_NM, _SMOOTHING_NM = np.array([6.0, 15.0, 30.0, 60.0, 110.0]), 50.0
_CLEARLY_MORE_LAND, _NEARBY_NM = 0.15, 150.0


class Course:
    """``seaward`` is 1 where the sea lies to the left, -1 to the right, 0 with as much land on
    either side, and NaN with none near. ``along`` is in miles on the sphere, as all edges are."""

    def __init__(self, line: Floats) -> None:
        self.points = points = densify(line, _STEP_NM)
        self.true_along_nm = along_nm(points)
        self._steps_nm = angle(points[:-1], points[1:]) * NM_PER_RADIAN
        self.along = np.append(0, np.cumsum(self._steps_nm))
        self._left = unit(np.cross(points[:-1], points[1:]))
        self._ahead = np.cross(self._left, points[:-1])
        self.outline = Outline([points])
        self.centre, self.radius = cap(points)
        self.land = obstacles().outline.near(
            self.centre, self.radius + MOST_DETOUR_NM / NM_PER_RADIAN
        )
        self.seaward = self._seaward()

    def keeps_to_side(self, points: Ints, places: Floats, nearest: Ints, side: Floats) -> Bools:
        """Rule 1: whether a line from a point of the track stays on a side of it, up to a place."""
        way = (nearest < points).astype(np.intp)
        frames, lowest, highest = self._bearings
        ahead, left = (dot(places, own[way, points]) for own in frames)
        bearing, last = np.arctan2(left, ahead), nearest - 1 + 2 * way
        at = way, points, np.clip((last - points) * (1 - 2 * way), 0, lowest.shape[2] - 1)
        return np.where(side > 0, bearing >= highest[at] - 1e-6, bearing <= lowest[at] + 1e-6)

    @cached_property
    def _bearings(self) -> tuple[tuple[Floats, Floats], Floats, Floats]:
        """As [onward or back, point]: the vectors ahead and to the track's left; and the range of
        the bearings of the next so many points."""
        count, each = len(self.points), np.arange(len(self.points))
        left = self._left[np.clip([each, each - 1], 0, count - 2)]
        ways = np.array([1, -1])[:, None, None]
        ahead = ways * cross(left, self.points)
        others = np.clip(
            each[:, None] + ways * np.arange(min(count, _MOST_POINTS_AHEAD)), 0, count - 1
        )
        seen = self.points[others]
        bearings = np.arctan2(dot(seen, left[:, :, None]), dot(seen, ahead[:, :, None]))
        bearings[others == each[:, None]] = np.nan
        lowest, highest = np.fmin.accumulate(bearings, 2), np.fmax.accumulate(bearings, 2)
        return (ahead, left), np.nan_to_num(lowest, nan=np.pi), np.nan_to_num(highest, nan=-np.pi)

    def abeam(self, places: Floats, nearest: Ints) -> tuple[Floats, Floats]:
        """How far along the track each place lies, and its side, given the nearest point."""
        edges = np.clip([nearest - 1, nearest], 0, len(self._left) - 1)
        ahead_nm = NM_PER_RADIAN * np.arctan2(
            dot(places, self._ahead[edges]), dot(places, self.points[edges])
        )
        within_nm = np.clip(ahead_nm, 0, self._steps_nm[edges])
        off_nm = NM_PER_RADIAN * dot(places, self._left[edges])
        best = ((ahead_nm - within_nm) ** 2 + off_nm**2).argmin(axis=0), np.arange(len(places))
        return (self.along[edges] + within_nm)[best], np.sign(off_nm[best])

    def _seaward(self) -> Floats:
        # The heading is taken over some miles, since a turn in a channel says nothing of the coast.
        behind, ahead = (
            np.searchsorted(self.along, self.along + way * _SMOOTHING_NM / 2).clip(
                0, len(self._left)
            )
            for way in (-1, 1)
        )
        left = unit(np.cross(self.points[behind], self.points[ahead]))
        offsets = np.array([1, -1])[:, None] * _ABEAM_NM / NM_PER_RADIAN
        looked = self.points[:, None, None] + offsets[..., None] * left[:, None, None]
        shares = coast.is_land(to_lonlat(looked)).mean(axis=2)
        sums = np.vstack([[0, 0], np.cumsum(shares * np.gradient(self.along)[:, None], axis=0)])
        first, stop = (
            np.searchsorted(self.along, self.along + way * _SMOOTHING_NM) for way in (-1, 1)
        )
        miles = np.append(0, np.cumsum(np.gradient(self.along)))
        to_left, to_right = (sums[stop] - sums[first]).T / (miles[stop] - miles[first])
        more = to_right - to_left
        seaward = np.where(to_left + to_right, 0.0, np.nan)
        if len(clear := np.flatnonzero(np.abs(more) > _CLEARLY_MORE_LAND)):
            # Off the end of an island, or among islands, the side is that of the coast nearby.
            apart_nm = np.abs(self.along[:, None] - self.along[clear])
            sides = np.sign(more[clear[apart_nm.argmin(axis=1)]])
            seaward = np.where(apart_nm.min(axis=1) < _NEARBY_NM, sides, seaward)
        return seaward
