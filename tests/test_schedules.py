"""Published schedules are built from known pro formas, and must read back as those."""

import csv
import json
import random
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pytest

import slowsteam
from benchmarks.inputs import DATA
from slowsteam import InputError, load_schedule
from slowsteam.model.scenario import Origin
from slowsteam.readers.schedules.scenario import from_files
from slowsteam.readers.schedules.shapes import holds_schedule
from tests.builders import needs_data

PORTS = {
    "Rotterdam": ("NLRTM", "Europe/Amsterdam"),
    "Antwerp": ("BEANR", "Europe/Brussels"),
    "Le Havre": ("FRLEH", "Europe/Paris"),
    "Felixstowe": ("GBFXT", "Europe/London"),
    "New York": ("USNYC", "America/New_York"),
    "Savannah": ("USSAV", "America/New_York"),
    "Piraeus": ("GRPIR", "Europe/Athens"),
    "Jeddah": ("SAJED", "Asia/Riyadh"),
    "Suez Canal": ("EGSUC", "Africa/Cairo"),
}
# Each call's port, the hours from the first berthing on the wall clock, and its stay.
ATLANTIC = [
    ("Rotterdam", 0, 24),
    ("Le Havre", 50, 14),
    ("New York", 300, 30),
    ("Savannah", 390, 20),
]
RED_SEA = [("Piraeus", 0, 20), ("Suez Canal", 68, 14), ("Jeddah", 140, 30), ("Suez Canal", 236, 13)]
SHUTTLE = [("Rotterdam", 0, 12), ("Felixstowe", 30.5, 10.25)]
BUTTERFLY = [
    ("Rotterdam", 0, 12),
    ("Felixstowe", 30, 10),
    ("Rotterdam", 60, 8),
    ("Le Havre", 99, 9),
]
TWICE = [*BUTTERFLY[:3], ("Felixstowe", 90, 9), ("Le Havre", 125, 9)]
START = datetime(2026, 5, 4, 8)
HOUR, WEEK = timedelta(hours=1), timedelta(days=7)
HEADER = ["service", "vessel", "voyage", "port", "arrival", "departure"]


def sailing(loop, start, trip_days):
    """The calls of one closed round trip, as (port, arrival, departure)."""
    closing = (loop[0][0], 24 * trip_days, loop[0][2])
    return [(p, start + at * HOUR, start + (at + stay) * HOUR) for p, at, stay in [*loop, closing]]


def long_rows(loop=ATLANTIC, ships=4, sailings=4, days=7, name="AX", start=START):
    return [
        [name, f"{name} ship {number % ships}", f"V{number}", *call]
        for number in range(sailings)
        for call in sailing(loop, start + timedelta(days=number * days), ships * days)
    ]


def wide_rows(loop=ATLANTIC, ships=4, sailings=6, start=START, fleet="Ship", closed=True):
    trips = [sailing(loop, start + number * WEEK, 7 * ships) for number in range(sailings)]
    trips = trips if closed else [trip[:-1] for trip in trips]
    return [
        ["Week", "Vessel", *(cell for port, *_ in trips[0] for cell in (port.upper(), None))],
        [None, None, *["ETB", "ETD"] * len(trips[0])],
        [None, None, *(f"{moment:%H:%M}" for call in trips[0] for moment in call[1:])],
        *(
            [n + 1, f"{fleet} {n % ships}", *(at.date() for call in trip for at in call[1:])]
            for n, trip in enumerate(trips)
        ),
    ]


def dcsa(rows, dummy=True):
    services = {}
    for name, vessel, _, port, *times in rows:
        code, zone = PORTS[port]
        stamps = [
            {
                "eventTypeCode": event,
                "eventClassifierCode": "PLN",
                "eventDateTime": moment.replace(tzinfo=ZoneInfo(zone)).isoformat(),
            }
            for event, moment in zip(("ARRI", "DEPA"), times, strict=True)
        ]
        call = {"location": {"locationType": "UNLO", "UNLocationCode": code}, "timestamps": stamps}
        services.setdefault(name, {}).setdefault(vessel, []).append(call)
    return [
        {
            "carrierServiceCode": name,
            "carrierServiceName": f"The {name}",
            "vesselSchedules": [
                {"vesselName": vessel, "isDummyVessel": dummy, "transportCalls": calls}
                for vessel, calls in ships.items()
            ],
        }
        for name, ships in services.items()
    ]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_csv(rows, name="AX.csv", delimiter=","):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return name


def as_book(sheets, name="book.xlsx"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


def as_json(value, name="page.json"):
    Path(name).write_text(json.dumps(value), encoding="utf-8")
    return name


def read(paths, **options):
    return load_schedule(paths, 8000, **options)


def notes(scenario):
    return " ".join(scenario._origin.notes)


def left_out(scenario):
    return scenario._origin.left_out


def names(scenario):
    return [service.name for service in scenario.services]


def check(scenario, loop=ATLANTIC, ships=4, days=7, start=START):
    (service,) = scenario.services
    assert (service.current_ships, service.frequency_days) == (ships, days)
    assert [(call.port, call.current_arrival, call.hours) for call in service.calls] == [
        (port, start + at * HOUR, stay) for port, at, stay in loop
    ]


def changed(rows, old, new):
    return [[new if cell == old else cell for cell in row] for row in rows]


# The scenario


def test_a_schedule_becomes_a_scenario_with_todays_promises():
    scenario = read(as_csv([HEADER, *long_rows()]))
    check(scenario)
    assert not notes(scenario)
    assert (scenario.name, scenario.defaults) == ("AX", "typical")
    assert scenario.year == max(2026, date.today().year)
    assert scenario.plan == slowsteam.PlanOptions(
        times="local", transit_slack_hours=24, berth_slack_hours=12
    )
    assert [ship.model_dump(exclude_unset=True) for ship in scenario.ship_classes] == [
        {"name": "8000 TEU", "capacity_teu": 8000}
    ]
    assert scenario.services[0].ship_class == scenario.services[0].current_ship_class == "8000 TEU"


def test_a_canal_keeps_its_convoy_and_never_begins_the_rotation():
    from_canal = [(port, at - 68, stay) for port, at, stay in [*RED_SEA[1:], ("Piraeus", 336, 20)]]
    rows = long_rows(from_canal, 2, 2, start=START + 68 * HOUR)
    calls = read(as_csv([HEADER, *rows])).services[0].calls
    assert [(call.port, call.hours, call.windows) for call in calls] == [
        ("Jeddah", 30, ()),
        ("Suez Canal", 13, ("04:00",)),
        ("Piraeus", 20, ()),
        ("Suez Canal", 14, ("04:00",)),
    ]
    assert calls[-1].current_arrival == START + (68 + 336) * HOUR


def test_a_waypoint_is_kept_as_it_is():
    loop = [*ATLANTIC[:2], ("48.5,-20", 130, 0), *ATLANTIC[2:]]
    check(read(as_csv([HEADER, *long_rows(loop)])), loop)


def test_sizes_come_from_the_flag_or_the_column():
    rows = [*long_rows(), *long_rows(SHUTTLE, 1, 2, name="Feeder")]
    path = as_csv([[*HEADER, "TEU"], *([*row, 900 if row[0] == "Feeder" else ""] for row in rows)])

    def sizes(teu):
        return [service.ship_class for service in load_schedule(path, teu).services]

    assert sizes({"ax": 5000}) == ["5000 TEU", "900 TEU"]
    assert sizes({"*": 5000, "Feeder": 1200}) == ["5000 TEU", "1200 TEU"]
    assert "replaces the sizes" in notes(load_schedule(path, 5000))
    for teu, message in [
        (None, "ships of AX. Give --teu N"),
        ({"AY": 5000}, "'AY' is no service"),
        (14.0, "no size of a container ship"),
        (float("nan"), "no size of a container ship"),
    ]:
        with pytest.raises(InputError, match=message):
            sizes(teu)


def test_changes_steer_the_reading_and_change_the_scenario():
    rows = long_rows(SHUTTLE, 1, 1)
    path = as_csv([HEADER, *([*r[:4], *(f"{t:%d/%m/%Y %H:%M}" for t in r[4:])] for r in rows)])
    with pytest.raises(InputError, match=r"row 2: arrival.*tables\.date_order"):
        read(path)
    scenario = read(path, changes={"tables.date_order": "day_first", "plan.berth_slack_hours": 3})
    check(scenario, SHUTTLE, 1)
    assert scenario.plan.berth_slack_hours == 3


# Wide sheets


def with_labels(arrival, departure):
    return changed(changed(wide_rows(), "ETB", arrival), "ETD", departure)


def with_time_cells():
    ports, labels, clocks, *body = wide_rows()
    return [ports, labels, [cell and time.fromisoformat(cell) for cell in clocks], *body]


def with_clocks_in_cells():
    ports, labels, clocks, *body = wide_rows()
    times = [time.fromisoformat(cell) for cell in clocks[2:]]
    return [ports, labels, *([*r[:2], *map(datetime.combine, r[2:], times)] for r in body)]


def with_other_header_rows():
    ports, labels, clocks, *body = wide_rows()
    terminals = [None, None, *(cell and "Terminal 3" for cell in ports[2:])]
    title = ["Service:", "Atlantic", "issued", date(2026, 4, 1)]
    return [title, [], clocks, labels, ports, terminals, *body, ["Subject to change"]]


def with_one_header_row():
    ports, labels, *body = with_clocks_in_cells()
    heads = [f"{ports[c - c % 2]} {labels[c]}" for c in range(2, len(ports))]
    return [["Week", "Vessel", *heads], *body]


def with_pilot_times():
    rows = with_clocks_in_cells()
    for column in range(len(rows[0]) - 2, 1, -2):
        rows[0].insert(column + 1, None)
        rows[1].insert(column, "ETA")
        for row in rows[2:]:
            row.insert(column, row[column] - 3 * HOUR)
    return rows


def with_irregular_sailings():
    rows = wide_rows(sailings=9)
    rows[4][4:6] = ["OMIT", "OMIT"]
    rows[5][2:] = ["BLANK SAILING"]
    rows[6][6:8] = [day + timedelta(1) for day in rows[6][6:8]]
    rows[-1][8:] = []
    return [*rows[:8], *rows[:3], *rows[8:]]


def with_lone_ends():
    rows = with_clocks_in_cells()
    rows[0][3] = rows[0][2]
    return [row[:2] + row[3:] for row in rows]


def with_longer_rows():
    loop = [*ATLANTIC, ("Rotterdam", 672, 24), ("Le Havre", 722, 14)]
    return wide_rows(loop, closed=False)


@pytest.mark.parametrize(
    "rows",
    [
        wide_rows(),
        with_labels("ETA", "ETD"),
        with_labels("Arr.", "Dep."),
        with_time_cells(),
        with_clocks_in_cells(),
        with_other_header_rows(),
        with_one_header_row(),
        with_pilot_times(),
        with_irregular_sailings(),
        with_lone_ends(),
        with_longer_rows(),
        wide_rows(closed=False),
    ],
)
def test_wide_sheets_in_many_layouts(rows):
    for path in (as_book({"AX": rows}), as_csv(rows, delimiter=";")):
        assert holds_schedule(Path(path))
        scenario = read(path)
        check(scenario)
        assert names(scenario) == ["AX"]
        assert not notes(scenario)


def test_utc_in_a_label_is_followed_and_in_a_title_is_noted():
    scenario = read(as_csv(with_labels("ETA (UTC)", "ETD (UTC)")))
    assert scenario.services[0].calls[0].current_arrival == START + 2 * HOUR
    assert not notes(scenario)
    assert "mentions UTC" in notes(read(as_csv([["All times in UTC"], *wide_rows()])))


def test_without_clock_times_no_stay_is_empty():
    rows = wide_rows([("Rotterdam", 0, 24), ("Felixstowe", 48, 8)], 1)
    scenario = read(as_book({"AX": rows[:2] + rows[3:]}))
    check(scenario, [("Rotterdam", 4, 24), ("Felixstowe", 48, 8)], 1)
    assert "no time of day" in notes(scenario)


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (4, 4, "31/02/2026", "cell E5: '31/02/2026' is no day"),
        (4, 4, "soon", "cell E5: 'soon' is not a date"),
        (2, 4, "25:70", "cell E3: '25:70' is no time of day"),
        (0, 4, None, "column E has dates and no port"),
        (1, 5, "ETX", "has no departure"),
    ],
)
def test_a_faulty_sheet_is_left_out_and_the_others_go_on(row, column, cell, message):
    rows = wide_rows()
    rows[row][column] = cell
    scenario = read(as_book({"Bad": rows, "Feeder": wide_rows(SHUTTLE, 1), "About": [["Hello"]]}))
    assert names(scenario) == ["Feeder"]
    assert message in left_out(scenario)["Bad"]
    assert message in notes(scenario)
    assert "'About' holds no schedule" in notes(scenario)


def test_a_call_without_labels_is_not_passed_over():
    rows = wide_rows()
    rows[1][4:6] = [None, None]
    with pytest.raises(InputError, match="column E has dates for 'LE HAVRE'"):
        read(as_csv(rows))


def test_two_halves_of_a_pendulum_share_one_fleet():
    west = wide_rows(ATLANTIC[:3], 6, 12, closed=False)
    east = [("Antwerp", 0, 20), ("Piraeus", 200, 20)]
    east_rows = wide_rows(east, 6, 12, START + 600 * HOUR, closed=False)
    scenario = read(as_book({"West": west, "East": east_rows}))
    check(scenario, [*ATLANTIC[:3], ("Antwerp", 600, 20), ("Piraeus", 800, 20)], 6)
    assert "other half of West" in left_out(scenario)["East"]


def test_half_a_pendulum_alone_is_not_given_the_whole_fleet():
    with pytest.raises(InputError, match=r"from New York .* must be elsewhere"):
        read(as_csv(wide_rows(ATLANTIC[:3], 10, 14, closed=False)))


# Long tables, and the inference


def test_rows_may_come_in_any_order_under_other_headers():
    rows = long_rows(sailings=11)
    random.Random(1).shuffle(rows)
    header = ["Loop", "Vessel Name", "Voy", "Port of call", "ETA", "ETD", "Agent"]
    check(read(as_csv([["Schedule"], header, *([*row, "x"] for row in rows)])))


def test_offsets_and_utc_columns_are_turned_into_local_time():
    def utc(row):
        zone = ZoneInfo(PORTS[row[3]][1])
        return [*row[:4], *(t.replace(tzinfo=zone).astimezone(UTC) for t in row[4:])]

    rows = list(map(utc, long_rows()))
    check(read(as_csv([HEADER, *rows])))
    bare = [[*row[:4], *(t.replace(tzinfo=None) for t in row[4:])] for row in rows]
    check(read(as_csv([[*HEADER[:4], "Arrival (UTC)", "Departure (UTC)"], *bare])))


def test_dates_and_times_may_have_a_column_each():
    header = [*HEADER[:4], "Arrival date", "Arrival time", "Departure date", "Departure time"]
    rows = [[*r[:4], r[4].date(), r[4].time(), r[5].date(), r[5].time()] for r in long_rows()]
    check(read(as_book({"Calls": [header, *rows]})))


def test_names_that_are_written_once_hold_for_the_rows_below():
    rows = long_rows()
    for number, row in enumerate(rows):
        row[:3] = [None] * 3 if number % 5 else row[:3]
    check(read(as_book({"Calls": [HEADER, *rows]})))


def test_one_round_trip_with_no_vessel_is_taken_as_weekly():
    scenario = read(as_csv([[row[0], *row[3:]] for row in [HEADER, *long_rows(sailings=1)]]))
    check(scenario)
    assert "every 7 days with a fleet of 4, but it has one sailing only" in notes(scenario)


def test_ships_with_no_names_are_told_apart_by_voyage_or_refused():
    rows = [HEADER, *long_rows()]
    check(read(as_csv([[row[0], *row[2:]] for row in rows])))
    with pytest.raises(InputError, match="vessel"):
        read(as_csv([[row[0], *row[3:]] for row in rows]))


def test_the_calls_of_one_ship_of_a_long_loop_are_an_extract():
    rows = [row for row in long_rows(sailings=12) if row[1] == "AX ship 0"]
    scenario = read(as_csv([HEADER, *rows]))
    check(scenario)
    assert "one ship only" in notes(scenario)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("loop", "ships"), [(ATLANTIC, 4), (BUTTERFLY, 1), (TWICE, 1)])
def test_a_window_of_sailings_with_omissions_gives_the_rotation(loop, ships, seed):
    draw = random.Random(seed)
    first = START + draw.uniform(4, 8) * WEEK
    rows = long_rows(loop, ships, 24)
    rows = [row for row in rows if first < row[4] < first + 13 * WEEK and draw.random() > 0.04]
    (service,) = read(as_csv([HEADER, *rows])).services
    assert (service.current_ships, service.frequency_days) == (ships, 7)

    def in_week(port, moment, stay):
        return port, moment.weekday(), moment.time(), stay

    assert sorted(in_week(c.port, c.current_arrival, c.hours) for c in service.calls) == sorted(
        in_week(port, START + at * HOUR, stay) for port, at, stay in loop
    )


@pytest.mark.parametrize("start", [START, datetime(2026, 3, 16), datetime(2026, 10, 13, 8, 17)])
@pytest.mark.parametrize(
    ("loop", "ships", "days"),
    [
        (ATLANTIC, 4, 7),
        (ATLANTIC, 2, 14),
        (ATLANTIC, 8, 3.5),
        (ATLANTIC, 3, 10),
        (ATLANTIC, 1, 28),
        (RED_SEA, 1, 14),
        (SHUTTLE, 1, 7),
        (SHUTTLE, 1, 3.5),
        (BUTTERFLY, 1, 7),
        (BUTTERFLY, 2, 3.5),
        (TWICE, 1, 7),
        ([*BUTTERFLY[:3], ("Felixstowe", 120, 9)], 1, 7),
    ],
)
def test_a_round_trip_of_every_ship_reads_back(loop, ships, days, start):
    rows = long_rows(loop, ships, ships, days, start=start)
    other = [["service", "port", "arrival", "departure"], ["AX", "Oslo", "Mon 06:00", "Tue 06:00"]]
    scenario = read(as_book({"Sailings": [HEADER, *rows], "Pro forma": other}))
    check(scenario, loop, ships, days, start)
    assert "Pro forma" not in notes(scenario)
    check(read(as_json(dcsa(rows))), loop, ships, days, start)


def test_two_fixed_days_a_week_are_every_three_and_a_half():
    rows = [*long_rows(sailings=8), *long_rows(sailings=8, name="B", start=START + 72 * HOUR)]
    scenario = read(as_csv([HEADER, *changed(rows, "B", "AX")]))
    check(scenario, ships=8, days=3.5)
    assert "uneven gaps" in notes(scenario)


def test_a_round_trip_must_nearly_fill_whole_periods():
    def late(hours):
        rows = long_rows()
        for row in rows[4::5]:
            row[4:] = [moment + hours * HOUR for moment in row[4:]]
        return read(as_csv([HEADER, *rows]))

    check(late(20))
    assert "takes 28.8 days, and is taken as 28" in notes(late(20))
    with pytest.raises(InputError, match=r"takes 31\.0 days"):
        late(72)


def test_every_cause_is_listed_if_nothing_can_be_read():
    backwards = long_rows(SHUTTLE, 1, 1, name="Feeder")
    backwards[1][4:] = backwards[1][:3:-1]
    with pytest.raises(InputError) as raised:
        read(as_csv([HEADER, *long_rows(sailings=1)[:-1], *backwards]))
    assert "AX: in AX.csv, no ship completes a round trip" in str(raised.value)
    assert "row 7: the ship leaves Felixstowe before it arrives" in str(raised.value)


# DCSA


def test_dcsa_as_carriers_depart_from_it():
    (service,) = dcsa(long_rows(), dummy=False)
    for number, ship in enumerate(service["vesselSchedules"]):
        ship["vessel"] = {"vesselIMONumber": f"900000{number}", "name": ship.pop("vesselName")}
        calls = ship["transportCalls"]
        for call in calls:
            arrival = call["timestamps"][0]
            wrong = {**arrival, "eventDateTime": "2026-01-01T00:00:00Z"}
            call["statusCode"] = "None"
            call["timestamps"] += [
                {**wrong, "eventClassifierCode": "EST"},
                {**wrong, "facilityTypeCode": "PBPL"},
            ]
        calls.insert(2, {**calls[0], "statusCodes": ["OMIT"]})
        # A second terminal in Le Havre, from 5 to 14 hours after the berthing at the first.
        second = json.loads(json.dumps(calls[1]))
        berthing = datetime.fromisoformat(calls[1]["timestamps"][0]["eventDateTime"])
        calls[1]["timestamps"][1]["eventDateTime"] = (berthing + 4 * HOUR).isoformat()
        second["timestamps"][0]["eventDateTime"] = (berthing + 5 * HOUR).isoformat()
        calls.insert(2, second)
    text = json.dumps({"services": [service]}).replace("UNLocationCode", "unLocationCode")
    check(read(as_json(json.loads(text))))


def test_dcsa_pages_join_and_repeated_codes_stay_apart():
    rows = long_rows()
    pages = [as_json(dcsa(rows[:10]), "1.json"), as_json(dcsa(rows[5:]), "2.json")]
    check(read(pages))
    feeder = dcsa(long_rows(SHUTTLE, 1, 1))
    feeder[0]["carrierServiceName"] = "Feeder"
    assert names(read([*pages, as_json(feeder)])) == ["AX The AX", "AX Feeder"]


def test_a_dcsa_address_names_a_port_and_may_place_it():
    value = dcsa(long_rows(SHUTTLE, 1, 1))
    call = value[0]["vesselSchedules"][0]["transportCalls"][1]
    call["location"] = {"locationType": "ADDR", "locationName": "Felixstowe"}
    check(read(as_json(value)), SHUTTLE, 1)
    call["location"] |= {"locationName": "New Quay 9", "address": {"name": "51.95,1.31"}}
    scenario = read(as_json(value))
    check(scenario, [SHUTTLE[0], ("New Quay 9", *SHUTTLE[1][1:])], 1)
    assert scenario.ports["New Quay 9"].country == "GB"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[]", "holds no DCSA service"),
        ('[{"carrierServiceCode": "A"', "not valid JSON"),
        ('[{"carrierServiceCode": "A", "vesselSchedules": 3}]', "Write a list of objects"),
        ('[{"carrierServiceCode": "A"}]', "no call with a time"),
    ],
)
def test_faulty_json_is_refused(text, message):
    Path("page.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read("page.json")


# Versions


@pytest.mark.parametrize(("old", "new"), [("AX-1", "AX-2"), ("AX-1", "AX"), ("AX1", "AX2")])
def test_only_the_latest_version_is_counted(old, new):
    path = as_book({new: wide_rows(start=START + 6 * WEEK), old: wide_rows()})
    scenario = read(path)
    assert names(scenario) == [new]
    assert f"--service {old}" in left_out(scenario)[old]
    check(read(path, services=[old]))
    assert "Both are counted" in notes(read(path, services=[old, new]))


def test_the_same_sailings_under_two_names_or_in_two_files_count_once():
    assert names(read(as_book({"AX": wide_rows(), "Partner": wide_rows(sailings=5)}))) == ["AX"]
    paths = [as_book({"AX": wide_rows()}, name) for name in ("a.xlsx", "b.xlsx")]
    assert len(read(paths).services) == 1


def test_the_dates_of_a_written_plan_tell_no_version():
    rows = [*long_rows(name="Loop 1"), *long_rows(name="Loop 2", start=START + 9 * WEEK)]
    assert names(read(as_book({"Sailings": [HEADER, *rows]}))) == ["Loop 1", "Loop 2"]


def test_services_that_run_side_by_side_are_both_counted_with_a_note():
    other = wide_rows(start=START + 48 * HOUR, fleet="Other")
    scenario = read(as_book({"AX-1": wide_rows(), "AX-2": other}))
    assert names(scenario) == ["AX-1", "AX-2"]
    assert "both are counted" in notes(scenario)


# Ports


def test_unknown_names_are_all_reported_and_can_be_given():
    rows = changed(changed(long_rows(), "Le Havre", "Zzyzx"), "Savannah", "Qwerty Quay")
    path = as_csv([HEADER, *rows, *long_rows(SHUTTLE, 1, 2, name="Feeder")])
    cause = left_out(read(path))["AX"]
    assert "--port Zzyzx=NEW" in cause
    assert '--port "Qwerty Quay=NEW"' in cause
    scenario = read(path, services="AX", ports={"ZZYZX": "FRLEH", "AX:Qwerty Quay": "32.1,-81.1"})
    check(scenario, [*ATLANTIC[:3], ("Qwerty Quay of AX", 390, 20)])
    assert scenario.ports["Qwerty Quay of AX"] == slowsteam.Port(
        lat=32.1, lon=-81.1, country="US", timezone="America/New_York"
    )
    for ports, message in [
        ({"Zzyzy": "FRLEH"}, "Did you mean 'Zzyzx'"),
        ({"AY:Zzyzx": "FRLEH"}, "'AY' is no service"),
        ({"Zzyzx": "Le Harve"}, "FRLEH"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, ports=ports)


def test_a_misspelling_is_settled_only_near_its_neighbours():
    scenario = read(as_csv([HEADER, *changed(long_rows(), "Savannah", "SAVANNAHH")]))
    check(scenario)
    assert "misspelling of USSAV" in notes(scenario)
    with pytest.raises(InputError, match="not a known port"):
        read(as_csv([HEADER, *changed(long_rows(), "Savannah", "SINGAPOR")]))


@pytest.mark.parametrize(("written", "port"), [("LONDON", "London Gateway"), ("GBLON", "GBLON")])
def test_a_port_is_spelt_so_that_it_stays_that_port(written, port):
    rows = changed(long_rows(SHUTTLE, 1, 2), "Felixstowe", written)
    assert read(as_csv([HEADER, *rows])).services[0].calls[1].port == port


def test_a_call_that_its_times_rule_out_is_flagged():
    path = as_csv([HEADER, *changed(long_rows(), "Le Havre", "Piraeus")])
    with pytest.raises(InputError, match=r"rule out .* Piraeus .* kn.*--port AX:"):
        read(path)
    check(read(path, ports={"AX:Piraeus": "Le Havre"}))


# Files


def test_a_schedule_is_told_from_a_scenario():
    Path("s.toml").write_text('[[services]]\nname = "port, arrival, departure"\n')
    services = [["service", "port", "hours"], ["AX", "Oslo", 24]]
    others = [
        "s.toml",
        "missing.xlsx",
        as_json({"services": [{"name": "AX", "calls": []}]}, "s.json"),
        as_csv(services, "services.csv"),
        as_book({"scenario": [["key", "value"]], "log": [HEADER, *long_rows()]}),
    ]
    assert not any(holds_schedule(Path(name)) for name in others)
    assert holds_schedule(Path(as_csv([HEADER, *long_rows()])))
    assert holds_schedule(Path(as_json(dcsa(long_rows()))))


@pytest.mark.parametrize("content", [b"PK\x03\x04 broken", b"a,b\n1,2\n", b"[{", b"\xe9\0a\0\0"])
def test_messages_show_no_folder_if_the_origin_has_none(tmp_path, content):
    (path := tmp_path / "upload.csv").write_bytes(content)
    with pytest.raises(InputError, match=r"^upload\.csv") as raised:
        from_files([path], Origin(path.name, tmp_path), 8000, (), None, None)
    assert tmp_path.name not in str(raised.value)


def test_too_much_is_refused():
    Path("big.csv").write_text("port,arrival,departure\n" + "a,b,c\n" * 300_002)
    with pytest.raises(InputError, match="at most 300,000"):
        read("big.csv")
    with pytest.raises(InputError, match="Name 1 to 500"):
        read(["big.csv"] * 501)


def test_the_example_reads_without_a_note():
    scenario = load_schedule(Path(slowsteam.__file__).parent / "examples" / "schedule.csv")
    assert [service.current_ships for service in scenario.services] == [11, 10, 6, 10, 4, 7, 2]
    assert not notes(scenario)


@needs_data
def test_a_carriers_workbooks():
    scenario = read(sorted((DATA / "schedules").glob("*.xlsx")))
    services = {service.name: service for service in scenario.services}
    assert [services[name].current_ships for name in ("AME1", "AEU3", "A3S")] == [10, 11, 5]
    ports = [call.port for call in services["AME1"].calls]
    assert (len(ports), ports.count("Suez Canal")) == (18, 2)
    assert {"AME1", "AME2", "GEM1", "GEM2", "MEX", "MEX2", "CEN3", "MPNW3"} <= set(services)
    earlier = "AME3-1 AME6-1 AEU1-1 AEU2-1 AEU6-1 MEX4-1 MEX4-2 MEX5-1 RES2-1 CNS-1 AAS2-1 CEN-1"
    for name in [*earlier.split(), "CEN", "CEN1", "CEN2", "MPNW1", "MPNW2"]:
        assert "a version of" in left_out(scenario)[name]
    assert "BANGKOK" in left_out(scenario)["0AEU5"]
    assert "FUQING" in left_out(scenario)["AAS2-2"]
