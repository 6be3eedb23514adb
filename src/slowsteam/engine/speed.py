"""The speed kernel: every speed that slowsteam chooses is chosen here."""

from dataclasses import dataclass

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.engine.curves import FuelCurve

# A ship with no least speed still moves, or a mile would take for ever.
CRAWL_KN = 0.01
_NEWTON_STEPS = 30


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


@dataclass(frozen=True)
class SharedRegimes:
    """`Regimes` for many cases at once, in each of which unlike ships keep one speed.

    An hour's fuel costs a sum of powers of the speed. ``usd`` holds their factors as [case, regime,
    power]. The price of time and the limits are by case.
    """

    usd: Floats
    exponents: Floats
    hourly_usd: Floats
    min_kn: Floats
    max_kn: Floats

    def speeds_kn(self, time_usd_per_hour: Floats) -> Floats:
        worth_usd = self.hourly_usd + time_usd_per_hour[:, None]
        low, high = np.maximum(self.min_kn, CRAWL_KN)[:, None], self.max_kn[:, None]
        saving = self.usd * (self.exponents - 1)
        if len(self.exponents) == 1:
            free_kn = (np.maximum(worth_usd, 0) / saving[..., 0]) ** (1 / self.exponents[0])
            return np.asarray(np.minimum(np.maximum(free_kn, low), high))
        # Newton's method on logarithms, in which a sum of powers is nearly a straight line.
        speed_kn = np.broadcast_to(high, worth_usd.shape)
        for _ in range(_NEWTON_STEPS):
            terms = saving * speed_kn[..., None] ** self.exponents
            at_rest = terms[..., self.exponents < 1].sum(axis=-1)
            rising, wanted = terms.sum(axis=-1) - at_rest, np.maximum(worth_usd - at_rest, 1e-12)
            step = (wanted / rising) ** (rising / (terms @ self.exponents))
            speed_kn, before = np.minimum(np.maximum(speed_kn * step, low), high), speed_kn
            if np.abs(speed_kn - before).max() < 1e-5:
                break
        return speed_kn

    def usd_per_nm(self, time_usd_per_hour: Floats, speed_kn: Floats) -> Floats:
        fuel_usd = (self.usd * speed_kn[..., None] ** self.exponents).sum(axis=-1)
        per_nm: Floats = (fuel_usd + self.hourly_usd + time_usd_per_hour[:, None]) / speed_kn
        return per_nm

    def time_usd_per_hour(self, speed_kn: Floats) -> Floats:
        """For each regime, the price of time at which a case's speed is the best."""
        powers = speed_kn[:, None, None] ** self.exponents
        price: Floats = (self.usd * (self.exponents - 1) * powers).sum(axis=-1) - self.hourly_usd
        return price

    def only(self, cases: Ints) -> "SharedRegimes":
        limits = self.min_kn[cases], self.max_kn[cases]
        return SharedRegimes(self.usd[cases], self.exponents, self.hourly_usd[cases], *limits)
