"""What a service costs a week with each number of ships of one class."""

import math
from dataclasses import dataclass

import numpy as np

from slowsteam.engine.ledger import Ledger
from slowsteam.liner.cii_constraint import RatedTrips
from slowsteam.liner.lagrangian import SLACK_HOURS
from slowsteam.liner.rotation import Decisions, Rotation
from slowsteam.liner.round_trip import Trips

HOURS_A_WEEK = 168.0
# No liner's round trip lasts so long, and a ship with no auxiliaries could crawl for ever.
_MOST_RATED_HOURS = 3 * 8760


@dataclass(eq=False)
class Deployment:
    """A number of ships on a service. Its bound is rough until solved, and infinite if no plan."""

    sizing: "Sizing"
    ships: int
    bound_usd: float
    is_solved: bool = False
    decided: Decisions | None = None


class Sizing:
    """The deployments of one class on one service. Only those that look best get solved."""

    def __init__(self, rotation: Rotation, ledger: Ledger, class_index: int) -> None:
        self.rotation, self.class_index = rotation, class_index
        ship, service, rating = rotation.ship, rotation.service, rotation.least_rating
        self._trips = Trips(rotation, ledger)
        self._rated = RatedTrips(rotation, ledger, rating) if rating and rating != "E" else None
        search = self._trips.search
        self._period_hours = 24 * service.frequency_days
        self._trips_per_week = HOURS_A_WEEK / self._period_hours
        self._least_ships = max(self._ships_for(search.least_hours - SLACK_HOURS), 1)
        # One past the limit, to tell what one more ship is worth.
        self._most_ships = service.ships or (
            math.inf if ship.available is None else ship.available + 1
        )
        worth_hours = search.hours_worth_having(ship.cost_usd_per_week / HOURS_A_WEEK)
        enough = max(self._ships_for(worth_hours), self._least_ships)
        first = max(self._least_ships, service.ships or 0)
        self.deployments: list[Deployment] = []
        self._add(first, service.ships or int(min(enough + 1, self._most_ships)))

    def solve(self, deployment: Deployment) -> None:
        ships, hours = deployment.ships, self._sea_hours(deployment.ships)
        deployment.decided, bound_usd = (self._rated or self._trips).best(hours)
        deployment.bound_usd, deployment.is_solved = self._weekly_usd(bound_usd, ships), True
        hopeless = deployment.decided is None and ships >= self._cleanest_ships()
        # The last deployment's rough bound stood for all larger ones, as bounds only rise there.
        if deployment is self.deployments[-1] and ships < self._most_ships and not hopeless:
            self._add(ships + 1, ships + 1)

    def fewest_ships(self) -> int | None:
        """How many the service needs, however many are available. None if no number will do."""
        if self._rated is None:
            return self._least_ships
        counts = range(self._least_ships, max(self._cleanest_ships(), self._least_ships) + 1)
        return next((n for n in counts if self._rated.is_possible(self._sea_hours(n))), None)

    def _cleanest_ships(self) -> int:
        assert self._rated
        return self._ships_for(min(self._rated.cleanest_hours, _MOST_RATED_HOURS))

    def _add(self, first: int, last: int) -> None:
        counts = np.arange(first, last + 1)
        hours = counts * self._period_hours - self.rotation.port_hours
        bounds = self._trips.search.bounds_usd(hours) + self._trips.stays_usd
        for ships, bound in zip(counts.tolist(), bounds.tolist(), strict=True):
            self.deployments.append(Deployment(self, ships, self._weekly_usd(bound, ships)))

    def _ships_for(self, sea_hours: float) -> int:
        return math.ceil((sea_hours + self.rotation.port_hours) / self._period_hours)

    def _sea_hours(self, ships: int) -> float:
        return ships * self._period_hours - self.rotation.port_hours

    def _weekly_usd(self, trip_usd: float, ships: int) -> float:
        return trip_usd * self._trips_per_week + ships * self.rotation.ship.cost_usd_per_week
