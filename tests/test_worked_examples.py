"""Published calculations. Where one does not follow from the law's factors, it is recomputed."""

import pytest
from pytest import approx

from slowsteam import InputError, Law, ShipClass
from slowsteam.rules import cii, fueleu
from slowsteam.rules.fueleu import Lot
from slowsteam.rules.fueleu_flexibility import Standing, Statement, check_pool
from slowsteam.rules.fuels import Fuels
from tests.builders import accounted, hops

FUELS = Fuels({})


def burning(year, fuel_t, vessel=None, ends=("Hamburg", "Rotterdam"), nm=3000, **changes):
    """One voyage that burns these tonnes, under the rules of the year."""
    first, last = hops(*ends, sea_t=0, port_t=0)
    first |= {f"sea_{fuel}_t": tonnes for fuel, tonnes in fuel_t.items()} | {"nm": nm}
    return accounted([first, last], vessel, year=year, **changes)


def test_feu_01_hfo_and_mdo():
    """ESSF, FuelEU calculation methodologies, May 2025, example 1."""
    result = burning(2025, {"HFO": 12_000, "MDO": 1400})["fueleu"]
    assert result["energy_mj"] == approx(545_780_000, abs=1)
    assert result["intensity_g_per_mj"] == approx(91.63722, abs=1e-5)
    assert result["balance_t"] == approx(-1255.5232276, abs=0.006)
    assert result["penalty_eur"] == approx(802_011, abs=5)


def test_feu_02_balance_and_penalty():
    balance_t = fueleu.balance_t(Lot(545_780_000, 91.63722 * 545_780_000, 545_780_000), 2025)
    assert balance_t == approx(-1255.5232276, abs=1e-8)
    assert fueleu.penalty_eur(balance_t, 91.63722) == approx(802_011, abs=0.5)


@pytest.mark.parametrize(
    ("fuel", "engine", "g_per_mj", "tolerance"),
    [
        ("LNG", "otto_slow", 64.36808, 1e-5),
        ("LNG", "otto_medium", 70.70293, 1e-5),
        ("HFO", "boiler", 78.244, 1e-3),
    ],
)
def test_feu_03_and_06_tank_to_wake(fuel, engine, g_per_mj, tolerance):
    assert fueleu.tank_to_wake_g_per_mj(FUELS[fuel].burnt_in(engine)) == approx(
        g_per_mj, abs=tolerance
    )


@pytest.mark.parametrize(
    ("certified", "engine", "g_per_mj"),
    [
        (-100, "otto_slow", -91.79055),
        (0, "otto_slow", 8.20945),
        (-100, "otto_medium", -85.56972),
        (-15, "otto_medium", -0.56972),
    ],
)
def test_feu_04_bio_lng(certified, engine, g_per_mj):
    """ESSF, page 78. A negative intensity draws no penalty."""
    fuels = {"bio-LNG": {"certified_g_per_mj": certified}}
    result = burning(2025, {"bio-LNG": 100}, {"gas_engine": engine}, fuels=fuels)["fueleu"]
    assert (result["intensity_g_per_mj"], result["penalty_eur"]) == (approx(g_per_mj, abs=1e-5), 0)


def test_feu_05_limits():
    limits = [89.3368, 85.6904, 77.9418, 62.9004, 34.6408, 18.232]
    for first in (2025, 2029):
        assert [fueleu.limit_g_per_mj(year) for year in range(first, 2055, 5)] == approx(
            limits, abs=1e-6
        )


@pytest.mark.parametrize(
    ("fuel", "engine", "g_per_mj"),
    [
        ("HFO", "otto_medium", 91.744),
        ("LNG", "otto_medium", 89.203),
        ("LNG", "diesel_slow", 76.081),
    ],
)
def test_feu_06_and_07_well_to_wake(fuel, engine, g_per_mj):
    """BetterSea's guide, and the tests of h2map."""
    result = burning(2025, {fuel: 7000}, {"gas_engine": engine})["fueleu"]
    assert result["intensity_g_per_mj"] == approx(g_per_mj, abs=1e-3)


def test_feu_08_and_09_a_tonne_of_vlsfos_energy():
    """The Baltic Exchange. Its 710 euros for ammonia are recomputed."""
    assert burning(2025, {"methanol": 41 / 19.9})["fueleu"]["penalty_eur"] == approx(320, abs=5)
    assert burning(2025, {"ammonia": 41 / 18.6})["fueleu"]["penalty_eur"] == approx(670.218152)
    lng = burning(2025, {"LNG": 41 / 49.1}, {"gas_engine": "diesel_slow"})["fueleu"]
    assert fueleu.penalty_eur(-lng["balance_t"], lng["intensity_g_per_mj"]) == approx(420, abs=5)


def test_feu_10_borrowing():
    assert Statement(2029, Lot(15_000, 0, 15_000), Standing()).borrowing_cap_t == approx(
        0.026801, abs=5e-7
    )
    assert Statement(2030, Lot(0, 0, 0), Standing(borrowed_t=0.02)).adjusted_t == approx(-0.022)


def test_feu_11_banking_and_repayment():
    """The tests of FuelEUTower, as is the next."""
    year = Statement(2025, Lot(1e6, 89.3368e6 - 5000, 1e6), Standing(0.001, 0.002))
    assert (year.adjusted_t, year.borrowing_cap_t) == approx((0.0038, 1.786736), abs=1e-9)


def test_feu_12_a_second_year_in_deficit():
    assert [fueleu.penalty_eur(-10, 85, n) for n in (1, 2)] == approx([6886.56, 7575.22], abs=0.5)


def test_feu_13_an_allocation_that_does_not_add_up():
    before = dict(zip("ABCDE", (200, -30, -50, 10, -100), strict=True))
    with pytest.raises(InputError, match=r"add up to -50.000 t. Share out 30.000 t"):
        check_pool(before, dict(zip("ABCDE", (30, 0, 0, 0, -80), strict=True)))


@pytest.mark.parametrize(
    ("ports", "shares"),
    [
        (("Shanghai", "Singapore:bunkering", "Rotterdam"), [0.5, 0.5]),
        (("Shanghai", "Singapore", "Rotterdam"), [0, 0.5]),
        (("Hamburg", "Marseille"), [1]),
        (("Houston", "Rotterdam", "Bremen", "Singapore"), [0.5, 1, 0.5]),
        (("Houston", "Rotterdam", "Southampton", "Bremen", "Singapore"), [0.5] * 4),
        (("Houston", "Rotterdam:bunkering", "Bremen", "Singapore"), [0.5] * 3),
        (("Houston", "Rotterdam:bunkering", "Singapore"), [0, 0]),
    ],
)
def test_ets_01_and_02_shares(ports, shares):
    """Netpas, and CharterWorks."""
    legs = accounted(hops(*ports), year=2025)["legs"]
    assert [leg["eu_ets_allowances"] / (311.4 * 0.7) for leg in legs] == approx(shares)


@pytest.mark.parametrize(("year", "usd"), [(2024, 99), (2025, 173), (2026, 247)])
def test_ets_03_cost_of_a_tonne(year, usd):
    """Ship & Bunker, December 2023, which counts CO2 alone."""
    fuels = {"HFO": {"co2_t_per_t": 3.15, "ch4_t_per_t": 0, "n2o_t_per_t": 0}}
    result = burning(year, {"HFO": 1}, fuels=fuels, carbon={"eua_usd_per_t": 78.34})
    assert result["eu_ets"]["cost_usd"] == approx(usd, abs=0.5)


def test_ets_04_and_08_half_a_voyage():
    """Ship Universe rounds the allowances up before pricing, so its cost is recomputed."""
    ends = ("Singapore", "Rotterdam")
    assert burning(2025, {"HFO": 1000}, ends=ends)["eu_ets"]["in_scope_t"] == approx(1557)
    result = burning(2025, {"HFO": 2200}, ends=ends, carbon={"eua_usd_per_t": 77})
    assert (result["co2_t"], result["eu_ets"]["cost_usd"]) == approx((6850.8, 184_629.06))


@pytest.mark.parametrize(
    ("year", "fuel_t", "engine", "allowances"),
    [
        (2025, {"HFO": 24.05, "MDO": 4.6}, "otto_medium", 62.74751),
        (2026, {"LNG": 100}, "otto_medium", 356.099635),
        (2026, {"HFO": 1}, "otto_medium", 3.163),
        (2026, {"LFO": 1}, "otto_medium", 3.2),
        (2026, {"MDO": 1}, "otto_medium", 3.255),
        (2025, {"LNG": 10_000}, "otto_slow", 18922.75),
        (2026, {"LNG": 10_000}, "otto_slow", 32079.0445),
    ],
)
def test_ets_05_06_07_and_09_allowances(year, fuel_t, engine, allowances):
    """The last two are recomputed: their source charges CO2 on slip, and uses FuelEU's GWPs."""
    assert burning(year, fuel_t, {"gas_engine": engine})["eu_ets"]["allowances"] == approx(
        allowances, abs=5e-4
    )


def test_ets_06_in_the_uk():
    result = burning(2026, {"LNG": 100}, ends=("Felixstowe", "Liverpool"))
    assert result["uk_ets"]["allowances"] == approx(356.099635)


def test_cii_01_and_02_a_bulk_carrier():
    """MEPC.354(78), and a fixture of the BlueLog platform."""
    (year,) = burning(2026, {"HFO": 80}, {"type": "bulk_carrier", "dwt": 50_000}, nm=1000)["cii"]
    assert (year["attained"], year["required"]) == approx((4.9824, 5.045066332496182), abs=1e-8)
    assert [10 * b / year["required"] for b in year["boundaries"]] == approx([8.6, 9.4, 10.6, 11.8])
    assert year["rating"] == "C"


RO_PAX, BULKER = {"type": "ro_pax", "gt": 25_000}, {"type": "bulk_carrier", "dwt": 25_000}


@pytest.mark.parametrize(
    ("vessel", "year", "fuel_t", "attained", "required", "rating"),
    [
        (RO_PAX, 2019, {"MDO": 19_000}, 16.243733333, 19.184190519, "B"),
        (RO_PAX, 2024, {"MDO": 19_000}, 16.243733333, 17.841297183, "B"),
        (RO_PAX, 2025, {"MDO": 19_000}, 16.243733333, 17.457613373, "C"),
        (RO_PAX, 2023, {"MDO": 12_500, "LFO": 10_000}, 19.089333333, 18.224980993, "C"),
        (BULKER, 2026, {"MDO": 10_000}, 8.549333333, 7.764393512, "D"),
        (RO_PAX, 2030, {"MDO": 19_000}, 16.243733333, 15.059589558, "C"),
    ],
)
def test_cii_03_to_08(vessel, year, fuel_t, attained, required, rating):
    """The Open IMO CII Calculator. It guessed the reduction for 2030, which is recomputed."""
    scale = cii.scale(ShipClass(name="Any", **vessel), year, Law())
    found = scale.attained(sum(t * cii.co2_t_per_t(FUELS[f]) for f, t in fuel_t.items()), 150_000)
    assert (found, scale.required) == approx((attained, required), abs=1e-8)
    assert scale.rating(found) == rating


def test_cii_03_boundaries():
    boundaries = [14.579984795, 17.649455278, 21.869977192, 24.939447675]
    assert cii.scale(ShipClass(name="Any", **RO_PAX), 2019, Law()).boundaries == approx(
        boundaries, abs=1e-8
    )
