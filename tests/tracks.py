"""Synthetic tracks far out in the Pacific, where a degree is about 60 miles."""

import itertools
import math
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pyproj
import shapely

import slowsteam
from benchmarks.inputs import CASES

GEOD = pyproj.Geod(ellps="WGS84")
START = datetime(2019, 6, 1, tzinfo=UTC)
STRAIGHT = slowsteam.load(CASES / "evasion-straight.toml")
# What a mile inside costs, in miles outside (eq. 5).
WEIGHT = (619 / 392.5) ** (1 / 3)


def nm(*points):
    return GEOD.line_length(*zip(*points, strict=True)) / 1852


def at(east_nm, north_nm):
    """A point by its miles from 125 W on the equator."""
    return -125 + east_nm / 60.1077, north_nm / 59.7053


def sailed(*points, mmsi=1, start=START, kn=12, minutes=10):
    """Fixes as (mmsi, time, lat, lon), with one at each of the (lon, lat) points."""
    fixes, time = [(mmsi, start, *points[0][::-1])], start
    for a, b in itertools.pairwise(points):
        steps = math.ceil(nm(a, b) / kn * 60 / minutes)
        for lon, lat in [*(GEOD.npts(*a, *b, steps - 1) if steps > 1 else []), b]:
            time += timedelta(hours=nm(a, b) / kn / steps)
            fixes.append((mmsi, time.replace(microsecond=0), round(lat, 6), round(lon, 6)))
    return fixes


def resting(fix, hours):
    """The fixes that follow, while the ship swings at its place."""
    mmsi, time, lat, lon = fix
    return [
        (mmsi, time + timedelta(minutes=3 * n), lat + 0.0005 * math.sin(n), lon)
        for n in range(1, int(20 * hours) + 1)
    ]


def text(fixes):
    rows = (f"{mmsi},{time:%Y-%m-%dT%H:%M:%SZ},{lat},{lon}\n" for mmsi, time, lat, lon in fixes)
    return "mmsi,timestamp,lat,lon\n" + "".join(rows)


def studied(content, name="tracks.csv", evasion=None, **changes):
    """The result for fixes, text or bytes, with the straight case's ship, prices and zone."""
    content = text(content) if isinstance(content, list) else content
    scenario = STRAIGHT.replace(**changes, **({"evasion": evasion} if evasion else {}))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return slowsteam.evasion(scenario, path)


def area(*corners_nm):
    return shapely.Polygon([at(*corner) for corner in corners_nm])
