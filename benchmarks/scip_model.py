"""Model [P] of Zhuge et al. for SCIP, written from the paper and sharing no code with slowsteam.

It reads the generated cases: one ship class, a power law, two fuels, a carbon tax and given paths.
"""

import collections
import json
import math

from pyscipopt import Model, quicksum

# Miles and hours are counted in hundreds and USD in thousands, which SCIP solves most reliably.
_NM, _USD = 100.0, 1000.0


def solve(path, pooled, gap=1e-6, seconds=1800):
    """(USD a week, SCIP's bound). ``pooled`` merges a service's stretches that are alike.

    The paper gives every stretch its own time. Pooling is exact, and makes SCIP's model smaller.
    """
    case = json.loads(path.read_text(encoding="utf-8"))
    (ship,) = case["ship_classes"]
    curve = ship["consumption"]
    power = curve["exponent"]
    t_per_hour_at_1_kn = curve["t_per_day"] / 24 / curve["at_kn"] ** power
    usd_per_t = {
        in_eca: fuel["price_usd_per_t"] + fuel["co2_t_per_t"] * case["carbon"]["tax_usd_per_t"]
        for in_eca, key in ((True, "eca_fuel"), (False, "fuel"))
        for fuel in [case["fuels"][ship[key]]]
    }
    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": seconds})
    costs, fleet = [], []
    for service in case["services"]:
        ships = model.addVar(vtype="I", lb=1, ub=ship["available"])
        stretches, refunds = _stretches(model, case, service, pooled)
        times, most = [], max(1000, 80 * len(service["calls"]))
        for (_, in_eca, limit_kn), miles in stretches.items():
            # Scaled so that all three are about the same size at the reference speed.
            nm, hours, fuel = (model.addVar(ub=most) for _ in range(3))
            model.addCons(nm == quicksum(miles) / _NM)
            model.addCons(nm <= limit_kn / curve["at_kn"] * hours)  # eq. 10
            # fuel >= nm^n / hours^(n-1), in the form that SCIP sees to be convex.
            model.addCons(nm <= fuel ** (1 / power) * hours ** (1 - 1 / power))
            tonnes = t_per_hour_at_1_kn * curve["at_kn"] ** (power - 1) * _NM * fuel
            costs.append(usd_per_t[in_eca] * tonnes)
            times.append(hours * _NM / curve["at_kn"])
        port_hours = sum(call["hours"] for call in service["calls"])
        model.addCons(quicksum(times) + port_hours <= 168 * ships)  # eq. 2
        costs += [ship["cost_usd_per_week"] * ships, -quicksum(refunds)]
        fleet.append(ships)
    model.addCons(quicksum(fleet) <= ship["available"])  # eq. 3
    model.setObjective(quicksum(costs) / _USD)
    model.optimize()
    return (model.getObjVal() if model.getNSols() else math.inf) * _USD, model.getDualbound() * _USD


def _stretches(model, case, service, pooled):
    """The terms of each stretch's miles by (leg, in an ECA, top speed), and of the refunds."""
    top_kn = case["ship_classes"][0]["speed_max_kn"]
    calls = service["calls"]
    stretches, refunds = collections.defaultdict(list), []
    for index, call in enumerate(calls):
        leaving, arriving = (0, 0) if pooled else (index, (index - 1) % len(calls))
        taken = [model.addVar(vtype="B") for _ in call["paths"]]
        model.addCons(quicksum(taken) == 1)  # eq. 6
        for path, chosen in zip(call["paths"], taken, strict=True):
            for in_eca, key in ((True, "eca_nm"), (False, "open_nm")):  # eqs 4 and 5
                if path[key]:
                    stretches[leaving, in_eca, top_kn].append(path[key] * chosen)
        port = case["ports"][call["port"]]
        zones = port.get("speed_zones", [])
        obeyed = [model.addVar(vtype="B") for _ in zones]
        if zones:
            model.addCons(quicksum(obeyed) <= 1)  # eq. 9
        for zone, chosen in zip(zones, obeyed, strict=True):
            refunds.append(zone["refund_usd"] * chosen)
            for leg in (arriving, leaving):  # eqs 7 and 8
                stretches[leg, port["in_eca"], zone["limit_kn"]].append(zone["radius_nm"] * chosen)
                stretches[leg, port["in_eca"], top_kn].append(-zone["radius_nm"] * chosen)
    return stretches, refunds
