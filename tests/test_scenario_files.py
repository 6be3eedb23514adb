"""A scenario that is written as TOML, JSON or one workbook reads back the same."""

from pathlib import Path

import openpyxl
import pytest

import slowsteam
from benchmarks.inputs import CASES
from slowsteam import examples
from slowsteam.readers.scenario import document_of
from slowsteam.report.scenario_file import scenario_bytes
from tests.builders import scenario, shuttle

EVERY = [examples.paths(name)[0] for name in examples.listed()]
EVERY += [*sorted(CASES.glob("*.toml")), CASES / "plan-ets-tight-fleet.json"]


def said(given):
    """Without the names of a log or of tracks, which a workbook holds itself."""
    return given.model_dump(exclude={"account": {"calls"}, "evasion": {"tracks"}})


@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
@pytest.mark.parametrize("path", EVERY, ids=lambda path: path.stem)
def test_written_and_read_back(path, suffix, tmp_path):
    given, copy = slowsteam.load(path), tmp_path / f"copy{suffix}"
    copy.write_bytes(scenario_bytes(given, suffix))
    assert said(slowsteam.load(copy)) == said(given)


@pytest.mark.parametrize("name", ["=1+1", "007", "true", "1,5", "[a]", "none"])
def test_text_stays_text_in_a_workbook(name, tmp_path):
    given = scenario(services=[shuttle(name=name)], name=name)
    (tmp_path / "a.xlsx").write_bytes(scenario_bytes(given, ".xlsx"))
    assert document_of(slowsteam.load(tmp_path / "a.xlsx")) == document_of(given) | {"format": 1}


def test_a_workbook_holds_its_own_log(cli):
    assert cli("example", "voyages").code == cli("example", "voyages", "--xlsx").code == 0
    assert cli("account", "voyages.xlsx").out == cli("account", "voyages.toml").out != ""


@pytest.fixture
def edited(cli):
    def edit(sheet, *row):
        cli("example", "network", "--xlsx")
        book = openpyxl.load_workbook("network.xlsx")
        (book[sheet] if sheet in book else book.create_sheet(sheet)).append(row)
        book.save("network.xlsx")
        return Path("network.xlsx")

    return edit


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (("scenario", "year", 2027), "sheet 'scenario', row .*year is given twice"),
        (("scenario", "fuels", "{}"), "fuels is given twice"),
        (("scenario", "carbon", "{}"), "carbon is given twice"),
        (("scenario", "carbon.tax", 5), "row .*Did you mean 'tax_usd_per_t'"),
        (("scenario", "carbon.tax_usd_per_t", "1,500"), "row .*1,500"),
        (("scenario", None, 5), "has a value and no key"),
        (("passages", "suez", 5), "cannot be a sheet"),
        (("services", "atlantic", "Miami", 4), "a row above 'Atlantic'"),
        (("services", "Atlantic", "Miami", -4), "sheet 'services', row 20.*-4"),
    ],
)
def test_a_fault_in_a_workbook_is_named_by_its_row(edited, row, expected):
    with pytest.raises(slowsteam.InputError, match=expected):
        slowsteam.load(edited(*row))


def test_a_sheet_that_is_not_read_is_named(edited):
    notes = slowsteam.load(edited("port", "name", "lat"))._origin.notes
    assert notes == ["The sheet 'port' is not read. Did you mean 'ports'?"]


def test_a_cell_that_shows_a_percentage_is_read_as_it_shows(edited):
    path = edited("scenario", "ship_classes[0].wind_power_ratio", 0.1)
    book = openpyxl.load_workbook(path)
    book["scenario"].append(["fuels.MGO.sulphur_pct", 0.0008])
    book["fuels"]["C1"], book["fuels"]["C2"] = "sulphur_pct", 0.005
    book["fuels"]["C2"].number_format = "0.0%"
    for row in list(book["scenario"])[-2:]:
        row[1].number_format = "0%"
    book.save(path)
    given = slowsteam.load(path)
    assert [fuel.sulphur_pct for fuel in given.fuels.values()] == [0.5, 0.08]
    assert given.ship_classes[0].wind_power_ratio == 0.1
    Path("fuels.csv").write_text("name;sulphur_pct\nVLSFO;0,47 %\n")
    assert slowsteam.load(path, {"fuels": "fuels.csv"}).fuels["VLSFO"].sulphur_pct == 0.47
