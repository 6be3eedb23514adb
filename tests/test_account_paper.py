"""Sun et al. 2024: its printed figures, and its equations worked by hand."""

import pytest
from pytest import approx

import slowsteam
from benchmarks.inputs import CASES

NM, PORT_HOURS, SEA_HOURS = 25374.5, 432.61666667, 1519.96666667
AUX_T_PER_HOUR, FULL_T_PER_HOUR = 8200 * 0.5 * 221e-6, 54950 * 0.8 * 206e-6
SHIP_USD_PER_HOUR = 75210 / 24


def paper(changes=None):
    return slowsteam.account(
        slowsteam.load(CASES / "account-far-east-europe.toml", changes)
    ).to_dict()


@pytest.fixture(scope="module")
def case():
    return paper()


def test_table_5_and_the_allowances(case):
    printed = {"co2_t": 23016.75, "co2_sea_t": 21796.08, "co2_port_t": 1220.67, "fuel_t": 7391.38}
    printed |= {"co2_main_t": 17507.35, "co2_aux_t": 5509.40, "least_co2_speed_kn": 8.29}
    assert {key: case[key] for key in printed} == approx(printed, abs=0.01)
    assert case["eu_ets"]["in_scope_t"] == approx(11658.22, abs=0.01)
    assert case["eu_ets"]["allowances"] == approx(4663.29, abs=0.01)
    assert case["eu_ets"]["cost_usd"] == approx(462_085.3, abs=0.1)
    assert case["fuel_usd"] == approx(3_533_077.897, abs=0.1)


def test_the_phase_in():
    assert paper({"year": 2025})["eu_ets"]["allowances"] == approx(8160.756, abs=0.01)


def test_by_the_logs_own_dates_nothing_is_due_in_2023():
    assert paper({"year": None})["eu_ets"]["allowances"] == 0


def test_fuels_at_equal_mass_and_at_equal_energy(case):
    co2_t = {(row["fuel"], row["equal"]): row["co2_t"] for row in case["fuel_comparison"]}
    assert co2_t["MGO", "mass"] == approx(23696.75, abs=0.01)
    assert co2_t["methanol", "mass"] == approx(10163.14, abs=0.01)
    assert 1 - co2_t["LNG", "mass"] / co2_t["HFO", "mass"] == approx(0.1169, abs=1e-4)
    assert co2_t["methanol", "energy"] == approx(10163.14 * 40.5 / 19.9, abs=0.03)


def test_another_fuel_for_the_auxiliaries_by_equation_15():
    mixed = paper({"ship_classes[0].auxiliaries[0].fuel": "MGO"})
    assert (mixed["co2_main_t"], mixed["co2_aux_t"]) == approx((17507.346, 5672.170), abs=0.01)


def test_shore_power_by_equations_22_and_31(case):
    plugged = paper({"account.shore_power": ["Piraeus", "NLRTM", "Hamburg", "Antwerp"]})
    assert case["co2_t"] - plugged["co2_t"] == approx(675.819, abs=0.01)
    assert plugged["eu_ets"]["in_scope_t"] == approx(10982.404, abs=0.01)


def test_a_round_trip_and_a_year_by_equation_35():
    year = paper({"account.trips_per_year": 4, "account.days_per_year": 345})
    voyage_usd = 3_533_077.897 + 462_085.349
    assert year["total_usd"] == approx(SHIP_USD_PER_HOUR * (PORT_HOURS + SEA_HOURS) + voyage_usd)
    assert year["per_year_usd"] == approx(75210 * 345 + 4 * voyage_usd)


def cost_usd(knots, rise=0.0, usd_per_hour=0.0, fuel_price=478):
    sea_t = (FULL_T_PER_HOUR * (knots / 22.5) ** 3 + AUX_T_PER_HOUR) * NM / knots
    in_scope_t = 3.114 * sea_t * 10982.404 / 21796.077 + 675.819
    fuel_usd = fuel_price * (sea_t + AUX_T_PER_HOUR * PORT_HOURS)
    return (
        fuel_usd + 0.4 * 99.09 * (1 + rise) * in_scope_t + usd_per_hour * (NM / knots + PORT_HOURS)
    )


def test_the_speeds_of_least_co2_and_least_cost(case):
    (study,) = case["speeds"]
    assert study["mean_speed_kn"] == approx(16.69, abs=0.005)
    assert study["main_equals_aux_speed_kn"] == approx(11.065, abs=0.001)
    assert study["least_cost_time_free_speed_kn"] == approx(8.29, abs=0.005)
    grid = [knots / 1000 for knots in range(8000, 22500)]
    best_kn = min(grid, key=lambda knots: cost_usd(knots, usd_per_hour=SHIP_USD_PER_HOUR))
    assert study["least_cost_speed_kn"] == approx(best_kn, abs=0.001)
    for point in study["curve"]:
        assert point["total_usd"] == approx(cost_usd(point["speed_kn"], 0, SHIP_USD_PER_HOUR))


@pytest.mark.parametrize(
    ("reading", "usd_per_hour", "most_pct"),
    [("time_free", 0, 537), ("time_priced", SHIP_USD_PER_HOUR, 2)],
)
def test_the_speed_that_holds_cost_level(case, reading, usd_per_hour, most_pct):
    level = case["speeds"][0]["level_cost"][reading]
    assert level["most_rise_pct"] == approx(most_pct, abs=0.5)
    today_usd = cost_usd(NM / SEA_HOURS, 0, usd_per_hour)
    for point in level["points"]:
        assert cost_usd(point["speed_kn"], point["rise_pct"] / 100, usd_per_hour) == approx(
            today_usd
        )


def test_sensitivity(case):
    (study,) = case["speeds"]
    knots, up = NM / SEA_HOURS, next(row for row in study["sensitivity"] if row["change_pct"] == 10)
    assert up["speed_usd"] == approx(cost_usd(1.1 * knots, 0, SHIP_USD_PER_HOUR))
    assert up["fuel_price_usd"] == approx(cost_usd(knots, 0, SHIP_USD_PER_HOUR, 1.1 * 478))
    assert up["eua_price_usd"] == approx(cost_usd(knots, 0.1, SHIP_USD_PER_HOUR))
    for row in study["exponents"]:
        assert row["fuel_main_t"] == approx(
            FULL_T_PER_HOUR * (knots / 22.5) ** row["exponent"] * SEA_HOURS
        )
