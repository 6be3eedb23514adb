"""A name that several ports share is settled by the rotation in which it stands."""

import datetime

import pytest

from slowsteam import InputError, Port
from slowsteam.sea.places import Places
from slowsteam.sea.zones import in_force


def places(notes, **entries):
    return Places(entries, in_force(datetime.date(2026, 12, 31), ()), notes)


def codes(rotation, containers=True, **entries):
    notes = []
    found = places(notes, **entries).rotation(rotation.split(" > "), containers)
    return [place.locode for place in found], notes


@pytest.mark.parametrize(
    ("rotation", "code"),
    [
        ("Beirut > TRIPOLI > Mersin", "LBKYE"),
        ("Marsaxlokk > TRIPOLI > Genoa", "LYTIP"),
        ("Seattle > Portland > Oakland", "USPDX"),
        ("Halifax, Canada > Portland > New York", "USPWM"),
        ("Algeciras > Cartagena > Valencia", "ESCAR"),
        ("Kingston, Jamaica > Cartagena > Balboa", "COCTG"),
        ("Long Beach > Manzanillo > Lazaro Cardenas", "MXZLO"),
        ("Mombasa > Victoria > Colombo", "SCVIC"),
        ("Halifax, Canada > Sydney > Montreal", "CASYD"),
    ],
)
def test_neighbours_settle_a_name_with_a_note(rotation, code):
    found, notes = codes(rotation)
    assert found[1] == code
    assert len(notes) == 1
    assert f"is taken as {code}" in notes[0]
    assert "neighbours" in notes[0]


def test_a_settled_name_settles_the_next():
    found, _ = codes("Houston > Manzanillo > Cartagena > Caucedo")
    assert found[1:3] == ["PAMIT", "COCTG"]


@pytest.mark.parametrize(
    ("rotation", "code"),
    [
        ("Seattle > Vancouver > Oakland", "CAVAN"),
        ("Rotterdam > Boston > Felixstowe", "USBOS"),
        ("Lae > Hamburg > Brisbane", "DEHAM"),
        ("New York > Sydney", "AUSYD"),
    ],
)
def test_a_lone_major_port_does_not_lose_to_a_nearer_landing(rotation, code):
    assert codes(rotation)[0][1] == code


@pytest.mark.parametrize(
    "rotation",
    ["Marsaxlokk > Tripoli > Port Said", "Busan > Manzanillo > Caucedo", "Rotterdam > Cartagena"],
)
def test_a_name_that_neighbours_leave_open_is_an_error_of_its_row(rotation):
    with pytest.raises(InputError, match="Write one of these") as raised:
        codes(rotation)
    assert raised.value.key == (1,)


def test_london_is_london_gateway_for_container_ships_only():
    found, notes = codes("Rotterdam > LONDON")
    assert found[1] == "GBLGP"
    assert "'LONDON' is taken as GBLGP" in notes[0]
    assert codes("Rotterdam > LONDON", containers=False)[0][1] == "GBLON"
    assert codes("Rotterdam > GBLON") == (["NLRTM", "GBLON"], [])


def test_entries_of_the_scenario_still_apply():
    assert codes("Rotterdam > London", GBLON=Port(in_eca=True))[0][1] == "GBLON"
    assert codes("Beirut > Tripoli > Mersin", Tripoli=Port(country="LY"))[0][1] == "LYTIP"
    known = places([], LBKYE=Port(in_eca=True))
    assert known.rotation(["Beirut", "Tripoli", "Mersin"], True)[1].water.in_eca
    assert not known.unused


def test_all_unknown_names_are_listed_with_suggestions():
    known = places([], Base=Port(lat=10, lon=60))
    problems = known.unknown(["Rotterdm", "Tripoli", "Base", "1,2", "Hamburg", "Xqzzy", "95,0"])
    assert list(problems) == ["Rotterdm", "Xqzzy", "95,0"]
    assert "NLRTM" in problems["Rotterdm"]
    with pytest.raises(InputError) as raised:
        known.rotation(["Hamburg", "Base", "Xqzzy"], True)
    assert raised.value.key == (2,)
