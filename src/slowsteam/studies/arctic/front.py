"""The plans between the cheapest and the cleanest."""

from collections.abc import Sequence

import numpy as np

from slowsteam.errors import InfeasibleError
from slowsteam.studies.arctic.planner import Ask, Plan, Planner
from slowsteam.studies.arctic.speeds import Speeds
from slowsteam.studies.arctic.transit import FUEL, SOX
from slowsteam.studies.arctic.window import Window

PROOF_GAP, _FRONT_GAP = 5e-8, 1e-5


def ends(planner: Planner, departures_s: Sequence[float]) -> tuple[Plan, Plan]:
    """The cheapest plan and the cleanest."""
    asks = [Ask(for_co2e, np.inf, departures_s) for for_co2e in (False, True)]
    found = planner.plans(asks, PROOF_GAP)
    if not (plans := [plan for plan in found if plan]):
        raise InfeasibleError(_why_none(planner))
    if planner.is_fixed and found[0] and found[1]:
        return found[0], found[1]
    cheapest, cleanest = (min(plans, key=lambda p: p.value(own)) for own in (False, True))
    return cheapest.with_bound(None), cleanest.with_bound(None)


def front(
    planner: Planner, cheapest: Plan, cleanest: Plan, departures_s: Sequence[float], points: int
) -> list[Plan]:
    """Under a range of caps on CO2e, cheapest first, and without any that another beats."""
    if cheapest.co2e_t <= cleanest.co2e_t * (1 + 1e-9):
        return [cheapest]
    # Cost climbs steeply toward the clean end, so the caps lie closer there.
    shares = np.linspace(1, 0, points)[1:-1] ** 1.5
    caps = (cleanest.co2e_t + shares * (cheapest.co2e_t - cleanest.co2e_t)).tolist()
    asks = [
        Ask(False, cap, departures_s, cheapest if number < points / 2 else cleanest)
        for number, cap in enumerate(caps)
    ]
    between = planner.plans(asks, _FRONT_GAP) if asks else []
    # The cleanest plan's bound is on its CO2e, where the others' is on their cost.
    plans = [cheapest, *filter(None, between), cleanest.with_bound(None)]
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda own: (own.cost_usd, own.co2e_t)):
        if not kept or plan.co2e_t < kept[-1].co2e_t * (1 - 1e-9):
            kept.append(plan)
    return kept


def knee(plans: Sequence[Plan]) -> int:
    """The plan that lies furthest from the line between the front's ends."""
    both = np.array([(plan.cost_usd, plan.co2e_t) for plan in plans])
    return int((both / np.maximum(np.ptp(both, axis=0), 1e-9)).sum(axis=1).argmin())


def _why_none(planner: Planner) -> str:
    most, least = planner.transits[0].options.max_sox_t_per_t_fuel, []
    for transit in planner.transits:
        met = Window(transit, np.array([transit.departure_s])).sailed(0)
        ratio, one = np.full(1, 1e-9), np.zeros(1, dtype=np.intp)
        # Dinkelbach's method, with as many of the longest areas banned as may be.
        for _ in range(5):
            speeds = Speeds(transit, planner.bans.areas, *transit.limits_kn(met.ice_m), ratio)
            totals = speeds.within_sox(one, speeds.miles(planner.bans.widest), np.zeros(1)).totals
            ratio = totals[:, SOX] / totals[:, FUEL] * (1 - 1e-6)
        least.append(float(ratio[0]))
    if most is None or max(least) < most:
        return "No plan was found that keeps the limits on the ice that it meets. Try another day."
    return (
        f"No plan keeps SOx within {most:g} t a tonne of fuel. The least that was found is "
        f"{max(least):.4g}. Raise arctic.max_sox_t_per_t_fuel or arctic.max_ban_areas."
    )
