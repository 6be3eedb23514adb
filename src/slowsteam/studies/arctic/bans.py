"""The best set of ban areas on fixed ice, with a bound on every other set.

The prices that suit one set give a bound on all sets, since each area adds its own term. Sets are
solved a few at a time, until no bound is left below the best plan.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Bools, Floats, Ints
from slowsteam.errors import InputError
from slowsteam.studies.arctic.speeds import CO2E_USD, NEARLY_ONE, Speeds, Weighed, first_fit
from slowsteam.studies.arctic.transit import CO2E, COST, FUEL, SOX, Transit

MOST_AREAS = 20
_FIRST_SETS, _MOST_SETS, _MOST_ROUNDS = 6, 48, 30


class Questions(NamedTuple):
    """By question: whether CO2e is minimised under a cap on cost, or cost under one on CO2e."""

    for_co2e: Bools
    cap: Floats
    # By voyage, as [voyage, question].
    most_sox: Floats
    fees_usd: Floats


class Answers(NamedTuple):
    """By question. ``value`` is infinite where no plan was found, and then the rest is void."""

    banned: Floats
    value: Floats
    bound: Floats
    weighed: list[Weighed]


class Bans:
    def __init__(self, transits: Sequence[Transit]) -> None:
        nm: dict[str, float] = {}
        for transit in transits:
            main, hourly = transit.rates
            for area, own_nm, (free, banned) in zip(
                transit.legs.areas, transit.legs.nm, transit.kind.T, strict=True
            ):
                if (main[free] != main[banned]).any() or (hourly[free] != hourly[banned]).any():
                    nm[area] = nm.get(area, 0.0) + own_nm
        # The areas in which a ban would change something, longest first.
        self.areas = sorted(nm, key=lambda area: (-nm[area], area))
        if (count := len(nm)) > MOST_AREAS:
            problem = (
                f"the voyages pass {count} areas, and at most {MOST_AREAS} can be chosen among."
            )
            raise InputError(f"{problem} Merge some.", ("arctic", "ban_areas"))
        most = transits[0].options.max_ban_areas
        most = count if most is None else min(most, count)
        codes = np.arange(1 << count)
        codes = codes[np.bitwise_count(codes) <= most]
        self._sets = (codes[:, None] >> np.arange(count) & 1).astype(float)
        sizes = np.unique(np.linspace(0, most, _FIRST_SETS).round().astype(int))
        self._first = np.searchsorted(codes, (1 << sizes) - 1)
        self.widest = self._sets[self._first[-1:]]

    def named(self, banned: Floats) -> list[str]:
        return sorted(area for area, is_so in zip(self.areas, banned, strict=True) if is_so)

    def solve(self, speeds: Sequence[Speeds], asked: Questions, gap: float) -> Answers:
        count = len(asked.cap)
        dearest_usd, dirtiest_t = np.sum([own.ceilings() for own in speeds], axis=0)
        dearest_usd += asked.fees_usd.sum(axis=0)
        # No plan goes past these, so a bound above one shows that a set has no plan.
        ceiling = np.where(asked.for_co2e, dirtiest_t, dearest_usd)
        cap = np.minimum(asked.cap, np.where(asked.for_co2e, dearest_usd, dirtiest_t))
        asked = asked._replace(cap=cap)
        value, floor, best = (
            np.full(count, np.inf),
            np.full(count, np.inf),
            np.zeros(count, np.intp),
        )
        kept = [Weighed(np.zeros(count), np.zeros(count), np.zeros((count, 4))) for _ in speeds]
        live = [(np.arange(len(self._sets)), np.zeros(len(self._sets)))] * count
        picks = [self._first] * count
        for round_ in range(_MOST_ROUNDS):
            question = np.repeat(np.arange(count), [len(own) for own in picks])
            if not len(question):
                break
            sets = np.concatenate(picks)
            found, weighed = self._priced(speeds, asked, question, self._sets[sets])
            base, added = self._bounds(speeds, asked, question, weighed)
            for number in np.unique(question).tolist():
                cases = np.flatnonzero(question == number)
                if found[case := cases[found[cases].argmin()]] < value[number]:
                    value[number], best[number] = found[case], sets[case]
                    for old, new in zip(kept, weighed, strict=True):
                        for part, values in zip(old, new, strict=True):
                            part[number] = values[case]
                left, bounds = live[number]
                rows = self._sets if len(left) == len(self._sets) else self._sets[left]
                bounds = np.maximum(bounds, (added[cases] @ rows.T + base[cases, None]).max(axis=0))
                is_open = bounds < min(value[number] * (1 - gap), ceiling[number])
                is_open[np.searchsorted(left, sets[cases])] = False
                floor[number] = bounds[~is_open].min(initial=floor[number])
                live[number] = left[is_open], bounds[is_open]
                most = min(_FIRST_SETS + 3 * round_, _MOST_SETS)
                picks[number] = _next(left[is_open], bounds[is_open], most)
        bound = np.minimum([own.min(initial=np.inf) for _, own in live], np.minimum(floor, value))
        return Answers(self._sets[best], value, bound, kept)

    def _priced(
        self, speeds: Sequence[Speeds], asked: Questions, question: Ints, banned: Floats
    ) -> tuple[Floats, list[Weighed]]:
        """Each case's best value, infinite if it breaks a limit, and the prices that give it."""
        miles = [own.miles(banned) for own in speeds]
        for_co2e, cap = asked.for_co2e[question], asked.cap[question]
        fees_usd = asked.fees_usd.sum(axis=0)[question]

        def weigh(cases: Ints, x: Floats) -> tuple[list[Weighed], Floats, Floats]:
            # The weight moves from the objective to what is capped.
            share = np.where(for_co2e[cases], NEARLY_ONE - x, x)
            weighed = [
                s.within_sox(question[cases], m[cases], share)
                for s, m in zip(speeds, miles, strict=True)
            ]
            totals = np.sum([own.totals for own in weighed], axis=0)
            both = totals[:, COST] + fees_usd[cases], totals[:, CO2E]
            return weighed, np.where(for_co2e[cases], *both[::-1]), np.where(for_co2e[cases], *both)

        x = first_fit(lambda cases, x: weigh(cases, x)[2] / cap[cases] - 1, len(question))
        weighed, value, capped = weigh(np.arange(len(question)), x)
        fits = capped <= cap
        for own, most in zip(weighed, asked.most_sox, strict=True):
            fits &= own.totals[:, SOX] / own.totals[:, FUEL] <= most[question]
        return np.where(fits, value, np.inf), weighed

    def _bounds(
        self, speeds: Sequence[Speeds], asked: Questions, question: Ints, weighed: list[Weighed]
    ) -> tuple[Floats, Floats]:
        """For each case, the bound on its question with no ban area, and what each area adds."""
        cuts = [own.cut(question, prices) for own, prices in zip(speeds, weighed, strict=True)]
        base, added = (np.sum(part, axis=0) for part in zip(*cuts, strict=True))
        for_co2e, share = asked.for_co2e[question], weighed[0].share
        on_cost, on_co2e = 1 - share, share * CO2E_USD
        base += on_cost * asked.fees_usd.sum(axis=0)[question]
        base -= np.where(for_co2e, on_cost, on_co2e) * asked.cap[question]
        scale = np.maximum(np.where(for_co2e, on_co2e, on_cost), 1e-12)
        return base / scale, added / scale[:, None]


def _next(sets: Ints, bounds: Floats, most: int) -> Ints:
    """Those with the lowest bounds, and some spread among the rest for the bounds they bring."""
    if len(sets) <= most:
        return sets
    ranks = np.geomspace(1, len(sets), most).astype(np.intp) - 1
    return sets[np.argsort(bounds, kind="stable")[np.union1d(ranks, np.arange(most // 3))]]
