"""Small synthetic inputs whose answers can be worked out by hand."""

import csv
import io
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import slowsteam
from benchmarks.inputs import CASES, DATA

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="SLOWSTEAM_DATA is not there")

# A weekly loop of one ship, and a service with a port that nobody knows.
SCHEDULE = """service,port,arrival,departure
North,Rotterdam,2026-06-01 06:00,2026-06-02 06:00
North,Felixstowe,2026-06-03 06:00,2026-06-04 00:00
North,Hamburg,2026-06-05 06:00,2026-06-06 06:00
North,Rotterdam,2026-06-08 06:00,2026-06-09 06:00
Lost,Bilbao,2026-06-01 06:00,2026-06-02 06:00
Lost,Xyzzy,2026-06-04 06:00,2026-06-05 00:00
Lost,Bilbao,2026-06-08 06:00,2026-06-09 06:00
"""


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


HFO_ETS_2026, HFO_G_PER_MJ, LIMIT_2025 = 3.1631, 91.744197531, 89.3368


def hops(*ports, start="2026-08-03", fuel="HFO", sea_t=100, port_t=10, **columns):
    """A log's rows: a day in each port, and ten days and 3,000 nm to the next."""
    rows = []
    for number, port in enumerate(ports):
        arrival = datetime.fromisoformat(start) + timedelta(days=11 * number)
        name, _, purpose = port.partition(":")
        row = {"port": name, "purpose": purpose, "arrival": arrival}
        row |= {"departure": arrival + timedelta(days=1), f"port_{fuel}_t": port_t}
        leg = {"nm": 3000, f"sea_{fuel}_t": sea_t} if number < len(ports) - 1 else {}
        rows.append(row | leg | columns)
    return rows


def account(log, vessel=None, **changes):
    """The account of a log given as rows, text or bytes. The ship's curve is that of `ship`."""
    if isinstance(log, list):
        text = io.StringIO()
        writer = csv.DictWriter(text, list({key: 0 for row in log for key in row}))
        writer.writeheader()
        writer.writerows(log)
        log = text.getvalue()
    given = {"fuels": document()["fuels"], "ship_classes": [ship(gt=50_000) | (vessel or {})]}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        path.write_bytes(log if isinstance(log, bytes) else log.encode())
        return slowsteam.account(slowsteam.Scenario(**given | changes), path)


def accounted(*arguments, **changes):
    return account(*arguments, **changes).to_dict()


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
