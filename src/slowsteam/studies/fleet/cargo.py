"""Container routes through the network, and flows on them."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.context import Context
from slowsteam.engine.programme import Programme
from slowsteam.errors import InfeasibleError, InputError, at
from slowsteam.model.voyage import Place
from slowsteam.studies.fleet.loop import Loop

_MOVES_A_RIDE = 2


class Ride(NamedTuple):
    """A container's way on one service: the call where it is loaded, and how many legs it stays."""

    service: int
    call: int
    legs: int


class Flow(NamedTuple):
    """TEU a week by route, with what that asks of each service's round trip and of its ships."""

    teu: Floats
    usd: float
    hours: Floats
    need_teu: Floats


class Cargo:
    """``hours`` and ``load`` are what a weekly TEU on each route adds to a round trip and a leg."""

    def __init__(self, context: Context, loops: Sequence[Loop]) -> None:
        self._given, self._loops = context.scenario.cargo, loops
        demand: dict[tuple[Place, Place], float] = defaultdict(float)
        for index, row in enumerate(self._given.demand):
            with at("cargo", "demand", index):
                ends = context.places[row.origin], context.places[row.destination]
                if ends[0] == ends[1]:
                    raise InputError(f"goes from {ends[0].name} to itself. Remove it.")
            demand[ends] += row.teu_per_week
        self.pairs = [ends for ends, teu in demand.items() if teu]
        self.demand_teu = np.array([demand[ends] for ends in self.pairs])
        reached = {origin: self._routes_from(origin) for origin in {ends[0] for ends in self.pairs}}
        if lost := [
            f"  {self._named(i)}" for i, (a, b) in enumerate(self.pairs) if not reached[a][b]
        ]:
            remedy = "Call at these ports, or raise cargo.most_transshipments."
            raise InfeasibleError("\n".join(["This demand has no route:", *lost, remedy]))
        self.routes = [route for origin, end in self.pairs for route in reached[origin][end]]
        self.pair = np.repeat(
            np.arange(len(self.pairs)), [len(reached[a][b]) for a, b in self.pairs]
        ).astype(np.intp)
        self.has_choice = len(self.routes) > len(self.pairs)

        self.service_of_leg = np.repeat(np.arange(len(loops)), [len(loop.ports) for loop in loops])
        self._first_leg = np.searchsorted(self.service_of_leg, np.arange(len(loops)))
        self.hours = np.zeros((len(loops), len(self.routes)))
        self.load = np.zeros((len(self.service_of_leg), len(self.routes)))
        for number, route in enumerate(self.routes):
            for service, call, legs in route:
                weeks, count = 1 / loops[service].trips_per_week, len(loops[service].ports)
                self.hours[service, number] += (
                    weeks * _MOVES_A_RIDE / (self._given.teu_per_hour or np.inf)
                )
                self.load[self._first_leg[service] + (call + np.arange(legs)) % count, number] += (
                    weeks
                )
        changes = np.array([len(route) - 1 for route in self.routes])
        self.usd_per_teu = (
            self._given.handling_usd_per_teu + self._given.transshipment_usd_per_teu * changes
        )

    def flow(self, teu: Floats) -> Flow:
        need_teu = np.maximum.reduceat(self.load @ teu, self._first_leg)
        return Flow(teu, float(self.usd_per_teu @ teu), self.hours @ teu, need_teu)

    def least(self) -> Flow:
        """What every flow asks at least. Without a choice of route it is the one flow."""
        if not self.has_choice:
            return self.flow(self.demand_teu)
        starts = np.searchsorted(self.pair, np.arange(len(self.pairs)))
        usd, hours, load = (
            np.minimum.reduceat(values, starts, axis=-1) @ self.demand_teu
            for values in (self.usd_per_teu, self.hours, self.load)
        )
        return Flow(np.zeros(0), float(usd), hours, np.maximum.reduceat(load, self._first_leg))

    def add_flows(
        self, programme: Programme, usd_per_teu: Floats, hours: Floats, room_teu: Floats
    ) -> tuple[Ints, Ints, Ints, Ints]:
        """Flows within hours and room: their variables, and the rows of demand, hours and legs."""
        teu = programme.variables(usd_per_teu)
        rows = (
            programme.equal(self.demand_teu),
            programme.at_most(hours),
            programme.at_most(room_teu[self.service_of_leg]),
        )
        programme.add(rows[0][self.pair], teu)
        for own, matrix in zip(rows[1:], (self.hours, self.load), strict=True):
            row, route = np.nonzero(matrix)
            programme.add(own[row], teu[route], matrix[row, route])
        return teu, *rows

    def cheapest(self, usd_per_hour: Floats, hours: Floats, room_teu: Floats) -> tuple[Flow, float]:
        """The best flow when handling time has a price, and its cost with that."""
        usd_per_teu = self.usd_per_teu + usd_per_hour @ self.hours
        if not self.pairs:
            return self.flow(self.demand_teu), 0.0
        programme = Programme()
        teu, *_ = self.add_flows(programme, usd_per_teu, hours, room_teu)
        if answer := programme.solve_linear():
            return self.flow(answer.values[teu]), answer.cost
        programme = Programme()
        _, demands, times, legs = self.add_flows(programme, 0 * usd_per_teu, hours, room_teu)
        left = programme.variables(np.ones(len(self.pairs)))
        programme.add(demands, left)
        answer = programme.solve_linear()
        assert answer
        lines = [
            f"  {self._named(i)}, of which {t:,.0f} are left"
            for i, t in enumerate(answer.values[left])
            if t > 1e-6
        ]
        for leg in np.flatnonzero(answer.duals[legs] < -1e-9):
            loop = self._loops[service := int(self.service_of_leg[leg])]
            port = loop.ports[int(leg - self._first_leg[service])]
            lines.append(f"{loop.service.name} is full as it leaves {port.name}.")
        lines += [
            f"{self._loops[i].service.name} has no time to handle more."
            for i in np.flatnonzero(answer.duals[times] < -1e-9).tolist()
        ]
        remedy = "Add capacity or ships, or raise cargo.routes_per_pair."
        raise InfeasibleError("\n".join(["This demand has no room:", *lines, remedy]))

    def _named(self, pair: int) -> str:
        origin, end = self.pairs[pair]
        return f"{origin.name} to {end.name}: {self.demand_teu[pair]:,.0f} TEU a week"

    def _routes_from(self, origin: Place) -> dict[Place, list[tuple[Ride, ...]]]:
        """The paper's algorithms 1 and 2, with several routes: fewest changes, then miles."""
        boardings = defaultdict(list)
        for service, loop in enumerate(self._loops):
            for call, port in enumerate(loop.ports):
                if loop.line.itinerary.is_call[call]:
                    boardings[port].append((service, call))
        leg_nm = [
            np.minimum.reduceat(loop.miles.sum(axis=1), loop.starts).tolist()
            for loop in self._loops
        ]
        found: dict[Place, list[tuple[Ride, ...]]] = defaultdict(list)
        onward: Counter[tuple[Place, int]] = Counter()
        queue: list[tuple[int, float, tuple[Ride, ...], tuple[Place, ...]]] = [
            (0, 0.0, (), (origin,))
        ]
        while queue:
            rides, nm, route, changes = heapq.heappop(queue)
            here, last = changes[-1], route[-1].service if route else -1
            if route and len(found[here]) < self._given.routes_per_pair:
                found[here].append(route)
            onward[here, last] += 1
            if (
                rides > self._given.most_transshipments
                or onward[here, last] > self._given.routes_per_pair
            ):
                continue
            for service, call in boardings[here]:
                ports, further_nm = self._loops[service].ports, nm
                passed = set(changes)
                for legs in range(1, len(ports) * (service != last)):
                    further_nm += leg_nm[service][(call + legs - 1) % len(ports)]
                    stop = (call + legs) % len(ports)
                    if not self._loops[service].line.itinerary.is_call[stop]:
                        continue
                    there = ports[stop]
                    if there == here:
                        break  # Boarding at that later call is better in every way.
                    if there not in passed:
                        passed.add(there)
                        heapq.heappush(
                            queue,
                            (
                                rides + 1,
                                further_nm,
                                (*route, Ride(service, call, legs)),
                                (*changes, there),
                            ),
                        )
        return found
