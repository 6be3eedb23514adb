"""Seeded random networks against brute force."""

import math

import pytest
from pytest import approx

import slowsteam
from slowsteam.studies.plan import search
from tests import brute_force
from tests.builders import case


@pytest.mark.parametrize("seed", range(200))
def test_plan_equals_brute_force(seed):
    network = brute_force.network(seed)
    expected_usd = brute_force.optimum_usd(network)
    if expected_usd == math.inf:
        with pytest.raises(slowsteam.InfeasibleError):
            slowsteam.plan(slowsteam.Scenario(**network))
        return
    result = slowsteam.plan(slowsteam.Scenario(**network))
    assert result.total_usd == approx(expected_usd, rel=1e-7)
    assert result.bound_usd <= expected_usd * (1 + 1e-10)
    assert result.optimal
    assert audited_usd(network, result.to_dict()) == approx(expected_usd, rel=1e-7)


def audited_usd(network, plan):
    """Checks every constraint on the reported plan, and prices it afresh."""
    total_usd = 0
    classes = {ship["name"]: ship for ship in network["ship_classes"]}
    for name, ship in classes.items():
        used = sum(s["ships"] for s in plan["services"] if s["ship_class"] == name)
        assert used <= ship["available"]
    for given, service in zip(network["services"], plan["services"], strict=True):
        ship = classes[service["ship_class"]]
        curve, legs = ship["consumption"], service["legs"]
        trip_usd = hours = 0
        for i, (call, stay, leg) in enumerate(
            zip(given["calls"], service["calls"], legs, strict=True)
        ):
            port = network["ports"][call["port"]]
            miles = {
                key: sum(s["nm"] for s in leg["stretches"] if s["in_eca"] == in_eca)
                for key, in_eca in (("eca_nm", True), ("open_nm", False))
            }
            assert any(miles == approx(path) for path in call["paths"])
            assert stay["arrival_hour"] == approx(hours)
            hours += call["hours"] + stay["waiting_hours"]
            rate = brute_force.port_usd_per_hour(network, port, ship)
            trip_usd += (call["hours"] + stay["waiting_hours"]) * rate
            share = (brute_force.in_eea(port) + brute_force.in_eea(network["ports"][leg["to"]])) / 2
            for stretch in leg["stretches"]:
                knots = stretch["speed_kn"]
                assert ship["speed_min_kn"] <= knots <= ship["speed_max_kn"]
                hours += stretch["nm"] / knots
                t_per_day = curve["t_per_day"] * (knots / 20) ** curve["exponent"]
                t_per_day += ship["auxiliaries"][0]["t_per_day"]
                price = brute_force.usd_per_t(network, stretch["in_eca"], share)
                trip_usd += t_per_day / 24 * stretch["nm"] / knots * price
            sides = leg["stretches"], legs[i - 1]["stretches"][::-1]
            earned = [z for z in port["speed_zones"] if all(obeys(z, side) for side in sides)]
            trip_usd -= max((zone["refund_usd"] for zone in earned), default=0)
        assert hours == approx(service["ships"] * 24 * given["frequency_days"])
        total_usd += trip_usd * 7 / given["frequency_days"]
        total_usd += service["ships"] * ship["cost_usd_per_week"]
    return total_usd


def obeys(zone, outward):
    begins = [sum(s["nm"] for s in outward[:i]) for i in range(len(outward))]
    inside = [s for s, nm in zip(outward, begins, strict=True) if nm < zone["radius_nm"] - 1e-6]
    return all(stretch["speed_kn"] <= zone["limit_kn"] + 1e-9 for stretch in inside)


@pytest.mark.parametrize("seed", range(200, 230))
def test_one_more_ship_is_the_difference_of_two_optima(seed):
    network = brute_force.network(seed)
    while brute_force.optimum_usd(network) == math.inf:
        network["ship_classes"][0]["available"] += 1
    result = slowsteam.plan(slowsteam.Scenario(**network))
    before_usd = brute_force.optimum_usd(network)
    network["ship_classes"][0]["available"] += 1
    saving_usd = before_usd - brute_force.optimum_usd(network)
    assert result.ship_classes["one_more_ship_saves_usd"][0] == approx(saving_usd, abs=0.1)


def test_a_search_that_is_cut_short_keeps_a_true_bound_and_claims_no_proof(monkeypatch):
    monkeypatch.setattr(search, "BEAMS", (1,))
    result = slowsteam.plan(case("ets-tight-fleet.json"))
    assert result.bound_usd < 83_598_413.32 <= result.total_usd + 0.01
    assert not result.optimal
    assert "Optimal" not in result.summary()
