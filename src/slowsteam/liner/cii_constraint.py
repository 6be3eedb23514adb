"""The cheapest round trip that reaches a CII rating.

The rating is one linear limit: CO2 less an allowance for each mile is at most zero. With a price on
that excess the trip is solved as ever, and its cost is a lower bound at any price (Lagrange). The
price is raised until the limit holds. If it jumps past the limit with a change of path, that leg's
paths are parted and each part is solved on its own (branch and bound).
"""

import copy
import math
from typing import NamedTuple

from slowsteam.engine.ledger import Ledger
from slowsteam.liner.lagrangian import SLACK_HOURS
from slowsteam.liner.rotation import Decisions, Rotation
from slowsteam.liner.round_trip import Trips

# At this price of CO2 nothing else matters.
_UTMOST_USD_PER_T = 1e9
_TOLERANCE, _MOST_STEPS = 1e-8, 60
# What is still open after this many partings is left as a gap.
MOST_BRANCHINGS = 20


class _Trial(NamedTuple):
    decided: Decisions
    bound_usd: float
    cost_usd: float
    excess_t: float


class _Branch(NamedTuple):
    """Some of the paths, with the nearest trials on either side of the limit."""

    rotation: Rotation
    bound_usd: float
    over: _Trial
    under: _Trial


class RatedTrips:
    def __init__(self, rotation: Rotation, ledger: Ledger, rating: str) -> None:
        assert rotation.cii_scale
        self._rotation, self._ledger = rotation, ledger
        # A hair inside, so that rounding never tips the plan over the boundary.
        self._t_per_nm = rotation.cii_scale.most_t_per_nm(rating) * (1 - 1e-10)
        # With more time than this, the auxiliaries only add to the least excess.
        self.cleanest_hours = self._trips(rotation, _UTMOST_USD_PER_T).search.hours_worth_having(0)

    def is_possible(self, hours: float) -> bool:
        return self._trial(self._rotation, _UTMOST_USD_PER_T, hours).excess_t <= 0

    def best(self, hours: float) -> tuple[Decisions | None, float]:
        """The decisions and a lower bound; or None and infinity, if the rating is out of reach."""
        found: list[_Trial] = []
        branches = self._bounded(self._rotation, hours, found)
        if not branches:
            return None, math.inf
        for _ in range(MOST_BRANCHINGS):
            lowest = min(branches, key=lambda branch: branch.bound_usd)
            parts = _parted(lowest)
            if not parts or _is_proven(found, lowest.bound_usd):
                break
            branches = [branch for branch in branches if branch is not lowest]
            for part in parts:
                bounded = self._bounded(part, hours, found)
                branches += [
                    b._replace(bound_usd=max(b.bound_usd, lowest.bound_usd)) for b in bounded
                ]
        best = min(found, key=lambda trial: trial.cost_usd)
        return best.decided, min(best.cost_usd, *(branch.bound_usd for branch in branches))

    def _bounded(self, rotation: Rotation, hours: float, found: list[_Trial]) -> list[_Branch]:
        """The branch, unless it has no plan. Plans within the limit are added to those found."""
        free = self._trips(rotation, 0.0)
        if free.search.least_hours > hours + SLACK_HOURS:
            return []
        over = self._trial(rotation, 0.0, hours)
        under = over if over.excess_t <= 0 else self._trial(rotation, _UTMOST_USD_PER_T, hours)
        if under.excess_t > 0:
            return []
        found.append(under)
        bound_usd = over.bound_usd
        for _ in range(_MOST_STEPS):
            if over is under or _is_proven(found, bound_usd):
                break
            # The price at which the two trials on either side of the limit cost the same.
            price = max((under.cost_usd - over.cost_usd) / (over.excess_t - under.excess_t), 0.0)
            most_usd = over.cost_usd + price * over.excess_t
            trial = self._trial(rotation, price, hours)
            bound_usd = max(bound_usd, trial.bound_usd)
            if trial.excess_t > 0:
                over = trial
            else:
                found.append(under := trial)
            if trial.cost_usd + price * trial.excess_t >= most_usd - 1e-14 * abs(most_usd):
                break
        return [_Branch(rotation, bound_usd, over, under)]

    def _trips(self, rotation: Rotation, usd_per_t: float) -> Trips:
        return Trips(rotation, self._ledger.with_cii_price(usd_per_t), -usd_per_t * self._t_per_nm)

    def _trial(self, rotation: Rotation, usd_per_t: float, hours: float) -> _Trial:
        decided, bound_usd = self._trips(rotation, usd_per_t).best(hours)
        voyage = rotation.voyage(list(rotation.rows(decided)))
        bill = self._ledger.price(voyage)
        excess_t = bill["cii_co2_t"].sum() - self._t_per_nm * voyage.nm.sum()
        return _Trial(decided, bound_usd, float(bill["cost_usd"].sum()), float(excess_t))


def _is_proven(found: list[_Trial], bound_usd: float) -> bool:
    least_usd = min(trial.cost_usd for trial in found)
    return least_usd - bound_usd <= _TOLERANCE * abs(least_usd)


def _parted(branch: _Branch) -> list[Rotation]:
    """Two rotations that part the trials, on the leg where those differ most."""
    pairs = list(zip(branch.over.decided.ways, branch.under.decided.ways, strict=True))
    differing = [leg for leg, (one, other) in enumerate(pairs) if one is not other]
    if not differing:
        return []
    leg = max(differing, key=lambda leg: abs(pairs[leg][0].track.nm - pairs[leg][1].track.nm))
    ways, parts = branch.rotation.ways[leg], []
    cut = (sum(ways.index(way) for way in pairs[leg]) + 1) // 2
    for some in (ways[:cut], ways[cut:]):
        parts.append(part := copy.copy(branch.rotation))
        part.ways = [some if index == leg else own for index, own in enumerate(part.ways)]
    return parts
