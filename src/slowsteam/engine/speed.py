"""The speed kernel: every speed that slowsteam chooses is chosen here."""

from dataclasses import dataclass

import numpy as np

from slowsteam.arrays import Floats
from slowsteam.engine.curves import FuelCurve

# A ship with no least speed still moves, or a mile would take for ever.
CRAWL_KN = 0.01


@dataclass(frozen=True)
class Regimes:
    """Kinds of stretch for one ship. In each, an hour costs fuel price x curve + hourly cost."""

    curve: FuelCurve
    fuel_usd_per_t: Floats
    hourly_usd: Floats
    min_kn: float
    max_kn: Floats

    def speeds_kn(self, time_usd_per_hour: Floats) -> Floats:
        """The speeds that minimise (cost per hour + price of time) / speed, as [price, regime].

        At the minimum, one more hour at sea saves in fuel just what it costs.
        """
        worth_t = (self.hourly_usd + time_usd_per_hour[..., None]) / self.fuel_usd_per_t
        free_kn = self.curve.speed_at_saving(worth_t)
        return np.minimum(np.maximum(free_kn, max(self.min_kn, CRAWL_KN)), self.max_kn)

    def usd_per_nm(self, time_usd_per_hour: Floats, speed_kn: Floats) -> Floats:
        """The cost of a mile with the price of its time."""
        fuel_usd = self.fuel_usd_per_t * self.curve.t_per_hour(speed_kn)
        return (fuel_usd + self.hourly_usd + time_usd_per_hour[..., None]) / speed_kn

    def full_speed_usd_per_hour(self) -> float:
        """The price of time from which every regime is sailed at its top speed."""
        saving_usd = self.fuel_usd_per_t * self.curve.saving_t_per_hour(self.max_kn)
        return float((saving_usd - self.hourly_usd).max())
