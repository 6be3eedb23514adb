"""Tables as people save them give the clean file's scenario, or a refusal."""

import json
import re

import openpyxl
import pytest

import slowsteam
from slowsteam import InputError
from tests.builders import document, scenario, ship

CLEAN = "service,port,hours,nm\nLoop,Göteborg,12.5,1680\nLoop,B,20,12000.5\n"
EXPECTED = scenario(
    services=[
        {
            "name": "Loop",
            "calls": [
                {"port": "Göteborg", "hours": 12.5, "nm": 1680},
                {"port": "B", "hours": 20, "nm": 12000.5},
            ],
        }
    ]
)


def loaded(folder, content, key="services", name="table.csv"):
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / "scenario.json").write_text(json.dumps(document() | {key: name}))
    return slowsteam.load(folder / "scenario.json")


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows code page": CLEAN.encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "German thousands": "service;port;hours;nm\nLoop;Göteborg;12,5;1.680\nLoop;B;20;12.000,5\n",
    "English thousands": CLEAN.replace("1680", '"1,680"').replace("12000.5", '"12,000.5"'),
    "Swiss thousands": CLEAN.replace("12000", "12'000"),
    "other headers": CLEAN.replace("service,port,hours,nm", "SERVICE, Port Name ,Port hours,NM"),
    "titles and gaps": "sep=,\nOur network, 2026\n\n" + CLEAN.replace("\n", ",,\n,,,\n"),
    "merged cells": CLEAN.replace("Loop,B", ",B"),
    "row numbers": ",service,port,hours,nm\n0,Loop,Göteborg,12.5,1680\n1,Loop,B,20,12000.5\n",
    "a column of notes": CLEAN.replace("nm\n", "nm,Notes\n").replace("80\n", "80,ask\n"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_alike_however_it_was_saved(tmp_path, way):
    assert loaded(tmp_path, SAVED[way]) == EXPECTED


def test_chinese_text_in_its_legacy_encoding(tmp_path):
    read = loaded(tmp_path, CLEAN.replace("Göteborg", "上海港").encode("gbk"))
    assert read.services[0].calls[0].port == "上海港"


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Calls")
    for row in (
        ["Our network"],
        [],
        ["Service", "Port", "Hours", "nm"],
        ["Loop", "Göteborg", 12.5, "1680"],
        [None, "B", 20, 12000.5],
    ):
        sheet.append(row)
    book.save(tmp_path / "table.xlsx")
    assert loaded(tmp_path, None, name="table.xlsx") == EXPECTED


@pytest.mark.parametrize("cell", ["#N/A", "=1000+100"])
def test_a_formula_with_no_value_is_not_an_empty_cell(tmp_path, cell):
    book = openpyxl.Workbook()
    for row in (["service", "port", "hours", "nm"], ["L", "Oslo", 1, 500], ["L", "Riga", 1, cell]):
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    with pytest.raises(InputError, match=re.escape(f"row 3: nm: {cell!r} is not a number")):
        loaded(tmp_path, None, name="table.xlsx")


def test_a_setting_settles_the_decimal_mark_before_the_table_is_read(tmp_path):
    with pytest.raises(InputError, match=r"tables\.decimal_mark"):
        loaded(tmp_path, "service;port;hours;nm\nL;A;1;1,860\nL;B;1;5\n")
    read = slowsteam.load(tmp_path / "scenario.json", {"year": 2027, "tables.decimal_mark": ","})
    assert read.services[0].calls[0].nm == 1.86


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("service;port;hours;nm\nL;A;1;1,860\nL;B;1;5\n", "row 2: nm: '1,860' could be 1.86 or"),
        ("service;port;hours;nm\nL;A;1;1.860\nL;B;1;5\n", "row 2: nm: '1.860' could be 1.86 or"),
        (CLEAN.replace("12.5", "12,5"), "row 2: '1680' is in no column"),
        (CLEAN.replace("12.5", "12 h"), "row 2: hours: '12 h' is not a number"),
        (CLEAN.replace(",20,", ",-20,"), "row 3: services[0].calls[1].hours: -20"),
        (CLEAN.replace(",20,", ",,"), "row 3: services[0].calls[1].hours: is missing"),
        (CLEAN.replace(",nm", ",nmm"), "unknown column 'nmm'. Did you mean 'nm'?"),
        (CLEAN.replace(",nm", ",stay hours"), "both mean hours"),
        (CLEAN.replace("hours", "days"), "has no column 'hours'"),
        ("service,port,hours,ships\nL,A,1,2\nL,B,1,3\n", "row 3: ships is 3.0 here, and 2.0"),
        ("service,port,hours\n", "has a header and no rows"),
        (b"PK\x03\x04 cut short", "not a workbook that can be read"),
    ],
)
def test_what_is_unclear_is_refused_with_its_row(tmp_path, content, expected):
    with pytest.raises(InputError) as error:
        loaded(tmp_path, content)
    assert "table.csv" in str(error.value)
    assert expected in str(error.value)


def test_ship_classes_from_a_table(tmp_path):
    header = "name,cost_usd_per_week,speed_max_kn,fuel,eca_fuel,t_per_day,at_kn,scrubber"
    read = loaded(tmp_path, f"{header}\nBox,100000,25,VLSFO,MGO,24,10,Yes\n", "ship_classes")
    assert read == scenario([ship(scrubber=True)])


def test_ports_from_a_table(tmp_path):
    read = loaded(tmp_path, "Port,Country,Latitude,Longitude\nA,NA,-22.9,14.5\n", "ports")
    assert read.ports == {"A": slowsteam.Port(country="NA", lat=-22.9, lon=14.5)}


def test_a_name_with_its_accents_saved_apart_is_the_same_name(tmp_path):
    table = CLEAN.replace("Loop,G", "Süd,G").replace("Loop,B", "Su\u0308d,B")
    (service,) = loaded(tmp_path, table).services
    assert (service.name, len(service.calls)) == ("Süd", 2)


def test_a_stray_byte_in_utf8_is_refused_by_its_line(tmp_path):
    table = CLEAN.replace("Loop", "Süd-Öst").encode().replace(b",B,", b",B\xa0,")
    with pytest.raises(InputError, match="line 3 is not UTF-8"):
        loaded(tmp_path, table)


def test_a_column_of_remarks_is_no_price(tmp_path):
    (tmp_path / "draws.csv").write_text("VLSFO,Remarks\n500,calm\n900,war\n")
    (tmp_path / "s.json").write_text(json.dumps(document(uncertainty={"draws": "draws.csv"})))
    assert slowsteam.load(tmp_path / "s.json").uncertainty.draws == ({"VLSFO": 500}, {"VLSFO": 900})
