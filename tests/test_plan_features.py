"""What plan does beyond the paper, against sums done by hand."""

import pytest
from pytest import approx

import slowsteam
from tests.builders import box, planned, scenario, ship, shuttle


def fuel_t(nm, knots):
    return (knots / 10) ** 3 * nm / knots


def test_ships_are_added_while_they_save_more_than_they_cost():
    # n ships burn USD 672,000 / n^2 a week: 672, 168 and 75 thousand.
    plan = planned()
    assert (plan["ships"], plan["total_usd"]) == (2, approx(168_000 + 200_000))


def test_a_fixed_ship_count_is_kept():
    plan = planned(services=[shuttle(ships=1)])
    assert plan["total_usd"] == approx(672_000 + 100_000)


@pytest.mark.parametrize(("days", "ships"), [(3.5, 4), (14, 1)])
def test_costs_are_weekly_at_any_frequency(days, ships):
    plan = planned(services=[shuttle(frequency_days=days, ships=ships)])
    assert plan["fuel_t"] == approx(fuel_t(3360, 10) * 7 / days)
    assert plan["ships_usd"] == ships * 100_000


def test_a_least_speed_turns_spare_time_into_waiting_where_it_is_cheapest():
    slow = ship(speed_min_kn=12, auxiliaries=[{"t_per_day": 0, "port_t_per_day": 24}])
    ports = {"A": {"in_eca": True}, "B": {}}
    plan = planned([slow], [shuttle(ships=2)], ports=ports)
    (service,) = plan["services"]
    assert [call["waiting_hours"] for call in service["calls"]] == approx([0, 56])
    assert plan["fuel_usd"] == approx(500 * (fuel_t(3360, 12) + 56))


def test_a_loop_that_needs_exactly_full_speed_is_feasible():
    assert planned([ship(speed_max_kn=20, available=1)])["services"][0]["speed_kn"] == approx(20)


def test_the_scarce_thrifty_class_goes_where_it_saves_most():
    thrifty = ship(name="Thrifty", available=1, consumption={"t_per_day": 12, "at_kn": 10})
    services = [shuttle(840, name="Short", ships=1), shuttle(1680, name="Long", ships=1)]
    plan = planned([ship(), thrifty], services)
    assert [service["ship_class"] for service in plan["services"]] == ["Box", "Thrifty"]
    assert plan["fuel_usd"] == approx(84_000 + 672_000 / 2)
    assert plan["ship_classes"][1]["one_more_ship_saves_usd"] == approx(84_000 / 2)


def test_a_service_keeps_to_the_class_that_it_names():
    dear = ship(name="Dear", cost_usd_per_week=900_000)
    plan = planned([ship(), dear], [shuttle(ship_class="Dear")])
    assert plan["total_usd"] == approx(672_000 + 900_000)


def test_the_schedule_follows_from_the_start():
    service = shuttle(1440, hours=12, ships=1, start="2026-03-02T06:00")
    (service,) = planned(services=[service])["services"]
    times = [call[event] for call in service["calls"] for event in ("arrival", "departure")]
    assert [*times, service["return"]] == [
        "2026-03-02T06:00",
        "2026-03-02T18:00",
        "2026-03-05T18:00",
        "2026-03-06T06:00",
        "2026-03-09T06:00",
    ]


@pytest.mark.parametrize(("toll_usd", "via"), [(1000, ["suez"]), (200_000, [])])
def test_a_toll_is_weighed_against_the_long_way(toll_usd, via):
    ways = [{"open_nm": 1680, "via": "suez"}, {"open_nm": 2100}]
    calls = [{"port": "A", "hours": 0, "paths": ways}, {"port": "B", "hours": 0, "nm": 1680}]
    plan = planned(
        services=[shuttle(calls=calls, ships=2)], passages={"suez": {"toll_usd": toll_usd}}
    )
    assert plan["services"][0]["legs"][0]["via"] == via
    assert plan["total_usd"] == approx(
        200_000 + min(168_000 + toll_usd, 500 * fuel_t(3780, 3780 / 336))
    )


def test_a_canal_delay_takes_from_the_time_at_sea():
    calls = [{"port": p, "hours": 0, "paths": [{"open_nm": 1680, "via": "suez"}]} for p in "AB"]
    plan = planned(services=[shuttle(calls=calls, ships=2)], passages={"suez": {"delay_hours": 28}})
    assert plan["fuel_t"] == approx(fuel_t(3360, 12))


def test_too_few_ships_says_what_each_service_needs():
    services = [shuttle(5000, name="Far"), shuttle(name="Near")]
    with pytest.raises(slowsteam.InfeasibleError) as refusal:
        planned([ship(available=3)], services)
    assert "Far needs at least 3 of Box" in str(refusal.value)
    assert "Near needs at least 1 of Box" in str(refusal.value)


def test_free_ships_without_any_limit_are_refused():
    with pytest.raises(slowsteam.InputError, match="one more ship always better"):
        planned([ship(cost_usd_per_week=0)])


def test_tables_add_up_to_the_total():
    busy = ship(auxiliaries=[{"t_per_day": 5}])
    result = slowsteam.plan(scenario([busy], [shuttle(hours=20)], carbon={"tax_usd_per_t": 50}))
    in_port_usd = result.calls["cost_usd"].sum() + result.services["ships_usd"].sum()
    assert in_port_usd + result.legs["cost_usd"].sum() == approx(result.total_usd)
    assert in_port_usd + result.stretches["cost_usd"].sum() == approx(result.total_usd)
    assert result.calls["fuel_t"].sum() == approx(5 * 40 / 24)


def test_a_ship_held_in_an_eca_burns_its_eca_fuel():
    calls = [{"port": p, "hours": 0, "paths": [{"eca_nm": 400, "via": "kiel"}]} for p in "AB"]
    vessel = ship(auxiliaries=[{"t_per_day": 2}])
    plan = planned([vessel], [shuttle(calls=calls)], passages={"kiel": {"delay_hours": 8}})
    assert list(plan["fuel_t_by_type"]) == ["MGO"]


FAR_AWAY = [{"name": "Mine", "geometry": box(50, 0, 52, 2)}]
STRAINED = {"consumption": {"power_kw": 10_000, "sfc_g_per_kwh": 175, "at_kn": 10}}


@pytest.mark.parametrize(
    ("vessel", "service", "changes", "expected"),
    [
        ({}, shuttle(10.5, ends=("Rotterdam", "Shanghai")), {}, "is given as 10.5 nm, but"),
        (STRAINED, shuttle(ships=1), {}, "needs 800% of power_kw"),
        ({}, shuttle(), {"passages": {"suez": {"closed": True}}}, "miss legs given as nm"),
        (
            {"capacity_teu": 2500},
            shuttle(None, ends=("Malmo", "Gdansk")),
            {},
            "large for: The Sound",
        ),
        ({"draught_m": 14}, shuttle(None, ends=("Balboa", "Colon")), {}, "taken to fit"),
        ({}, shuttle(None, ends=("Oslo", "Aarhus")), {"zones": FAR_AWAY}, "Mine lies on no path"),
    ],
)
def test_what_may_be_a_slip_gets_a_note(vessel, service, changes, expected):
    assert any(
        expected in note for note in planned([ship(**vessel)], [service], **changes)["notes"]
    )


def test_closing_the_loop_by_hand_is_explained():
    with pytest.raises(slowsteam.InputError, match=r"calls\[2\]: .* loop closes by itself"):
        planned(services=[shuttle(None, ends=("Oslo", "Aarhus", "Oslo"))])
