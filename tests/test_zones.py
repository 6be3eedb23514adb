"""Sulphur zones on the map, built in and the user's own."""

import json
import math
from datetime import date

import numpy as np
import pytest
from pytest import approx

import slowsteam
from slowsteam import InputError
from slowsteam.sea.zones import in_force
from tests.builders import box, paths, shortest

# A degree of a great circle, on the sphere of the Earth's mean radius.
DEGREE_NM = 6371.0088 / 1.852 * math.pi / 180


def limit_pct(lon, lat, day):
    return in_force(day).water_at(np.array([[lon, lat]]))[0].sulphur_pct


@pytest.mark.parametrize(
    ("lon", "lat", "since", "pct"),
    [
        (19, 57, "2015-01-01", 0.1),
        (3, 56, "2015-01-01", 0.1),
        (-125, 36, "2015-01-01", 0.1),
        (-72, 39, "2015-01-01", 0.1),
        (-90, 27.5, "2015-01-01", 0.1),
        (-158, 22.5, "2015-01-01", 0.1),
        (-66, 18.8, "2015-01-01", 0.1),
        (122.5, 30.5, "2019-01-01", 0.5),
        (18, 35, "2025-05-01", 0.1),
        (8, 67, "2027-03-01", 0.1),
        (-85, 60, "2027-03-01", 0.1),
        (-7, 46, "2028-09-01", 0.1),
    ],
)
def test_each_zone_begins_on_its_day(lon, lat, since, pct):
    day = date.fromisoformat(since)
    assert limit_pct(lon, lat, day) == pct
    assert limit_pct(lon, lat, date.fromordinal(day.toordinal() - 1)) == math.inf


def test_hainan_tightens_in_2022():
    assert [limit_pct(109.5, 18.1, date(year, 6, 1)) for year in (2021, 2022)] == [0.5, 0.1]


@pytest.mark.parametrize(("lon", "lat"), [(34, 43), (35, 26), (-40, 35), (-80, 15)])
def test_other_seas_are_open(lon, lat):
    assert limit_pct(lon, lat, date(2030, 1, 1)) == math.inf


def test_the_year_decides_the_eca_miles():
    before, after = (shortest("Piraeus", "Valencia", year=year) for year in (2024, 2025))
    assert (before["eca_nm"], after["eca_nm"]) == (0, approx(after["nm"]))


def with_zone(geometry, **changes):
    return slowsteam.Scenario(zones=[{"name": "Mine", "geometry": geometry} | changes])


def test_a_zone_of_ones_own_is_crossed_or_rounded():
    found = paths("0,-25", "0,-15", scenario=with_zone(box(-21, -1, -19, 1)))
    assert (found[0]["nm"], found[0]["eca_nm"]) == approx((10 * DEGREE_NM, 2 * DEGREE_NM), rel=2e-3)
    round_nm = (2 + 2 * math.hypot(4, 1)) * DEGREE_NM
    assert (found[-1]["nm"], found[-1]["eca_nm"]) == (approx(round_nm, rel=2e-3), 0)


def test_paths_refract_at_a_straight_boundary_as_snells_law_has_it():
    # Both ends lie 1 degree inside and 8 apart. An ECA mile costs 1.5 open ones.
    found = paths("-1,-24", "-1,-16", scenario=with_zone(box(-26, -3, -14, 0)))
    least = min(path["nm"] + 0.5 * path["eca_nm"] for path in found)
    assert least == approx((8 + 2 * math.sqrt(1.5**2 - 1)) * DEGREE_NM, rel=2e-3)


@pytest.mark.parametrize("geometry", [box(179, 29, -179, 31), box(179, 29, 181, 31)])
def test_a_zone_across_180_degrees(geometry):
    path = shortest("30,178", "30,-178", scenario=with_zone(geometry))
    assert path["eca_nm"] == approx(path["nm"] / 2, rel=2e-3)


@pytest.mark.parametrize("changes", [{"since": "2027-01-01"}, {"sulphur_pct": 0.5}])
def test_a_later_or_milder_zone_has_no_eca_miles(changes):
    zone = with_zone(box(-21, -1, -19, 1), **changes)
    assert [path["eca_nm"] for path in paths("0,-25", "0,-15", scenario=zone)] == [0]


def test_a_zone_from_a_geojson_file(tmp_path):
    feature = {"type": "Feature", "properties": None, "geometry": box(1, 2, 3, 4)}
    collection = {"type": "FeatureCollection", "features": [feature]}
    (tmp_path / "mine.geojson").write_text(json.dumps(collection))
    (tmp_path / "s.toml").write_text('zones = [{ name = "Mine", geometry = "mine.geojson" }]')
    assert slowsteam.load(tmp_path / "s.toml") == with_zone(box(1, 2, 3, 4))


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        ({"type": "LineString", "coordinates": [[0, 0], [1, 1]]}, "Draw polygons only"),
        (box(500_000, 4e6, 600_000, 5e6), "Export it in WGS 84"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]]}, "Redraw"),
        (box(-100, 30, 100, 60), "could go either way round"),
        ({"shape": "round"}, "is not GeoJSON"),
    ],
)
def test_a_wrong_geometry_is_refused(geometry, expected):
    with pytest.raises(InputError, match=rf"zones\[0\].geometry.*{expected}"):
        paths("0,-25", "0,-15", scenario=with_zone(geometry))
