"""Small synthetic inputs whose answers can be worked out by hand."""

import pytest

import slowsteam
from benchmarks.inputs import CASES, DATA

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="SLOWSTEAM_DATA is not there")


def case(name, **changes):
    return slowsteam.load(CASES / f"plan-{name}", changes)


def ship(**changes):
    """Burns (v / 10)^3 tonnes an hour."""
    return {
        "name": "Box",
        "cost_usd_per_week": 100_000,
        "speed_max_kn": 25,
        "fuel": "VLSFO",
        "eca_fuel": "MGO",
        "consumption": {"t_per_day": 24, "at_kn": 10},
    } | changes


def shuttle(nm=1680, hours=0, ends=("A", "B"), **changes):
    """One ship sails the default at 20 kn, and two at 10 kn."""
    calls = [{"port": port, "hours": hours} | ({"nm": nm} if nm else {}) for port in ends]
    return {"name": "Shuttle", "calls": calls} | changes


def document(ship_classes=None, services=None, **changes):
    return {
        "year": 2026,
        "fuels": {
            "HFO": {"price_usd_per_t": 400},
            "VLSFO": {"price_usd_per_t": 500},
            "MGO": {"price_usd_per_t": 800},
        },
        "ports": {"A": {"country": "CN"}, "B": {"country": "SG"}},
        "ship_classes": ship_classes or [ship()],
        "services": services or [shuttle()],
    } | changes


def scenario(*arguments, **changes):
    return slowsteam.Scenario(**document(*arguments, **changes))


def planned(*arguments, **changes):
    return slowsteam.plan(scenario(*arguments, **changes)).to_dict()


def paths(origin, destination, year=2026, **options):
    return slowsteam.route(origin, destination, year=year, **options).to_dict()["routes"][0][
        "paths"
    ]


def shortest(origin, destination, **options):
    (path,) = paths(origin, destination, shortest=True, **options)
    return path


def box(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}
