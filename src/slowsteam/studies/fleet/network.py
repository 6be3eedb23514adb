"""All that a fleet is chosen for, and what the solvers give back."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.context import Context
from slowsteam.errors import InfeasibleError
from slowsteam.studies.fleet.cargo import Cargo, Flow
from slowsteam.studies.fleet.loop import Loop
from slowsteam.studies.fleet.prices import Prices
from slowsteam.studies.fleet.sailing import Sailing

# A free count is tried up to where one more ship saves this share of the cheapest ship's cost.
LEAST_SAVING = 0.15
_MOST_SHIPS_A_SERVICE = 60


class Policy(NamedTuple):
    """For each draw: the ships by [service, class], and the number of its flow."""

    mixes: Ints
    flow: Ints
    flows: Sequence[Flow]


@dataclass(frozen=True)
class Solved:
    """Fleets, best first, with the whole weekly cost of each in each draw, and a bound on any."""

    fleets: Ints
    costs_usd: Floats
    bound_usd: float
    policy: Policy
    # The mean cost if the fleet could be chosen after the prices are known.
    foresight_usd: float

    def of(self, fleet: Ints) -> Floats:
        return np.asarray(self.costs_usd[(self.fleets == fleet).all(axis=1).argmax()])


class Network:
    def __init__(self, context: Context) -> None:
        self.context, self.options = context, context.scenario.fleet
        self.ships = ships = context.scenario.ship_classes
        self.ledgers = context.ledgers(context.rules)
        self.loops = [
            Loop(index, context, self.ledgers) for index in range(len(context.scenario.services))
        ]
        self.prices = Prices(context, self.ledgers)
        self.sailings = [Sailing(loop, self.ledgers, self.prices) for loop in self.loops]
        self.cargo = Cargo(context, self.loops)
        for sailing in () if self.cargo.has_choice else self.sailings:
            sailing.most_gap = self.options.target_gap
        self.least = self.cargo.least()
        self.capacity_teu = np.array([ship.capacity_teu or 0.0 for ship in ships])
        self.ship_usd = np.array([ship.cost_usd_per_week for ship in ships])
        self.owned = np.array([ship.owned for ship in ships])
        self.owned_usd = [
            s.cost_usd_per_week if s.owned_cost_usd_per_week is None else s.owned_cost_usd_per_week
            for s in ships
        ]
        self._owned_saving_usd = float(self.owned @ (self.ship_usd - self.owned_usd))
        # For each service, the ways to sail it with one class, as rows of ships by class.
        self.pure = [self._pure(index) for index in range(len(self.loops))]
        usable = np.sum([own.max(axis=0) for own in self.pure], axis=0)
        available = [
            usable[s] if ship.available is None else ship.available for s, ship in enumerate(ships)
        ]
        self.most = np.maximum(np.minimum(usable, available), self.owned)
        self.most_hours = np.array(
            [s.spare_hours(own).max() for s, own in zip(self.sailings, self.pure, strict=True)]
        )
        self.most_teu = np.array([self.room_teu(own).max() for own in self.pure])

    def fleet_usd(self, fleets: Ints) -> Floats:
        return np.asarray(fleets @ self.ship_usd - self._owned_saving_usd)

    def room_teu(self, mixes: Ints) -> Floats:
        """The mean capacity of a sailing (eq. 7)."""
        return np.asarray(mixes @ self.capacity_teu / mixes.sum(axis=-1) + 1e-6)

    def count_mixes(self, service: int) -> int:
        counts = np.unique(self.pure[service].sum(axis=1), return_counts=True)
        if not self.loops[service].service.mixed_classes:
            return len(self.pure[service])
        return sum(
            math.comb(ships + classes - 1, ships) for ships, classes in zip(*counts, strict=True)
        )

    def mixes(self, service: int) -> Ints:
        """Every way to sail a service that the fleet could supply, and that is quick enough."""
        mixes = pure = self.pure[service]
        if self.loops[service].service.mixed_classes:
            ships = pure.sum(axis=1)
            mixes = np.array(
                [
                    np.bincount(classes, minlength=len(self.ships))
                    for count in np.unique(ships)
                    for classes in itertools.combinations_with_replacement(
                        pure[ships == count].argmax(axis=1), count
                    )
                ]
            )
        fits = (mixes <= self.most).all(axis=1) & (
            self.room_teu(mixes) >= self.least.need_teu[service]
        )
        fits &= self.sailings[service].spare_hours(mixes) >= self.least.hours[service]
        return np.asarray(mixes[fits])

    def risk_weights(self, costs_usd: Floats) -> Floats:
        """The draws' weights in the objective: even, but for the CVaR's on the dearest."""
        count, weight = len(costs_usd), self.options.cvar_weight
        return (
            (1 - weight) / count + weight * tail_weights(costs_usd, self.options.cvar_level)
            if weight
            else np.full(count, 1 / count)
        )

    def objective_usd(self, costs_usd: Floats) -> float:
        return (
            float(self.risk_weights(costs_usd) @ costs_usd)
            if np.isfinite(costs_usd).all()
            else math.inf
        )

    def shortage(self) -> InfeasibleError:
        lines = []
        for loop, pure in zip(self.loops, self.pure, strict=True):
            needs = [
                f"{pure[pure[:, s] > 0, s].min()} of {self.ships[s].name}"
                for s in np.flatnonzero(pure.any(axis=0))
            ]
            how = ", in any mix" if loop.service.mixed_classes else ""
            lines.append(f"  {loop.service.name} needs at least {' or '.join(needs)}{how}.")
        least = sum(pure.sum(axis=1).min() for pure in self.pure)
        fleet = ", ".join(
            f"{'any number' if s.available is None else s.available} of {s.name}"
            for s in self.ships
        )
        cargo = ", with room for the cargo" * bool(self.cargo.pairs)
        return InfeasibleError(
            "\n".join(
                [
                    f"Too few ships. The services need at least {least} in all{cargo}:",
                    *lines,
                    f"Available: {fleet}. Raise available.",
                ]
            )
        )

    def _pure(self, index: int) -> Ints:
        sailing, loop = self.sailings[index], self.loops[index]
        service, classes = loop.service, np.eye(len(self.ships), dtype=np.intp)[loop.classes]
        fastest = loop.period_hours - loop.call_hours.sum() - sailing.spare_hours(classes)
        handling = float(self.cargo.hours[index] @ self.cargo.demand_teu[self.cargo.pair])
        price = LEAST_SAVING * self.ship_usd[loop.classes].min() / 168
        slowest = max(
            *fastest, *(sailing.hours_at(s, self.prices.mean, price) for s in loop.classes)
        )
        fewest = loop.ships_for(fastest.min())
        most = max(min(loop.ships_for(slowest + handling), _MOST_SHIPS_A_SERVICE), fewest)
        counts = np.array([service.ships] if service.ships else range(fewest, most + 1))
        pure = (counts[:, None, None] * classes).reshape(-1, len(self.ships))
        if service.ships and service.ships < fewest:
            raise InfeasibleError(
                f"Too few ships. At full speed {service.name} needs at least {fewest}, and is "
                f"fixed at {service.ships}. Raise ships or speed_max_kn."
            )
        return np.asarray(pure[sailing.spare_hours(pure) >= 0])


def tail_weights(costs_usd: Floats, level: float) -> Floats:
    """Weights whose sum with the costs is the CVaR: the mean of the dearest 1 - level of them."""
    tail = (1 - level) * len(costs_usd)
    weights = np.zeros(len(costs_usd))
    weights[np.argsort(-costs_usd)] = np.clip(tail - np.arange(len(costs_usd)), 0, 1) / tail
    return weights
