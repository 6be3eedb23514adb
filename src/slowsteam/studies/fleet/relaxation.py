"""Costs by service that bound a draw's second stage, however the cargo flows.

Without a choice of route they are the costs themselves. With one, each service buys handling time
at a price, and the cargo takes its cheapest routes at that price (Lagrange).
"""

from collections.abc import Sequence

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.studies.fleet.network import Network
from slowsteam.studies.fleet.recourse import recourse


class Relaxation:
    """``flow`` is the best flow at mean prices. Unless ``fits``, the options cannot carry it."""

    def __init__(self, network: Network, options: Sequence[Ints]) -> None:
        self._network, self._usd_per_hour = network, np.zeros(len(options))
        limits = network.most_hours - 2e-7, network.most_teu - 1e-6
        self.flow, self.cargo_usd = network.cargo.cheapest(self._usd_per_hour, *limits)
        self.fits = not network.cargo.has_choice
        if network.cargo.has_choice:
            for fleet in (
                network.most,
                np.sum([own.max(axis=0, initial=0) for own in options], axis=0),
            ):
                if found := recourse(
                    network, options, network.prices.mean, fleet, network.ship_usd + 1
                ):
                    self.flow, self._usd_per_hour = found.flow, found.usd_per_hour
                    self.fits = fleet is network.most
                    self.cargo_usd = network.cargo.cheapest(self._usd_per_hour, *limits)[1]
                    break

    def bounds_usd(self, service: int, mixes: Ints, prices: Floats) -> Floats:
        """As [mix, draw]. With `cargo_usd` their sum over any deployment is a lower bound."""
        network, price = self._network, float(self._usd_per_hour[service])
        hours = float(network.least.hours[service])
        return network.sailings[service].table(mixes, prices, hours, price)[1] - price * hours
