"""The cheapest round trip of a given length."""

import numpy as np

from slowsteam.engine.ledger import Ledger
from slowsteam.liner.lagrangian import Search
from slowsteam.liner.options import OptionTable
from slowsteam.liner.rotation import Decisions, Rotation


class Trips:
    """Costs are for one round trip, with its stays. ``hours`` are those outside its calls."""

    def __init__(self, rotation: Rotation, ledger: Ledger, usd_per_nm: float = 0.0) -> None:
        self._options = OptionTable(rotation, ledger, usd_per_nm)
        self._regimes = ledger.regimes(self._options.regimes)
        self._waiting_usd = np.array([ledger.priced_tariff(w).hourly_usd for w in rotation.waits])
        self.search = Search(self._options, self._regimes, float(self._waiting_usd.min()))
        self.stays_usd = sum(
            call.hours * ledger.priced_tariff(stay).hourly_usd
            for call, stay in zip(rotation.service.calls, rotation.stays, strict=True)
        )

    def best(self, hours: float) -> tuple[Decisions, float]:
        """The decisions, and a lower bound on the cost of any."""
        solution = self.search.best(hours)
        ways, zones = self._options.decode(solution.rows)
        speed_kn = self._regimes.speeds_kn(np.array(solution.time_usd_per_hour))
        totals = self._options.table[solution.rows].sum(axis=0)
        spare_hours = hours - totals[: len(speed_kn)] @ (1 / speed_kn) - totals[-1]
        # Spare time is spread over the ports where it costs least, as a buffer.
        cheapest = self._waiting_usd == self._waiting_usd.min()
        waiting = cheapest * (spare_hours / cheapest.sum() if spare_hours > 1e-6 else 0.0)
        speeds = dict(zip(self._options.regimes, speed_kn.tolist(), strict=True))
        return Decisions(zones, waiting.tolist(), ways, speeds), solution.bound_usd + self.stays_usd
