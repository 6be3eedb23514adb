"""What a service costs a week with each number of ships of one class."""

import math
from dataclasses import dataclass

import numpy as np

from slowsteam.engine.ledger import Ledger
from slowsteam.studies.plan.menu import Menu
from slowsteam.studies.plan.rotation import Decisions, Rotation
from slowsteam.studies.plan.search import SLACK_HOURS, Search, Solution

HOURS_A_WEEK = 168.0


@dataclass(eq=False)
class Deployment:
    """A number of ships on a service. Its bound is rough until it is solved."""

    sizing: "Sizing"
    ships: int
    bound_usd: float
    solution: Solution | None = None


class Sizing:
    """The deployments of one class on one service. Only those that look best get solved."""

    def __init__(self, rotation: Rotation, ledger: Ledger, class_index: int) -> None:
        self.rotation, self.class_index = rotation, class_index
        ship, service = rotation.ship, rotation.service
        self._menu = Menu(rotation, ledger)
        self._regimes = ledger.regimes(self._menu.regimes)
        self._waiting_usd = np.array([ledger.tariff(wait).hourly_usd for wait in rotation.waits])
        self._search = Search(self._menu, self._regimes, float(self._waiting_usd.min()))
        self._stays_usd = sum(
            call.hours * ledger.tariff(stay).hourly_usd
            for call, stay in zip(service.calls, rotation.stays, strict=True)
        )
        self._period_hours = 24 * service.frequency_days
        self.trips_per_week = HOURS_A_WEEK / self._period_hours
        self.least_hours = self._search.least_hours + rotation.port_hours
        self.least_ships = max(self._ships_for(self.least_hours - SLACK_HOURS), 1)
        # One past the limit, to tell what one more ship is worth.
        self._most_ships = service.ships or (
            math.inf if ship.available is None else ship.available + 1
        )
        worth_hours = self._search.hours_worth_having(ship.cost_usd_per_week / HOURS_A_WEEK)
        enough = max(self._ships_for(worth_hours + rotation.port_hours), self.least_ships)
        first = max(self.least_ships, service.ships or 0)
        self.deployments: list[Deployment] = []
        self._add(first, service.ships or int(min(enough + 1, self._most_ships)))

    def solve(self, deployment: Deployment) -> None:
        ships = deployment.ships
        deployment.solution = self._search.best(self._sea_hours(ships))
        deployment.bound_usd = self._weekly_usd(deployment.solution.bound_usd, ships)
        # The last deployment's rough bound stood for all larger ones, as bounds only rise there.
        if deployment is self.deployments[-1] and ships < self._most_ships:
            self._add(ships + 1, ships + 1)

    def decisions(self, deployment: Deployment) -> Decisions:
        assert deployment.solution
        ways, zones = self._menu.decode(deployment.solution.rows)
        speed_kn = self._regimes.speeds_kn(np.array(deployment.solution.time_usd_per_hour))
        totals = self._menu.table[deployment.solution.rows].sum(axis=0)
        used_hours = totals[: len(speed_kn)] @ (1 / speed_kn) + totals[-1]
        spare_hours = self._sea_hours(deployment.ships) - used_hours
        # Spare time is spread over the ports where it costs least, as a buffer.
        cheapest = self._waiting_usd == self._waiting_usd.min()
        waiting = cheapest * (spare_hours / cheapest.sum() if spare_hours > 1e-6 else 0.0)
        speeds = dict(zip(self._menu.regimes, speed_kn.tolist(), strict=True))
        return Decisions(zones, waiting.tolist(), ways, speeds)

    def _add(self, first: int, last: int) -> None:
        counts = np.arange(first, last + 1)
        bounds = self._search.bounds_usd(counts * self._period_hours - self.rotation.port_hours)
        for ships, bound in zip(counts.tolist(), bounds.tolist(), strict=True):
            self.deployments.append(Deployment(self, ships, self._weekly_usd(bound, ships)))

    def _ships_for(self, hours: float) -> int:
        return math.ceil(hours / self._period_hours)

    def _sea_hours(self, ships: int) -> float:
        return ships * self._period_hours - self.rotation.port_hours

    def _weekly_usd(self, sailing_usd: float, ships: int) -> float:
        trip_usd = sailing_usd + self._stays_usd
        return trip_usd * self.trips_per_week + ships * self.rotation.ship.cost_usd_per_week
