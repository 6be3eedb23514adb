"""The speed kernel: every speed that slowsteam chooses is chosen here."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.engine.curves import FuelCurve

# A ship with no least speed still moves, or a mile would take for ever.
CRAWL_KN = 0.01
_NEWTON_STEPS = 30
_FINE_FROM_KN, _FINE_STEP = 4.0, 1e-4
# Prices of time, as multiples of the one that calls for full speed. Higher ones still buy
# shorter paths.
_GRID = np.concatenate(
    [
        [0],
        np.geomspace(1e-5, 0.01, 20)[:-1],
        np.geomspace(0.01, 1, 120),
        np.geomspace(1, 1e3, 30)[1:],
    ]
)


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


class MileTable(NamedTuple):
    """The kernel's answers on a fine grid of speeds, for compiled code to look up.

    Where an hour is worth ``worth_t`` tonnes of fuel, a mile at the best speed costs ``t_per_nm``
    with its time. Between two entries a straight line is too low, by under 3e-9 above 4 knots.
    """

    worth_t: Floats
    t_per_nm: Floats


@functools.lru_cache(32)
def mile_table(curve: FuelCurve, min_kn: float, max_kn: float) -> MileTable:
    fine_from_kn = min(max(min_kn, _FINE_FROM_KN), max_kn)
    steps = int(np.log(max_kn / fine_from_kn) / _FINE_STEP) + 2
    speed_kn = np.geomspace(fine_from_kn, max_kn, steps)
    if min_kn < fine_from_kn:
        speed_kn = np.append(np.geomspace(min_kn, fine_from_kn, 4000)[:-1], speed_kn)
    worth_t = curve.saving_t_per_hour(speed_kn)
    return MileTable(worth_t, (curve.t_per_hour(speed_kn) + worth_t) / speed_kn)


class TimePrices:
    """A grid of prices of time from a floor upward, with each regime's pace at each."""

    def __init__(self, regimes: Regimes, floor_usd_per_hour: float) -> None:
        self._regimes = regimes
        self.span_usd_per_hour = max(regimes.full_speed_usd_per_hour() - floor_usd_per_hour, 1.0)
        self.usd_per_hour = floor_usd_per_hour + self.span_usd_per_hour * 1.001 * _GRID
        self.hours_per_nm = 1 / regimes.speeds_kn(self.usd_per_hour).T

    def filling(self, miles: Floats, budget: Floats) -> Floats:
        """The least prices of time at which the miles fit the hours, by the Illinois method."""
        taken = miles @ self.hours_per_nm
        budget = np.maximum(budget, taken[:, -1] * (1 + 1e-14))
        over = taken - budget[:, None]
        upper = (over <= 0).argmax(axis=1)
        lower, each = np.maximum(upper - 1, 0), np.arange(len(miles))
        a, b = self.usd_per_hour[lower], self.usd_per_hour[upper]
        at_a, at_b = over[each, lower], over[each, upper]
        for _ in range(200):
            active = (upper > 0) & (np.abs(at_b) > 1e-12 * budget) & (a != b)
            if not active.any():
                break
            c = b - np.divide(at_b * (b - a), at_b - at_a, out=np.zeros_like(b), where=active)
            at_c = (miles / self._regimes.speeds_kn(c)).sum(axis=1) - budget
            crossed = at_c * at_b < 0
            a, at_a = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2)
            b, at_b = c, at_c
        return np.asarray(b)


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
