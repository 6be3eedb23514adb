"""Scenario files and objects: what is accepted, and how the rest is refused."""

import json
import pickle

import pytest

import slowsteam
from benchmarks.inputs import CASES
from slowsteam import InputError
from slowsteam.readers.settings import parse_setting
from tests.builders import case, document, scenario, ship, shuttle

TOML = (CASES / "plan-speed-zone.toml").read_text(encoding="utf-8")


def saved(folder, content, name="scenario.json"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return path


def refusal(path, changes=None):
    with pytest.raises(InputError) as error:
        slowsteam.plan(slowsteam.load(path, changes))
    return str(error.value)


@pytest.mark.parametrize(
    ("key", "value", "place", "remedy"),
    [
        ("year", 1999, "year: 1999", "at least 2015"),
        ("yaer", 2026, "yaer: unknown key, set to 2026", "Did you mean 'year'?"),
        ("date", 2027, "date: 2027", "Write it as 2027-03-01"),
        ("format", 2, "format: 2", "upgrade slowsteam"),
        ("rules", ["eu-ets"], "rules[0]: 'eu-ets'", "Did you mean 'eu_ets'?"),
        ("rules", ["eu_ets"], "carbon.eua_usd_per_t: is missing", "Add it"),
        ("fuels.VLSFO.price_usd_per_t", -5, "price_usd_per_t: -5", "more than 0"),
        ("fuels.VLSFO.price_usd_per_t", "$500", "price_usd_per_t: '$500'", "no unit"),
        ("fuels.VLSFO.price_usd_per_t", True, "price_usd_per_t: true", "Write the amount"),
        ("fuels.VLSFO.price_usd_per_t", None, "VLSFO.price_usd_per_t: is missing", "Add it"),
        ("fuels.VLSFO.price", 5, "VLSFO.price: unknown key", "'price_usd_per_t'?"),
        ("fuels.coal", {}, "coal.co2_t_per_t: is missing", "Add it"),
        ("ship_classes[0].speed_max_kn", float("nan"), "speed_max_kn: nan", "Write the amount"),
        ("ship_classes[0].speed_max_kn", 250, "speed_max_kn: 250", "check the unit"),
        ("ship_classes[0].speed_min_kn", 30, "speed_min_kn: 30", "Lower it"),
        ("ship_classes[0].available", 2.5, "available: 2.5", "Round it"),
        ("ship_classes[0].fuel", "VLSF0", "ship_classes[0].fuel: 'VLSF0'", "'VLSFO'?"),
        ("ship_classes[0].consumption.power_kw", 9000, "consumption.t_per_day: 24", "Remove one"),
        ("ship_classes[0].consumption.at_kn", None, "consumption.at_kn: is missing", "needs"),
        ("services[0].ship_class", "Bax", "services[0].ship_class: 'Bax'", "'Box'?"),
        ("services[0].calls", [{"port": "A", "hours": 1}], "services[0].calls: ", "at least 2"),
        ("services[0].calls[1].hours", None, "calls[1].hours: is missing", "Add it"),
        ("services[0].calls[1].eca_nm", 9999, "calls[1].eca_nm: 9999", "Set nm to at least"),
        ("services[0].calls[1].nm", None, "calls[1]: 'B' has no position", "lat and lon"),
        ("services[0].calls[1].port", "Roterdam", "calls[1].port: 'Roterdam'", "NLRTM"),
        ("ports.A.country", "Atlantis", "ports.A.country: 'ATLANTIS'", "two-letter"),
        ("carbon.eua_usd", None, "carbon.eua_usd: is not set", "Check the name"),
        ("fuels.B7.blend_pct", {"MGO": 90, "HVO": 7}, "blend_pct: adds up to 97", "up to 100"),
        ("tables.encoding", "rot13", "tables.encoding: 'rot13'", "such as cp1251"),
        ("law.transhipment_ports_since", {"Aqaba": "2027-01-01"}, "since.Aqaba", "Write JOAQJ"),
        ("ship_classes[0].fuel", None, "ship_classes[0].fuel: is missing", "Add it"),
        ("ports.A.lat", 5, "ports.A.lon: is missing", "Give lat and lon"),
        ("passages.sues.closed", True, "passages.sues: 'sues'", "Did you mean 'suez'?"),
        ("passages.suez.toll_usd", -1, "suez.toll_usd: -1", "from 0 up"),
        ("passages.suez.toll_usd", {"Bax": 1}, "suez.toll_usd: 'Bax'", "'Box'?"),
    ],
)
def test_a_refusal_names_file_key_value_and_remedy(tmp_path, key, value, place, remedy):
    message = refusal(saved(tmp_path, document()), {key: value})
    assert message.startswith(str(tmp_path / "scenario.json"))
    assert place in message
    assert remedy in message


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.toml", b"year = 2026\nname = \n", "line 2"),
        ("a.json", b'{"year": 2026,\n}', "not valid JSON"),
        ("a.json", b'{"year": 2026, "year": 2027}', "'year' is given twice"),
        ("a.json", b"[1]", "holds no keys"),
        ("a.json", b"[" * 100_000, "nested too deeply"),
        ("a.toml", b"", "ship_classes: is missing"),
        ("a.toml", b"\x89PNG\r\n\x1a\n\x00 and more of a picture", "not a text file"),
        ("a.toml", b'services = "absent.csv"', "absent.csv: no such file"),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_refused_with_its_fault(tmp_path, name, content, expected):
    assert expected in refusal(saved(tmp_path, content, name))


def test_a_misspelt_file_name_gets_a_suggestion(tmp_path):
    saved(tmp_path, document())
    assert "Did you mean 'scenario.json'?" in refusal(tmp_path / "senario.json")


def test_names_are_not_used_twice():
    with pytest.raises(InputError, match=r"services\[1\].name: 'Shuttle' is used twice"):
        scenario(services=[shuttle(), shuttle()])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_scenario_reads_alike_however_it_was_saved(tmp_path, encoding, newline):
    text = f'name = "Göteborg"\n{TOML}'.replace("\n", newline)
    read = slowsteam.load(saved(tmp_path, text.encode(encoding), "a.toml"))
    assert read == case("speed-zone.toml").replace(name="Göteborg")


def test_inputs_are_frozen_all_the_way_down():
    frozen = scenario()
    with pytest.raises(ValueError, match="frozen"):
        frozen.ship_classes[0].available = 3
    with pytest.raises(TypeError, match="frozen"):
        frozen.fuels["MGO"] = slowsteam.Fuel()
    assert isinstance(frozen.services[0].calls, tuple)


def test_replace_checks_the_copy_and_leaves_the_original():
    original = slowsteam.ShipClass(**ship())
    assert (original.replace(available=3).available, original.available) == (3, None)
    with pytest.raises(InputError, match="available: -1"):
        original.replace(available=-1)


def test_a_scenario_survives_pickling_and_json(tmp_path):
    original = case("real-ports.toml")
    assert pickle.loads(pickle.dumps(original)) == original
    assert slowsteam.load(saved(tmp_path, original.model_dump_json().encode())) == original


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("a=12", 12),
        ("a = 1.5e3", 1500),
        ("a=Port Klang", "Port Klang"),
        ('a=["eca"]', ["eca"]),
        ("a=false", False),
        ("a=none", None),
    ],
)
def test_a_setting_is_toml_or_else_text(setting, value):
    assert parse_setting(setting) == ("a", value)


def test_a_setting_finds_entries_by_name_and_fuels_in_any_case(tmp_path):
    changes = {"services.Shuttle.calls.B.hours": 9, "fuels.mgo.price_usd_per_t": 1, "year": None}
    read = slowsteam.load(saved(tmp_path, document()), changes)
    assert [call.hours for call in read.services[0].calls] == [0, 9]
    assert (read.fuels["MGO"].price_usd_per_t, read.year) == (1, None)


def test_a_setting_for_an_absent_entry_is_refused(tmp_path):
    assert "Did you mean 'Shuttle'?" in refusal(
        saved(tmp_path, document()), {"services.Shutle.ships": 2}
    )


def test_every_public_name_can_be_imported():
    assert all(getattr(slowsteam, name) for name in slowsteam.__all__)
