"""Every fleet in every draw at once, by dynamic programming over the services.

The state is the ships of each class. One table of costs by mix and draw serves all fleets.
Where cargo has a choice of route, a few flows give upper bounds and `Relaxation` lower ones. Draws
in which those differ are then solved whole, for the fleets that could still be the best.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.studies.fleet.cargo import Flow
from slowsteam.studies.fleet.network import Network, Policy, Solved
from slowsteam.studies.fleet.recourse import Recourse, recourse
from slowsteam.studies.fleet.relaxation import Relaxation

# Fleets times mixes, and mixes alone, up to which this method is the quicker one.
MOST_WORK, MOST_MIXES = 1_500_000, 1500
_CELLS_AT_ONCE = 150_000
_LISTED, _MOST_CANDIDATES, _MOST_FLOWS = 8, 200, 8
# What is still open after this many whole draws, or nodes in them, is left as a gap.
MOST_REFINEMENTS, _MOST_NODES, _FEW_MIXES = 150, 500, 40

# A constant, and each service's costs by [mix, draw].
_Costs = tuple[float, list[Floats]]


def suits(network: Network) -> bool:
    mixes = sum(map(network.count_mixes, range(len(network.loops))))
    return mixes <= MOST_MIXES and mixes * math.prod((network.most + 1).tolist()) <= MOST_WORK


class Lattice:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._options = [network.mixes(service) for service in range(len(network.loops))]
        self._relaxed = Relaxation(network, self._options)
        if not all(len(own) for own in self._options):
            raise network.shortage()
        # For each mix, the fleets that have its ships, and those fleets without them.
        self._ends = [
            [
                (tuple(slice(n, None) for n in mix), tuple(slice(-n or None) for n in mix))
                for mix in mixes.tolist()
            ]
            for mixes in self._options
        ]
        self._flows = [self._relaxed.flow]
        self._fleets = np.indices(tuple(network.most + 1)).reshape(len(network.most), -1).T
        self._fleet_usd = np.where(
            (self._fleets >= network.owned).all(axis=1), network.fleet_usd(self._fleets), np.inf
        )

    def solve(self, prices: Floats, also: Sequence[Ints] = (), thorough: bool = True) -> Solved:
        """``also`` are fleets to price as well. Gaps are closed only if ``thorough``."""
        network, known_flows = self._network, len(self._flows)
        uppers, lower, slack = self._costs(prices)
        even = np.full(len(prices), 1 / len(prices))
        upper_means, foresight_usd = self._scan(uppers, even)
        chosen = np.argsort(upper_means, kind="stable")[:_LISTED]
        chosen = chosen[np.isfinite(upper_means[chosen])]
        # Any weights that the objective allows give a bound on it, and the best fleet's a good one.
        weights, ceiling = even, math.inf
        if len(chosen):
            rows = self._rows(uppers, chosen[:1] if network.options.cvar_weight else chosen[:0])
            weights = network.risk_weights(rows[0]) if len(rows) else even
            ceiling = float(weights @ rows[0]) if len(rows) else upper_means[chosen[0]]
        bounds = (
            upper_means
            if lower is None and weights is even
            else self._scan([lower] if lower else uppers, weights)[0]
        )
        bounds = bounds - weights @ slack
        rivals = np.argsort(bounds, kind="stable")[:_MOST_CANDIDATES]
        wanted = [np.ravel_multi_index(tuple(fleet), tuple(network.most + 1)) for fleet in also]
        chosen = np.unique(
            np.concatenate([chosen, rivals[bounds[rivals] < ceiling], wanted]).astype(np.intp)
        )
        if not len(chosen):
            raise network.shortage()
        upper = self._rows(uppers, chosen)
        least = self._rows([lower], chosen) if lower else upper - slack
        exact = self._refine(prices, chosen, uppers, upper, least, thorough) if lower else {}

        objectives = np.array([network.objective_usd(row) for row in upper])
        order = np.argsort(objectives, kind="stable")
        if objectives[order[0]] == math.inf:
            raise network.shortage()
        bounds[chosen] = [network.objective_usd(row) for row in least]
        best = int(order[0])
        policy = self._policy(
            uppers, self._fleets[chosen[best]], {n: r for (f, n), r in exact.items() if f == best}
        )
        if not thorough:
            # Or a replication's answer would depend on those that ran before it.
            del self._flows[known_flows:]
        return Solved(
            self._fleets[chosen[order]],
            upper[order],
            float(bounds.min()),
            policy,
            min(foresight_usd, float(upper.min(axis=0).mean())),
        )

    def best_at(self, prices: Floats) -> Ints:
        """The best fleet for one draw."""
        if not self._network.cargo.has_choice:
            costs_usd = self._scan(self._costs(prices[None])[0], np.ones(1))[0]
            if np.isfinite(costs_usd).any():
                return np.asarray(self._fleets[costs_usd.argmin()])
        return np.asarray(self.solve(prices[None]).fleets[0])

    def _costs(self, prices: Floats) -> tuple[list[_Costs], _Costs | None, Floats]:
        """Costs with each flow; and bounds, either as costs of their own or as a slack by draw."""
        if self._network.cargo.has_choice:
            bounds = [
                self._relaxed.bounds_usd(r, own, prices) for r, own in enumerate(self._options)
            ]
            uppers = [self._with_flow(flow, prices)[0] for flow in self._flows]
            return uppers, (self._relaxed.cargo_usd, bounds), np.zeros(len(prices))
        upper, slack = self._with_flow(self._flows[0], prices)
        return [upper], None, slack

    def _with_flow(self, flow: Flow, prices: Floats) -> tuple[_Costs, Floats]:
        network, costs, slack = self._network, [], np.zeros(len(prices))
        for service, mixes in enumerate(self._options):
            cost, bound = network.sailings[service].table(mixes, prices, flow.hours[service])
            cost[network.room_teu(mixes) < flow.need_teu[service]] = np.inf
            slack += np.subtract(cost, bound, out=np.zeros_like(cost), where=cost < np.inf).max(
                axis=0
            )
            costs.append(cost)
        return (flow.usd, costs), slack

    def _layers(self, costs: _Costs, most: Ints, draws: slice) -> Iterator[Floats]:
        """The least cost of the first services with at most so many ships, as [ships..., draw]."""
        shape = tuple(most + 1)
        best = np.full((*shape, costs[1][0][:, draws].shape[1]), costs[0])
        yield best
        for mixes, table, ends in zip(self._options, costs[1], self._ends, strict=True):
            before, best, own = best, np.full_like(best, np.inf), table[:, draws]
            for mix in np.flatnonzero((own[:, 0] < np.inf) & (mixes <= most).all(axis=1)).tolist():
                target = best[ends[mix][0]]
                np.minimum(target, before[ends[mix][1]] + own[mix], out=target)
            yield best

    def _tables(self, every: Sequence[_Costs], most: Ints) -> Iterator[tuple[slice, Floats]]:
        """For some draws at a time, the least cost of all services with the best of the flows."""
        for draws in _slices(every[0][1][0].shape[1], most):
            finals = [list(self._layers(costs, most, draws))[-1] for costs in every]
            yield draws, np.minimum.reduce(finals)

    def _scan(self, every: Sequence[_Costs], weights: Floats) -> tuple[Floats, float]:
        """Each fleet's weighted cost, and that of each draw's own best fleet."""
        sums, foresight_usd = np.zeros(len(self._fleets)), 0.0
        for draws, table in self._tables(every, self._network.most):
            totals = table.reshape(len(sums), -1) + self._fleet_usd[:, None]
            sums += np.where(
                np.isfinite(totals).all(axis=1),
                np.nan_to_num(totals, posinf=0) @ weights[draws],
                np.inf,
            )
            foresight_usd += float(totals.min(axis=0) @ np.maximum(weights[draws], 1e-300))
        return sums, foresight_usd

    def _rows(self, every: Sequence[_Costs], chosen: Ints) -> Floats:
        fleets = self._fleets[chosen]
        if not len(fleets):
            return np.zeros((0, 0))
        parts = [table[tuple(fleets.T)] for _, table in self._tables(every, fleets.max(axis=0))]
        return np.asarray(np.hstack(parts) + self._fleet_usd[chosen, None])

    def _refine(
        self,
        prices: Floats,
        chosen: Ints,
        uppers: list[_Costs],
        upper: Floats,
        least: Floats,
        thorough: bool,
    ) -> dict[tuple[int, int], Recourse]:
        """Closes the widest gap of the fleet with the lowest bound, again and again, in place."""
        network, exact = self._network, dict[tuple[int, int], Recourse]()
        is_open, nodes = np.ones(upper.shape, dtype=bool), 0
        lows, highs = (
            np.array([network.objective_usd(row) for row in own]) for own in (least, upper)
        )
        # A whole draw's time grows about as the square of the mixes.
        share = min(_FEW_MIXES / sum(map(len, self._options)), 1) ** 2
        for step in range(MOST_REFINEMENTS):
            fleet = int(lows.argmin())
            if (
                lows[fleet] >= highs.min() * (1 - network.options.target_gap)
                or not is_open[fleet].any()
            ):
                break
            spent = nodes >= _MOST_NODES or step >= max(share * MOST_REFINEMENTS, 4)
            if (spent or not thorough) and highs.min() < math.inf:
                break
            gaps = (upper[fleet] - least[fleet]) * np.maximum(
                network.risk_weights(upper[fleet]), 1e-12
            )
            draw = int(np.where(is_open[fleet], gaps, -1).argmax())
            is_open[fleet, draw] = False
            found = recourse(network, self._options, prices[draw], self._fleets[chosen[fleet]])
            if found is None:
                # Prices have no say in what is feasible, and a smaller fleet can do no more.
                smaller = (self._fleets[chosen] <= self._fleets[chosen[fleet]]).all(axis=1)
                least[smaller & np.isinf(highs)] = np.inf
                lows[smaller & np.isinf(highs)] = np.inf
                continue
            nodes += found.nodes
            cost_usd, bound_usd = (
                usd + self._fleet_usd[chosen[fleet]] for usd in (found.cost_usd, found.bound_usd)
            )
            saving_usd = upper[fleet, draw] - cost_usd
            least[fleet, draw] = max(least[fleet, draw], bound_usd)
            if saving_usd > 0:
                upper[fleet, draw], exact[fleet, draw] = cost_usd, found
            if saving_usd > network.options.target_gap * cost_usd and (
                len(self._flows) < _MOST_FLOWS or highs[fleet] == math.inf
            ):
                self._flows.append(found.flow)
                uppers.append(self._with_flow(found.flow, prices)[0])
                np.minimum(upper, self._rows(uppers[-1:], chosen), out=upper)
                highs = np.array([network.objective_usd(row) for row in upper])
            lows[fleet], highs[fleet] = (
                network.objective_usd(own[fleet]) for own in (least, upper)
            )
        return {
            key: r
            for key, r in exact.items()
            if r.cost_usd + self._fleet_usd[chosen[key[0]]] <= upper[key]
        }

    def _policy(self, every: Sequence[_Costs], fleet: Ints, exact: dict[int, Recourse]) -> Policy:
        count = every[0][1][0].shape[1]
        mixes = np.zeros((count, len(self._options), len(fleet)), dtype=np.intp)
        flow, least_usd = np.zeros(count, dtype=np.intp), np.full(count, np.inf)
        for number, costs in enumerate(every):
            for draws in _slices(count, fleet):
                *layers, last = self._layers(costs, fleet, draws)
                own = np.flatnonzero(last[tuple(fleet)] < least_usd[draws])
                where = own + draws.start
                flow[where], least_usd[where] = number, last[tuple(fleet)][own]
                left = np.tile(fleet, (len(own), 1))
                for service in reversed(range(len(layers))):
                    rest = left - self._options[service][:, None]
                    usd = (
                        layers[service][(*np.moveaxis(np.maximum(rest, 0), -1, 0), own)]
                        + costs[1][service][:, where]
                    )
                    pick = np.where((rest >= 0).all(axis=-1), usd, np.inf).argmin(axis=0)
                    mixes[where, service] = self._options[service][pick]
                    left -= mixes[where, service]
        flows = list(self._flows[: len(every)])
        for draw, found in exact.items():
            mixes[draw], flow[draw] = found.mixes, len(flows)
            flows.append(found.flow)
        return Policy(mixes, flow, flows)


def _slices(draws: int, most: Ints) -> list[slice]:
    step = max(_CELLS_AT_ONCE // math.prod((most + 1).tolist()), 32)
    return [slice(first, first + step) for first in range(0, draws, step)]
