"""How far the answer can be trusted: other samples, other prices and other spreads."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from slowsteam.arrays import Floats, Ints
from slowsteam.studies.fleet.lattice import Lattice
from slowsteam.studies.fleet.network import Network, Solved
from slowsteam.studies.fleet.outcome import Outcome
from slowsteam.studies.fleet.prices import CHARGE_KEYS
from slowsteam.studies.fleet.transport import Transport

Record = dict[str, Any]
SPREADS = (0.1, 0.15, 0.2, 0.25, 0.3)
# Replications and their draws: for a small network, one with a choice of paths, and a large one.
_QUICK, _WITH_PATHS, _LARGE = (20, 1000), (10, 200), (10, 50)


def interval(values: Sequence[float] | Floats) -> tuple[float, float]:
    """The mean, and half the width of its 95% confidence interval."""
    count = len(values)
    spread = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1)) if count > 1 else 0.0
    return float(np.mean(values)), spread / math.sqrt(count)


class Evidence:
    def __init__(self, network: Network, solver: Lattice | Transport, draws: int) -> None:
        self._network, self._solver, self._prices = network, solver, network.prices
        with_paths = any(loop.has_choice for loop in network.loops)
        usual = _LARGE if isinstance(solver, Transport) else _WITH_PATHS if with_paths else _QUICK
        self._is_quick, options = usual is _QUICK, network.options
        self._replications = usual[0] if options.replications is None else options.replications
        self._size = options.replication_size or min(draws, usual[1])

    def named(self, fleet: Ints) -> dict[str, int]:
        return dict(zip((ship.name for ship in self._network.ships), fleet.tolist(), strict=True))

    def replications(self, fleet: Ints) -> Record | None:
        """The paper's table 6, with each gap on one sample (Mak, Morton and Wood 1999)."""
        if self._replications < 2 or self._prices.is_certain:
            return None
        lower, upper, wins = [], [], Counter[tuple[int, ...]]()
        for stream in range(1, self._replications + 1):
            solved = self._solve(self._prices.sample(stream, self._size), [fleet])
            lower.append(solved.bound_usd)
            upper.append(self._network.objective_usd(solved.of(fleet)))
            wins[tuple(solved.fleets[0])] += 1
        record: Record = {"count": self._replications, "draws": self._size}
        for name, values in (
            ("lower", lower),
            ("upper", upper),
            ("gap", np.subtract(upper, lower)),
        ):
            record[f"{name}_usd"], record[f"{name}_ci_usd"] = interval(values)
        winners = [{"fleet": self.named(np.array(own)), "wins": n} for own, n in wins.most_common()]
        return record | {"gap": record["gap_usd"] / record["upper_usd"], "winners": winners}

    def sensitivity(self) -> Record:
        """The paper's section 4.7, on the carbon tax or else the first charge with a price."""
        prices = self._prices
        charges = [prices.names.index(key) for key in CHARGE_KEYS if key in prices.names][:1]
        fuels = [prices.names.index(name) for name in prices.fuels]
        record: Record = {"carbon": None, "carbon_price": [], "changes": [], "carbon_spread": []}
        record["fuel_spread"] = [self._with_spread(fuels, sd) for sd in SPREADS]
        if charges:
            highest = 100 * math.ceil(max(3 * prices.mean[charges[0]], 150) / 100)

            def at(usd: float) -> Floats:
                mean = prices.mean.copy()
                mean[charges[0]] = usd
                return prices.sample(0, self._size, mean=mean)

            levels = sorted({*np.linspace(0, highest, 11).tolist(), float(prices.mean[charges[0]])})
            rows = [{"usd_per_t": usd, **self._row(at(usd))} for usd in levels]
            record |= {"carbon": prices.names[charges[0]], "carbon_price": rows}
            record["carbon_spread"] = [self._with_spread(charges, sd) for sd in SPREADS]
            closest = 0.2 if self._is_quick else highest / 40
            for low, high in itertools.pairwise(rows):
                below, above = ((row["usd_per_t"], row["fleet"]) for row in (low, high))
                record["changes"] += self._changes(at, below, above, closest)
        return record

    def _changes(
        self,
        at: Callable[[float], Floats],
        low: tuple[float, Record],
        high: tuple[float, Record],
        closest: float,
    ) -> list[Record]:
        """By bisection, each price between the two at which the best fleet changes."""
        if low[1] == high[1]:
            return []
        usd = (low[0] + high[0]) / 2
        if high[0] - low[0] <= closest:
            return [{"usd_per_t": usd, "within_usd": high[0] - usd, "from": low[1], "to": high[1]}]
        middle = usd, self.named(self._solve(at(usd)).fleets[0])
        return self._changes(at, low, middle, closest) + self._changes(at, middle, high, closest)

    def _with_spread(self, columns: list[int], sd: float) -> Record:
        spreads = self._prices.relative_sd.copy()
        spreads[columns] = sd
        return {
            "relative_sd": sd,
            **self._row(self._prices.sample(0, self._size, relative_sd=spreads)),
        }

    def _row(self, prices: Floats) -> Record:
        solved = self._solve(prices)
        outcome = Outcome(self._network, solved.fleets[0], solved.policy, prices)
        return {
            "fleet": self.named(solved.fleets[0]),
            "expected_total_usd": float(outcome.total_usd.mean()),
            "ships_usd": outcome.ships_usd,
            "co2_t": outcome.mean("co2_t"),
        }

    def _solve(self, prices: Floats, also: Sequence[Ints] = ()) -> Solved:
        for sailing in self._network.sailings:
            sailing.check(prices)
        return self._solver.solve(prices, also, thorough=False)
