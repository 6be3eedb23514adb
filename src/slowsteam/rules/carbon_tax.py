"""A tax on all CO2, wherever it is emitted, as in Zhuge et al. No law sets it: it is a scenario."""

from collections.abc import Sequence

from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import Place
from slowsteam.rules.charge import Charge
from slowsteam.rules.fuels import Grade


class CarbonTax(Charge):
    key, title, price_key, since = "carbon_tax", "Carbon tax", "tax_usd_per_t", None

    def charged_t_per_t(self, fuel: Grade) -> float:
        return fuel.co2_t_per_t

    def shares(self, loop: Sequence[Place], ship: ShipClass) -> tuple[list[float], list[float]]:
        return [1.0] * len(loop), [1.0] * len(loop)
