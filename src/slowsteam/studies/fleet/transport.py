"""Large networks, whose fleets are too many to list.

A mix costs at least what its ships would, each at its own best speeds. With those costs a draw is a
transportation problem, and the linear programme over all draws bounds every fleet. Its fleet is
rounded, and that and its neighbours are then deployed in whole ships and priced exactly.
"""

import math
from collections.abc import Sequence

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.engine.programme import Programme
from slowsteam.errors import InfeasibleError
from slowsteam.studies.fleet.network import Network, Policy, Solved
from slowsteam.studies.fleet.recourse import USD
from slowsteam.studies.fleet.relaxation import Relaxation

_DRAWS_AT_ONCE, _NEIGHBOURS = 25, 3
# Draws whose linear answer splits a ship are solved in whole ones, up to this many for a fleet.
# The others take the best of the deployments so found.
MOST_WHOLE_DRAWS, _FEW_WHOLE_DRAWS = 60, 4


class Transport:
    """A column is a class and a count on a service. A mixed service may take parts of several."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._pure = [
            own[s.spare_hours(own) >= h]
            for s, own, h in zip(network.sailings, network.pure, network.least.hours, strict=True)
        ]
        self._relaxed = Relaxation(network, self._pure)
        columns = np.vstack(self._pure)
        self._service = np.repeat(np.arange(len(self._pure)), [len(own) for own in self._pure])
        self._class, self._ships = columns.argmax(axis=1), columns.sum(axis=1)
        is_mixed = np.array([loop.service.mixed_classes for loop in network.loops])[self._service]
        # How many ships one unit of a column's variable stands for.
        self._unit = np.where(is_mixed, 1, self._ships)
        sizes = np.column_stack([self._service, self._ships])
        self._sizes, self._size = np.unique(sizes, axis=0, return_inverse=True)

    def solve(self, prices: Floats, also: Sequence[Ints] = (), thorough: bool = True) -> Solved:
        network, flow = self._network, self._relaxed.flow
        tables = [
            s.table(own, prices, h)
            for s, own, h in zip(network.sailings, self._pure, flow.hours, strict=True)
        ]
        costs, bounds = (np.vstack(part).T for part in zip(*tables, strict=True))
        if network.cargo.has_choice:
            bounds = np.vstack(
                [self._relaxed.bounds_usd(r, own, prices) for r, own in enumerate(self._pure)]
            ).T
        wish, bound_usd = self._linear_fleet(bounds)
        fleets = [self._rounded(wish, costs.mean(axis=0))]
        fleets += self._neighbours(fleets[0], wish) if thorough else []
        fleets = list({tuple(fleet): fleet for fleet in [*fleets, *also]}.values())
        most = MOST_WHOLE_DRAWS if thorough else _FEW_WHOLE_DRAWS
        deployed = [
            self._deployed(fleet, costs, prices, most if not i else _FEW_WHOLE_DRAWS)
            for i, fleet in enumerate(fleets)
        ]
        upper = (
            np.array([usd for usd, _ in deployed])
            + flow.usd
            + network.fleet_usd(np.array(fleets))[:, None]
        )
        order = np.argsort([network.objective_usd(row) for row in upper], kind="stable")
        if not np.isfinite(upper[order[0]]).all():
            raise InfeasibleError(
                "No deployment was found in which the classes on a service share a speed and a "
                "path. Turn off mixed_classes there."
            )
        policy = Policy(deployed[order[0]][1], np.zeros(len(prices), dtype=np.intp), [flow])
        foresight_usd = self._foresight_usd(bounds) if thorough else math.nan
        return Solved(np.array(fleets)[order], upper[order], bound_usd, policy, foresight_usd)

    def _draws(
        self,
        programme: Programme,
        costs: Floats,
        weight: float,
        need_teu: Floats,
        limit: Ints | float,
    ) -> tuple[Ints, Ints]:
        """Adds a deployment for each row of costs. Returns its variables, and its rows of ships."""
        network, count = self._network, len(costs)
        share, possible = self._unit / self._ships, np.isfinite(costs)
        units = programme.variables(
            weight * share * np.where(possible, costs, 0) / USD, high=possible / share, whole=True
        )
        whole = programme.equal(np.ones((count, len(self._pure))))
        programme.add(whole[:, self._service], units, share)
        if len(self._sizes) > len(self._pure) and (share < 1).any():
            taken = programme.variables(np.zeros((count, len(self._sizes))), high=1, whole=True)
            alike = programme.equal(np.zeros(taken.shape))
            programme.add(alike[:, self._size], units, share)
            programme.add(alike, taken, -1)
        if need_teu.any():
            room = programme.at_most(np.tile(1e-6 - need_teu, (count, 1)) / 1000)
            programme.add(
                room[:, self._service], units, -share * network.capacity_teu[self._class] / 1000
            )
        ships = programme.at_most(np.zeros((count, len(network.ships))) + limit)
        programme.add(ships[:, self._class], units, self._unit)
        return units, ships

    def _linear_fleet(self, bounds: Floats) -> tuple[Floats, float]:
        """The fleet in fractions of ships, and the bound. The CVaR is Rockafellar and Uryasev's."""
        network, programme, count = self._network, Programme(), len(bounds)
        weight, level = network.options.cvar_weight, network.options.cvar_level
        # The objective is the sum over the draws, which keeps its terms of a size with the rows.
        units, ships = self._draws(programme, bounds, 1 - weight, network.least.need_teu, 0)
        fleet = programme.variables(count * network.ship_usd / USD, network.owned, network.most)
        programme.add(ships, fleet, -1)
        if weight:
            tail = programme.at_most(np.zeros(count))
            programme.add(
                tail[:, None],
                units,
                np.nan_to_num(bounds, posinf=0) * self._unit / self._ships / USD,
            )
            programme.add(tail, programme.variables(count * weight, -np.inf), -1)
            programme.add(tail, programme.variables(np.full(count, weight / (1 - level))), -1)
        if (answer := programme.solve_linear(interior=count > _DRAWS_AT_ONCE)) is None:
            raise network.shortage()
        fixed_usd = self._relaxed.cargo_usd + float(network.fleet_usd(0 * network.most))
        return answer.values[fleet], USD * answer.cost / count + fixed_usd

    def _rounded(self, wish: Floats, mean_costs: Floats) -> Ints:
        """The nearest fleet that can sail the network in whole ships."""
        network, programme = self._network, Programme()
        _, ships = self._draws(programme, mean_costs[None], 1e-5, self._relaxed.flow.need_teu, 0)
        fleet = programme.variables(0 * wish, network.owned, network.most, whole=True)
        programme.add(ships, fleet, -1)
        apart = programme.variables(np.ones(len(wish)))
        for sign in (1, -1):
            rows = programme.at_most(sign * wish)
            programme.add(rows, fleet, sign)
            programme.add(rows, apart, -1)
        if (answer := programme.solve(1e-4)) is None:
            raise network.shortage()
        return np.rint(answer.values[fleet]).astype(np.intp)

    def _neighbours(self, fleet: Ints, wish: Floats) -> list[Ints]:
        """The fleets with one ship of another class, nearest to the linear answer first."""
        one = np.eye(len(fleet), dtype=np.intp)
        others = [fleet + more - fewer for more in one for fewer in one if more @ fewer == 0]
        others = [
            f
            for f in others
            if (f >= self._network.owned).all() and (f <= self._network.most).all()
        ]
        return sorted(others, key=lambda other: np.abs(other - wish).sum() - 1e-6 * other @ fleet)[
            :_NEIGHBOURS
        ]

    def _foresight_usd(self, bounds: Floats) -> float:
        """A lower bound, since ships may be split."""
        network, total = self._network, 0.0
        for first in range(0, len(bounds), _DRAWS_AT_ONCE):
            programme, own = Programme(), bounds[first : first + _DRAWS_AT_ONCE]
            _, ships = self._draws(programme, own, 1, network.least.need_teu, 0)
            programme.add(
                ships,
                programme.variables(
                    np.zeros(ships.shape) + network.ship_usd / USD, network.owned, network.most
                ),
                -1,
            )
            answer = programme.solve_linear()
            assert answer
            total += USD * answer.cost
        return (
            total / len(bounds)
            + self._relaxed.cargo_usd
            + float(network.fleet_usd(0 * network.most))
        )

    def _deployed(
        self, fleet: Ints, costs: Floats, prices: Floats, most_whole: int
    ) -> tuple[Floats, Ints]:
        """Each draw's cost at sea and deployment, in whole ships."""
        need_teu, values = self._relaxed.flow.need_teu, np.zeros(costs.shape)
        mixes = np.zeros((len(costs), len(self._pure), len(fleet)), dtype=np.intp)
        usd = np.full(len(costs), np.inf)
        for part in (slice(n, n + _DRAWS_AT_ONCE) for n in range(0, len(costs), _DRAWS_AT_ONCE)):
            programme = Programme()
            units, _ = self._draws(programme, costs[part], 1, need_teu, fleet)
            if (answer := programme.solve_linear()) is None:
                return usd, mixes
            values[part] = answer.values[units]
        shares = np.zeros((len(costs), len(self._sizes)))
        np.add.at(shares.T, self._size, (values * self._unit / self._ships).T)
        both = np.hstack([values, shares])
        whole = np.flatnonzero(np.abs(both - np.rint(both)).max(axis=1) < 1e-6)
        mixes[whole] = self._mixes(values[whole])
        usd[whole] = self._priced(mixes[whole], prices[whole])

        floor_usd = (values * self._unit / self._ships * np.nan_to_num(costs, posinf=0)).sum(axis=1)
        is_open = ~np.isfinite(usd)
        for _ in range(most_whole):
            draw = int(np.where(is_open, usd - floor_usd, -1).argmax())
            if (
                not is_open[draw]
                or usd[draw] - floor_usd[draw] < self._network.options.target_gap * floor_usd[draw]
            ):
                break
            programme, is_open[draw] = Programme(), False
            units, _ = self._draws(programme, costs[[draw]], 1, need_teu, fleet)
            if (answer := programme.solve(2e-4, most_nodes=200)) is None:
                break
            found = np.repeat(self._mixes(answer.values[units]), len(costs), axis=0)
            found_usd = self._priced(found, prices)
            better = found_usd < usd
            usd[better], mixes[better] = found_usd[better], found[better]
        return usd, mixes

    def _mixes(self, values: Floats) -> Ints:
        mixes = np.zeros((len(values), len(self._pure), len(self._network.ships)), dtype=np.intp)
        ships = np.rint(values).astype(np.intp) * self._unit
        np.add.at(mixes, (np.arange(len(values))[:, None], self._service, self._class), ships)
        return mixes

    def _priced(self, mixes: Ints, prices: Floats) -> Floats:
        usd = np.zeros(len(mixes))
        for service, sailing in enumerate(self._network.sailings if len(mixes) else ()):
            hours = np.full(len(mixes), self._relaxed.flow.hours[service])
            usd += sailing.sail(mixes[:, service], prices, hours).cost_usd
        return usd
