"""Inputs past the limits, and inputs that fuzzing found to break a parser."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import netCDF4
import openpyxl
import pytest

import slowsteam
from benchmarks.inputs import CASES
from tests.builders import account, document, hops, scenario, ship, shuttle
from tests.tracks import STRAIGHT

# Reads in a process that may take 20 s of CPU and 1.5 GB.
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
from slowsteam.cli import main
main()
"""
TABLE = "plan", "a.json", "--set", "services=table"


def stray_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "port"
    book.save("table")


def packed(stated_bytes=None):
    with zipfile.ZipFile("table", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        with book.open("xl/sharedStrings.xml", "w") as part:
            part.writelines([b" " * 10**6] * 10)
        book.infolist()[0].file_size = stated_bytes


def wide_grid():
    with netCDF4.Dataset("ice.nc", "w") as data:
        for name in "yx":
            data.createDimension(name, 100_000)
        for name in ("sithick", "lat", "lon"):
            data.createVariable(name, "f4", ("y", "x"), zlib=True).units = "m"
    given = slowsteam.load(CASES / "arctic-fixed-ice.toml").model_dump(exclude_unset=True)
    legs = [{"nm": 9, "lat": 75, "lon": 60}]
    given["arctic"] = {"legs": legs, "ice": "ice.nc", "departure": "2026-09-01"}
    Path("a.json").write_text(json.dumps(given))


def sparse():
    with Path("table").open("wb") as file:
        file.truncate(10**10)


def text(name, make):
    return lambda: Path(name).write_text(make())


def given(make):
    return text("a.json", lambda: json.dumps(make()))


LARGE = {
    "over 200 MB": (sparse, TABLE),
    "column 16,384": (stray_cell, TABLE),
    "unpacks to over 1,000 MB": (lambda: packed(2 * 10**9), TABLE),
    "is damaged": (lambda: packed(100), TABLE),
    "reaches row 30,000,001": (text("table", lambda: "a\n" * 30_000_000), TABLE),
    "column 100,003": (
        text("table", lambda: "service,port,hours\n" + "S,A,1\n" * 9000 + "S,A,1" + "," * 100_000),
        TABLE,
    ),
    "over 20 MB": (text("a.toml", lambda: "#" * 20_000_001), ("plan", "a.toml")),
    "nested too deeply, past": (
        text("a.toml", lambda: "[[" + "'a' . " * 10**5 + "a]]"),
        ("plan", "a.toml"),
    ),
    "TOML: it is nested": (text("a.toml", lambda: "a." * 10**6 + "a = 1"), ("plan", "a.toml")),
    "JSON: it is nested": (text("a.json", lambda: '{"a":' * 99 + "1" + "}" * 99), TABLE),
    "at most 20,000": (given(lambda: document(None, [shuttle()] * 20_001)), TABLE[:2]),
    "at most 200": (given(lambda: document(None, [shuttle(ends="AB" * 101)])), TABLE[:2]),
    "10,000,000,000 cells": (wide_grid, ("arctic", "a.json")),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.parametrize("expected", LARGE)
def test_what_is_too_large_is_refused_within_the_caps(expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for threads in ("OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"):
        monkeypatch.setenv(threads, "1")
    Path("a.json").write_text(json.dumps(document()))
    make, arguments = LARGE[expected]
    make()
    run = subprocess.run([sys.executable, "-c", CAPPED, *arguments], capture_output=True, text=True)
    assert (run.returncode, expected in run.stderr) == (2, True), run.stderr[-500:]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1, 1e30, 1e-320, True])
def test_an_absurd_number_is_refused_by_name(value):
    with pytest.raises(slowsteam.InputError) as caught:
        scenario([ship(consumption={"t_per_day": value, "at_kn": 10})])
    assert caught.value.key == ("ship_classes", 0, "consumption", "t_per_day")


def test_a_date_at_the_end_of_time_is_refused():
    with pytest.raises(slowsteam.InputError, match=r"start: 9999.* is out of range"):
        scenario(services=[shuttle(start="9999-12-31")])


def test_half_a_character_and_an_endless_number_in_a_key(cli):
    Path("a.json").write_text('{"\\ud800": 1}')
    assert "\\ud800: unknown key" in cli("plan", "a.json").err
    Path("a.json").write_text(json.dumps(document()))
    assert "Count from 0" in cli("plan", "a.json", "--set", f"services[{'9' * 5000}].ships=1").err


def test_another_scripts_digits_in_a_time_are_refused_by_row():
    rows = hops("Hamburg", "Oslo")
    rows[1]["departure"] = "2026-08-15 \u0663:52"
    with pytest.raises(slowsteam.InputError, match=r"row 3.*is not a date and time"):
        account(rows)


def test_next_to_no_miles_are_none():
    rows = hops("Hamburg", "Oslo")
    rows[0]["nm"] = 1e-320
    assert json.loads(account(rows, {"dwt": 50_000}).to_json())["nm"] == 0


def test_an_absurd_speed_in_ais_is_no_speed(tmp_path):
    header, *lines = (CASES / "evasion-straight-tracks.csv").read_text().splitlines()
    cells = lines[3].split(",")
    cells[[name.lower() for name in header.split(",")].index("sog")] = "1e308"
    (path := tmp_path / "a.csv").write_text("\n".join([header, ",".join(cells), *lines[4:]]))
    assert '"no_speed":1' in slowsteam.evasion(STRAIGHT, path).to_json()
