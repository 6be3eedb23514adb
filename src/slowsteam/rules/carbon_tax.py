"""A tax on all CO2, wherever it is emitted, as in Zhuge et al. No law sets it: it is a scenario."""

import numpy as np

from slowsteam.arrays import Floats
from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import Place, Stops
from slowsteam.rules.charge import Charge, Rate
from slowsteam.rules.fuels import Grade


class CarbonTax(Charge):
    key, title, price_key, since = "carbon_tax", "Carbon tax", "tax_usd_per_t", None
    source = "The scenario's own; no law"

    def rate(self, fuel: Grade, ship: ShipClass) -> Rate:
        return Rate(fuel.co2_t_per_t, 1.0, self.price_usd_per_t or 0.0)

    def covers(self, ship: ShipClass) -> bool:
        return True

    def stay_share(self, port: Place) -> float:
        return 1.0

    def voyage_share(self, start: Place, end: Place) -> float:
        return 1.0

    def shares(self, stops: Stops, ship: ShipClass) -> tuple[Floats, Floats]:
        return np.ones(len(stops.port)), np.ones(len(stops.port))
