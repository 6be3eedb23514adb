"""One draw's whole second stage (eqs 4 to 13), where cargo has a choice of route.

A mix's cost is convex in the hours spent handling. Tangents stand for it, and are added where the
answer lies until they meet the true cost.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.engine.programme import Programme
from slowsteam.studies.fleet.cargo import Flow
from slowsteam.studies.fleet.network import Network

# HiGHS works best with numbers of about one size.
USD = 1000.0
_FIRST_TANGENTS, _MOST_ROUNDS = 12, 12
# A hard draw is left with a gap after this many nodes. A limit on time would not be repeatable.
MOST_NODES = 200


class Recourse(NamedTuple):
    mixes: Ints
    flow: Flow
    cost_usd: float
    bound_usd: float
    # What an hour of handling costs each service at the margin.
    usd_per_hour: Floats
    nodes: int = 0


def recourse(
    network: Network,
    options: Sequence[Ints],
    prices: Floats,
    fleet: Ints,
    ship_usd: Floats | None = None,
) -> Recourse | None:
    """The best options and flows within the fleet, if any. ``ship_usd`` prices ships in use."""
    least, best, nodes = network.least, None, 0
    gap = network.options.target_gap / 10
    ship_usd = 0 * network.ship_usd if ship_usd is None else ship_usd
    options = [own[(own <= fleet).all(axis=1)] for own in options]
    if not all(len(own) for own in options):
        return None
    most = np.maximum(
        network.cargo.hours @ network.cargo.demand_teu[network.cargo.pair], least.hours
    )
    spare = [
        np.minimum(s.spare_hours(own) - 2e-7, top)
        for s, own, top in zip(network.sailings, options, most, strict=True)
    ]
    points = [
        np.linspace(low, top, _FIRST_TANGENTS).T
        for low, top in zip(least.hours, spare, strict=True)
    ]
    for _ in range(_MOST_ROUNDS):
        programme, teu, hours_rows, taken = _programme(
            network, options, points, spare, prices, fleet, ship_usd
        )
        if (answer := programme.solve(gap, MOST_NODES)) is None:
            return best
        nodes += answer.nodes
        picks = [answer.values[own].argmax() for own in taken]
        mixes = np.array([own[pick] for own, pick in zip(options, picks, strict=True)])
        flow = network.cargo.flow(np.maximum(answer.values[teu], 0))
        sailed = [
            s.sail(mix[None], prices[None], h[None])
            for s, mix, h in zip(network.sailings, mixes, flow.hours, strict=True)
        ]
        fixed_usd = flow.usd + float(mixes.sum(axis=0) @ ship_usd)
        cost_usd, tangent_usd = (
            fixed_usd + sum(float(own[i][0]) for own in sailed) for i in (0, 1)
        )
        if best is None or cost_usd < best.cost_usd:
            best = Recourse(mixes, flow, cost_usd, 0.0, np.zeros(len(mixes)))
        best = best._replace(bound_usd=min(USD * answer.bound, best.cost_usd), nodes=nodes)
        points = [
            np.column_stack([own, np.minimum(top, h)])
            for own, top, h in zip(points, spare, flow.hours, strict=True)
        ]
        if tangent_usd - USD * answer.cost <= gap * tangent_usd or nodes >= MOST_NODES:
            break
    if best and ship_usd.any():
        for own, pick in zip(taken, picks, strict=True):
            programme.add(programme.equal(1), own[pick])
        if margins := programme.solve_linear():
            best = best._replace(usd_per_hour=np.maximum(-USD * margins.duals[hours_rows], 0))
    return best


def _programme(
    network: Network,
    options: Sequence[Ints],
    points: Sequence[Floats],
    spare: Sequence[Floats],
    prices: Floats,
    fleet: Ints,
    ship_usd: Floats,
) -> tuple[Programme, Ints, Ints, list[Ints]]:
    programme, cargo, none = Programme(), network.cargo, np.zeros(len(options))
    teu, _, hours_rows, leg_rows = cargo.add_flows(programme, cargo.usd_per_teu / USD, none, none)
    fleet_rows, every_taken = programme.at_most(fleet), []
    for service, (mixes, at_hours) in enumerate(zip(options, points, strict=True)):
        taken = programme.variables(mixes @ ship_usd / USD, high=1, whole=True)
        hours, cost = (
            programme.variables(np.zeros(len(mixes))),
            programme.variables(np.ones(len(mixes))),
        )
        programme.add(programme.equal(1), taken)
        programme.add(fleet_rows, taken[:, None], mixes)
        programme.add(hours_rows[service], hours, -1)
        programme.add(
            leg_rows[cargo.service_of_leg == service, None], taken, 1e-6 - network.room_teu(mixes)
        )
        limits = programme.at_most(np.zeros(len(mixes)))
        programme.add(limits, hours)
        programme.add(limits, taken, -spare[service])

        count = at_hours.shape[1]
        cases = (
            np.repeat(mixes, count, axis=0),
            np.tile(prices, (at_hours.size, 1)),
            at_hours.ravel(),
        )
        _, bound, slope, *_ = network.sailings[service].sail(*cases)
        tangents = programme.at_most(np.zeros(at_hours.shape))
        programme.add(tangents, cost[:, None], -1)
        programme.add(tangents, hours[:, None], slope.reshape(-1, count) / USD)
        programme.add(tangents, taken[:, None], (bound - slope * cases[2]).reshape(-1, count) / USD)
        every_taken.append(taken)
    return programme, teu, hours_rows, every_taken
