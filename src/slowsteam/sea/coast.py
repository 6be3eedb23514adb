"""The packaged coastline, for maps and for placing a position that is not in open water."""

import functools
from collections.abc import Callable

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.sea.outline import Outline
from slowsteam.sea.packed import DATA, unpack_points
from slowsteam.sea.sphere import to_xyz


@functools.cache
def _packed() -> tuple[Floats, Ints, Floats]:
    with np.load(DATA / "coast.npz") as file:
        points, stops = unpack_points("rings", file)
        return points, stops, 2.0 ** file["log2_nm"].astype(float)


def rings(tolerance_nm: Callable[[Floats], Floats]) -> list[Floats]:
    """Closed (lon, lat) rings with land on their left, as coarse as allowed at each point."""
    points, stops, prominence_nm = _packed()
    kept = prominence_nm >= tolerance_nm(points)
    ends = np.cumsum(kept)[stops - 1]
    starts = np.append(0, ends[:-1])
    points = points[kept]
    drawn = ends - starts > 3
    return [points[start:end] for start, end in zip(starts[drawn], ends[drawn], strict=True)]


@functools.cache
def outline() -> Outline:
    points, stops, _ = _packed()
    return Outline(np.split(to_xyz(points), stops[:-1]))
