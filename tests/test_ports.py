"""Finding ports."""

import collections
import csv

import pytest
from pyproj import Geod

from benchmarks.inputs import DATA
from slowsteam import InputError
from slowsteam.sea.ports import gazetteer, position
from tests.builders import needs_data, planned, shuttle


def find(text):
    return gazetteer().find(text, [])


def apart_nm(a, b):
    return Geod(ellps="WGS84").inv(*a, *b)[2] / 1852


def test_there_are_3000_ports_and_no_code_is_used_twice():
    codes = collections.Counter(port.locode for port in gazetteer().ports if port.locode)
    assert len(codes) >= 3000
    assert max(codes.values()) == 1


@pytest.mark.parametrize(
    ("locode", "names"),
    [
        ("SGSIN", ["Singapore", "sgsin", "SG SIN", " SINGAPORE ", "Port of Singapore"]),
        ("CNSHA", ["Shanghai", "CNSHA"]),
        ("SEGOT", ["Göteborg", "Goteborg", "Gothenburg", "GÖTEBORG"]),
        ("PLGDN", ["Gdańsk", "Gdansk"]),
        ("KRPUS", ["Busan", "Pusan"]),
        ("BEANR", ["Antwerp", "Antwerpen"]),
        ("INNSA", ["Nhava Sheva", "nhava-sheva"]),
        ("MYPKG", ["Port Klang", "Port Kelang"]),
        ("BDCGP", ["Chittagong", "Chattogram"]),
        ("USPDX", ["Portland, Oregon", "Portland OR", "Portland, Oregon, USA"]),
        ("USPWM", ["Portland, Maine"]),
        ("COCTG", ["Cartagena, Colombia", "Cartagena (CO)"]),
        ("ESCAR", ["Cartagena Spain"]),
        ("MXZLO", ["Manzanillo, Mexico"]),
    ],
)
def test_names_codes_and_aliases(locode, names):
    assert [find(name).locode for name in names] == [locode] * len(names)


@pytest.mark.parametrize(
    ("name", "candidates"),
    [
        ("Portland", ["USPDX", "USPWM", "AUPTJ"]),
        ("Cartagena", ["COCTG", "ESCAR"]),
        ("Manzanillo", ["MXZLO", "PAMIT"]),
        ("Perth", ["AUFRE", "GBPER"]),
        ("Panama City", ["PABLB", "USPFN"]),
        ("Panama", ["is a country", "USPFN"]),
    ],
)
def test_an_ambiguous_name_is_refused_with_the_candidates(name, candidates):
    with pytest.raises(InputError) as refusal:
        find(name)
    assert all(code in str(refusal.value) for code in candidates)


def test_a_plainly_major_port_wins_over_its_namesake_with_a_note():
    notes = []
    assert gazetteer().find("Vancouver", notes).locode == "CAVAN"
    assert "USVAN" in notes[0]


@pytest.mark.parametrize(("typed", "meant"), [("Shangai", "CNSHA"), ("NLRTN", "NLRTM")])
def test_an_unknown_name_gets_suggestions(typed, meant):
    with pytest.raises(InputError, match=f"not a known port. Did you mean .*{meant}"):
        find(typed)


@pytest.mark.parametrize("text", ["-33.9,18.4", "-33.9, 18.4", "33.9S 18.4E", "33.9° S, 18.4° E"])
def test_positions(text):
    assert position(text) == (18.4, -33.9)


def test_a_position_with_longitude_first_is_refused():
    with pytest.raises(InputError, match="latitude first"):
        position("121.5,31.2")


def test_a_position_in_a_port_takes_that_ports_rules():
    services = [shuttle(ends=("51.95,4.05", "B"), ships=2)]
    plan = planned(services=services, carbon={"eua_usd_per_t": 100}, year=2025)
    assert plan["eu_ets_usd"] == pytest.approx(336 * 3.114 * 0.5 * 0.7 * 100)


# LINERLIB's own positions are wrong for these. Here is each harbour, to a tenth of a degree.
MISPLACED = {
    "NICIO": (-87.2, 12.5),
    "CMDLA": (9.7, 4.0),
    "BRITJ": (-48.7, -26.9),
    "INNSA": (72.9, 18.9),
    "MXLZC": (-102.2, 17.9),
    "CGPNR": (11.8, -4.8),
}


@needs_data
def test_linerlibs_ports_are_all_there_and_in_place():
    def rows(name):
        with (DATA / "linerlib" / name).open(encoding="utf-8", errors="replace") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    codes = {row["fromUNLOCODe"] for row in rows("dist_dense.csv")}
    listed = {row["UNLocode"]: row for row in rows("ports.csv")}
    assert len(codes) == 208
    far = {}
    for code in codes:
        lon, lat = MISPLACED.get(code) or map(
            float, (listed[code]["Longitude"], listed[code]["Latitude"])
        )
        # Some rows have the two swapped.
        readings = [(x, y) for x, y in ((lon, lat), (lat, lon)) if abs(y) <= 90]
        if (nm := min(apart_nm(find(code).lonlat, reading) for reading in readings)) > 30:
            far[code] = nm
    assert not far
