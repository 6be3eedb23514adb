"""How far the answer can be trusted: other samples, other prices and other spreads."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.special import stdtrit

from slowsteam.arrays import Floats, Ints
from slowsteam.studies.fleet.lattice import Lattice
from slowsteam.studies.fleet.network import Network, Solved
from slowsteam.studies.fleet.outcome import Outcome
from slowsteam.studies.fleet.prices import CHARGE_KEYS
from slowsteam.studies.fleet.transport import Transport
from slowsteam.workers import Workers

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

    def replications(self, fleet: Ints, workers: Workers) -> Record | None:
        """The paper's table 6, with each gap on one sample (Mak, Morton and Wood 1999)."""
        if self._replications < 2 or self._prices.is_certain:
            return None
        streams = [(stream, fleet) for stream in range(1, self._replications + 1)]
        lower, upper, best = zip(*workers.map(self._replicate, streams, "Replicating"), strict=True)
        wins = Counter(best)
        record: Record = {"count": self._replications, "sample_size": self._size}
        for name, values in (
            ("lower", lower),
            ("upper", upper),
            ("gap", np.subtract(upper, lower)),
        ):
            record[f"{name}_usd"], record[f"{name}_ci_usd"] = interval(values)
        winners = [{"fleet": self.named(np.array(own)), "wins": n} for own, n in wins.most_common()]
        return record | {"gap": record["gap_usd"] / record["upper_usd"], "winners": winners}

    def _replicate(self, task: tuple[int, Ints]) -> tuple[float, float, tuple[int, ...]]:
        stream, fleet = task
        solved = self._solve(self._prices.sample(stream, self._size), [fleet])
        cost_usd = self._network.objective_usd(solved.of(fleet))
        return solved.bound_usd, cost_usd, tuple(solved.fleets[0].tolist())

    def sensitivity(self, workers: Workers) -> Record:
        """The paper's section 4.7, on the carbon tax or else the first charge with a price."""
        prices = self._prices
        charges = [prices.names.index(key) for key in CHARGE_KEYS if key in prices.names][:1]
        fuels = [prices.names.index(name) for name in prices.fuels]
        record: Record = {"carbon": None, "carbon_price": [], "changes": [], "carbon_spread": []}
        spreads = [
            (columns, sd) for columns in (fuels, charges)[: 1 + len(charges)] for sd in SPREADS
        ]
        rows = list(workers.map(self._with_spread, spreads, "Trying other spreads"))
        record["fuel_spread"], record["carbon_spread"] = rows[: len(SPREADS)], rows[len(SPREADS) :]
        if charges:
            now_usd = float(prices.mean[charges[0]])
            highest = 100 * math.ceil(max(3 * now_usd, 150) / 100)
            levels = sorted({*np.linspace(0, highest, 11).tolist(), now_usd})
            rows = list(
                workers.map(partial(self._at_level, charges[0]), levels, "Trying other prices")
            )
            record |= {"carbon": prices.names[charges[0]], "carbon_price": rows}
            closest = 0.2 if self._is_quick else highest / 40
            spans = list(itertools.pairwise((row["usd_per_t"], row["fleet"]) for row in rows))
            found = workers.map(
                partial(self._changes, charges[0], closest), spans, "Finding changes"
            )
            record["changes"] = [change for changes in found for change in changes]
        return record

    def _sample_at(self, column: int, usd: float) -> Floats:
        mean = self._prices.mean.copy()
        mean[column] = usd
        return self._prices.sample(0, self._size, mean=mean)

    def _at_level(self, column: int, usd: float) -> Record:
        return {"usd_per_t": usd, **self._row(self._sample_at(column, usd))}

    def _changes(
        self, column: int, closest: float, span: tuple[tuple[float, Record], tuple[float, Record]]
    ) -> list[Record]:
        """By bisection, each price in the span at which the best fleet changes."""
        low, high = span
        if low[1] == high[1]:
            return []
        usd = (low[0] + high[0]) / 2
        if high[0] - low[0] <= closest:
            return [{"usd_per_t": usd, "within_usd": high[0] - usd, "from": low[1], "to": high[1]}]
        middle = usd, self.named(self._solve(self._sample_at(column, usd)).fleets[0])
        halves = (low, middle), (middle, high)
        return [change for half in halves for change in self._changes(column, closest, half)]

    def _with_spread(self, task: tuple[list[int], float]) -> Record:
        columns, sd = task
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
