"""The best speeds on fixed ice for given ban areas, by putting prices on CO2e and on SOx.

At given prices each leg stands alone, and the sum of their least values bounds any plan. The SOx
limit rewards burning clean fuel. Where that makes a fuel's price negative the kernel does not
apply, and a leg's least value lies at one of its two limits of speed.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.engine.speed import Regimes
from slowsteam.studies.arctic.transit import CO2E, COST, FUEL, SOX, Transit

# Dollars that a tonne of CO2e is weighed as at even shares, and a tonne of SOx above the limit.
CO2E_USD, _SOX_USD = 300.0, 15_000.0
NEARLY_ONE = 1 - 1e-9
_MOST_STEPS, _TOLERANCE = 60, 1e-11


class Weighed(NamedTuple):
    """By case: the share of CO2e in the objective, the price of SOx from 0 to 1, and the totals."""

    share: Floats
    sox_price: Floats
    totals: Floats


class Speeds:
    """A voyage under many questions, each with its own limits of speed as [question, leg].

    Legs with the same limits are one group. A case is a question and a set of ban areas.
    """

    def __init__(
        self,
        transit: Transit,
        areas: Sequence[str],
        low_kn: Floats,
        high_kn: Floats,
        most_sox: Floats,
    ) -> None:
        self._transit, self._most_sox = transit, most_sox
        self._curve, (self._main, self._hourly) = transit.ledger.curve, transit.rates
        limits, self._group = np.unique(np.vstack([low_kn, high_kn]), axis=1, return_inverse=True)
        self._limits_kn = limits.reshape(2, len(low_kn), 1, -1)
        self._limits_t = self._curve.t_per_hour(self._limits_kn) / self._limits_kn
        nm, group = transit.legs.nm, self._group.ravel()
        self._base_nm = np.zeros((len(transit.kinds), limits.shape[1]))
        np.add.at(self._base_nm, (transit.kind[0], group), nm)
        # What banning each area moves, as [area, kind, group].
        self._moved_nm = np.zeros((len(areas), *self._base_nm.shape))
        for moved, area in zip(self._moved_nm, areas, strict=True):
            own = np.array([name == area for name in transit.legs.areas])
            for kind, sign in zip(transit.kind, (-1, 1), strict=True):
                np.add.at(moved, (kind[own], group[own]), sign * nm[own])

    def miles(self, banned: Floats) -> Floats:
        return np.asarray(self._base_nm + np.tensordot(banned, self._moved_nm, 1))

    def ceilings(self) -> Floats:
        """As [cost or CO2e, question]: more than any plan has. A mile's worst speed is a limit."""
        main, hourly = (own[:, [COST, CO2E]] for own in (self._main, self._hourly))
        per_nm = (
            np.abs(main).max(axis=0)[:, None, None] * self._limits_t.max(axis=0)[:, 0]
            + np.abs(hourly).max(axis=0)[:, None, None] / self._limits_kn[0, :, 0]
        )
        return np.asarray(1.01 * per_nm @ self._base_nm.sum(axis=0))

    def within_sox(self, question: Ints, miles: Floats, share: Floats) -> Weighed:
        """With the least price of SOx that meets its limit, or the highest if none does."""
        most = self._most_sox[question]

        def excess(cases: Ints, price: Floats) -> Floats:
            totals = self._totals(question[cases], miles[cases], share[cases], price)
            return np.asarray(totals[:, SOX] / totals[:, FUEL] / most[cases] - 1)

        is_limited = np.isfinite(most).all()
        price = first_fit(excess, len(share)) if is_limited else 0 * share
        return Weighed(share, price, self._totals(question, miles, share, price))

    def cut(self, question: Ints, weighed: Weighed) -> tuple[Floats, Floats]:
        """At each case's prices: the least value with no ban area, and what each area adds."""
        main, hourly = self._weights(question, *weighed[:2])
        _, hours, tonnes = self._per_mile(question, main, hourly)
        values = main[..., None] * tonnes + hourly[..., None] * hours
        return np.tensordot(values, self._base_nm, 2), np.einsum(
            "ckg,akg->ca", values, self._moved_nm
        )

    def wished_kn(self, question: Ints, weighed: Weighed, kind: Ints) -> Floats:
        """As [case, leg]: the speeds before the ice limits them."""
        wished = self._per_mile(question, *self._weights(question, *weighed[:2]))[0]
        return np.asarray(wished[np.arange(len(question))[:, None], kind, self._group.ravel()])

    def _totals(self, question: Ints, miles: Floats, share: Floats, sox_price: Floats) -> Floats:
        _, hours, tonnes = self._per_mile(question, *self._weights(question, share, sox_price))
        return np.asarray(
            np.vecdot(miles, tonnes) @ self._main + np.vecdot(miles, hours) @ self._hourly
        )

    def _weights(self, question: Ints, share: Floats, sox_price: Floats) -> tuple[Floats, Floats]:
        """What a tonne and an hour count for, as [case, kind]."""
        weights = np.zeros((len(share), 4))
        weights[:, COST], weights[:, CO2E] = 1 - share, share * CO2E_USD
        weights[:, SOX] = _SOX_USD * sox_price / (1 - sox_price)
        weights[:, FUEL] = -weights[:, SOX] * np.minimum(self._most_sox[question], 1)
        return weights @ self._main.T, weights @ self._hourly.T

    def _per_mile(
        self, question: Ints, main: Floats, hourly: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The wished speed, and the hours and tonnes of a mile, as [case, kind, group]."""
        ship, (low, high) = self._transit.ledger.ship, self._limits_kn[:, question]
        low_t, high_t = self._limits_t[:, question]
        kernel = Regimes(
            self._curve, np.maximum(main, 1e-12), hourly, 0.0, np.array(ship.speed_max_kn)
        )
        free = kernel.speeds_kn(np.array(0.0))[..., None]
        free_t = self._curve.t_per_hour(free) / free
        if (main <= 0).any():
            faster = (
                main[..., None] * (high_t - low_t) + hourly[..., None] * (1 / high - 1 / low) < 0
            )
            free = np.where(main[..., None] > 0, free, np.where(faster, np.inf, 0))
        tonnes = np.where(free >= high, high_t, np.where(free <= low, low_t, free_t))
        return (
            np.broadcast_to(free, tonnes.shape),
            1 / np.minimum(np.maximum(free, low), high),
            tonnes,
        )


def first_fit(excess: Callable[[Ints, Floats], Floats], count: int) -> Floats:
    """For many falling functions at once, the least x from 0 to `NEARLY_ONE` with none in excess.

    This is Chandrupatla's (1997) method. SciPy's spends several times as long on each step as the
    functions here take, and the two searches are nested.
    """
    cases, found = np.arange(count), np.zeros(count)
    over = excess(cases, found)
    cases, over = cases[over > 0], over[over > 0]
    found[cases] = NEARLY_ONE
    under = excess(cases, found[cases]) if len(cases) else over
    fits = under <= 0
    cases, fa, fb = cases[fits], over[fits], under[fits]
    a, b, part = np.zeros(len(cases)), found[cases], np.full(len(cases), 0.5)
    for _ in range(_MOST_STEPS):
        if not len(cases):
            break
        x = a + part * (b - a)
        # The aim is just inside the limit, so that steps from either side end there.
        fx = excess(cases, x) + _TOLERANCE
        fits, same = fx <= _TOLERANCE, (fx > 0) == (fa > 0)
        found[cases[fits]] = x[fits]
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
        with np.errstate(all="ignore"):
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            guess = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
                fc - fb
            )
            is_smooth = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
        part = np.where(is_smooth, np.clip(guess, 1e-12, 1 - 1e-12), 0.5)
        going = (np.abs(fx) > _TOLERANCE) & (np.abs(b - a) > 1e-14)
        cases, a, fa, b, fb, part = (own[going] for own in (cases, a, fa, b, fb, part))
    return found
