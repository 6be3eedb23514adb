"""A scenario that is written as TOML, JSON or one workbook reads back the same."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import slowsteam
from benchmarks.inputs import CASES
from slowsteam import examples
from slowsteam.readers.scenario import document_of
from slowsteam.report.scenario_file import scenario_bytes
from tests.builders import scenario, shuttle

EVERY = [examples.paths(name)[0] for name in examples.listed() if name != "schedule"]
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
        (("scenario", "fuels.vlsfo.price_usd_per_t", 1), "row .*price_usd_per_t is given twice"),
        (("scenario", "services[Atlantic].calls[0].hours", 1), "hours is given twice"),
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


def with_fuels(folder, name):
    (folder / "s.toml").write_text(f'fuels = "{name}"')
    return slowsteam.load(folder / "s.toml")


def sulphur_workbook(path, value, number_format, prefix):
    book = openpyxl.Workbook()
    book.active.append(["name", "price_usd_per_t", "sulphur_pct"])
    book.active.append(["VLSFO", 500, value])
    book.active["C2"].number_format = number_format
    book.save(path)
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    if prefix:
        sheet = parts["xl/worksheets/sheet1.xml"].replace(b"xmlns=", b"xmlns:x=")
        parts["xl/worksheets/sheet1.xml"] = re.sub(rb"(</?)(?=\w)", rb"\1x:", sheet)
    with zipfile.ZipFile(path, "w") as new:
        for name, content in parts.items():
            new.writestr(name, content)


@pytest.mark.parametrize("prefix", [False, True])
@pytest.mark.parametrize(("value", "shown"), [(0.004, "0.0%"), (0.4, "0.0_%"), (0.4, '0.0"%"')])
def test_only_a_format_that_multiplies_is_a_percentage(tmp_path, value, shown, prefix):
    sulphur_workbook(tmp_path / "f.xlsx", value, shown, prefix)
    assert with_fuels(tmp_path, "f.xlsx").fuels["VLSFO"].sulphur_pct == 0.4


def test_a_failed_formula_is_seen_among_tags_with_a_prefix(tmp_path):
    sulphur_workbook(tmp_path / "f.xlsx", "#DIV/0!", "0", prefix=True)
    with pytest.raises(slowsteam.InputError, match=r"row 2.*#DIV/0!"):
        with_fuels(tmp_path, "f.xlsx")


def sulphur_ods(path, value):
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'.format
    rows = [
        cell("string", "string-value", "name") + cell("string", "string-value", "sulphur_pct"),
        cell("string", "string-value", "HFO") + cell(*value),
    ]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="fuels">{table}</table:table>')


def test_a_number_that_may_be_a_percentage_is_not_guessed_in_ods(tmp_path):
    sulphur_ods(tmp_path / "f.ods", ("percentage", "value", 0.027))
    with pytest.raises(slowsteam.InputError, match=r"row 2.*0.027% or 2.7%.*as xlsx"):
        with_fuels(tmp_path, "f.ods")
    sulphur_ods(tmp_path / "f.ods", ("float", "value", 2.7))
    given = with_fuels(tmp_path, "f.ods")
    assert given.fuels["HFO"].sulphur_pct == 2.7
    assert "a formula that failed" in given._origin.notes[0]


def test_many_decimals_in_a_comment_are_no_deep_key(tmp_path):
    speeds = "speeds, in kn: " + "14.5 " * 300
    (tmp_path / "s.toml").write_text(f"# {speeds}\nyear = 2027")
    assert slowsteam.load(tmp_path / "s.toml").year == 2027


def test_an_earlier_results_map_does_not_stay_beside_a_new_result(tmp_path):
    result = slowsteam.plan(scenario())
    (tmp_path / "result.geojson").write_text("{}")
    result.write(tmp_path)
    assert (tmp_path / "result.geojson").exists(), "no result stood beside it"
    result.write(tmp_path)
    assert not (tmp_path / "result.geojson").exists()
