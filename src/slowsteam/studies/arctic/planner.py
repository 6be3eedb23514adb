"""Plans that obey the ice at their own times of arrival.

As in the paper, the problem is solved on the ice that the last plan met, until that repeats. Each
plan is sailed leg by leg through the ice and priced by the ledger, so only true plans are kept.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats
from slowsteam.studies.arctic.bans import Bans, Questions
from slowsteam.studies.arctic.speeds import Speeds
from slowsteam.studies.arctic.transit import Sailed, Transit
from slowsteam.studies.arctic.window import Window

_log = logging.getLogger(__name__)
_MOST_PASSES, _SLACK = 14, 1e-9
_ON_MOVING_ICE_GAP = 1e-4


@dataclass(frozen=True)
class Plan:
    """``sailed`` has a case for each voyage. Only on fixed ice has the objective a ``bound``."""

    bans: list[str]
    sailed: list[Sailed]
    cost_usd: float
    co2e_t: float
    bound: float | None = None
    # Whether solving again on the ice that it meets would give it back.
    settled: bool = True

    def with_bound(self, bound: float | None) -> "Plan":
        return replace(self, bound=bound)

    def value(self, for_co2e: bool) -> float:
        return self.co2e_t if for_co2e else self.cost_usd


class Ask(NamedTuple):
    """One question, with each voyage's departure and a plan whose ice to start from."""

    for_co2e: bool
    cap: float
    departures_s: Sequence[float]
    start: Plan | None = None


class Planner:
    def __init__(self, transits: Sequence[Transit]) -> None:
        self.transits, self.bans = transits, Bans(transits)
        self.is_fixed = all(own.ice.is_fixed for own in transits)
        self._most_sox = transits[0].options.max_sox_t_per_t_fuel or np.inf

    def plans(self, asks: Sequence[Ask], gap: float) -> list[Plan | None]:
        """The best plan found for each question. Every departure must be passable at some speed."""
        best = self._iterated(asks, gap, alone=False)
        # Iteration cannot see that arriving sooner or later would spare an escort.
        again = [n for n, plan in enumerate(best) if not self.is_fixed and self._is_escorted(plan)]
        others = (
            self._iterated([asks[n]._replace(start=None) for n in again], gap, True)
            if again
            else []
        )
        for n, other in zip(again, others, strict=True):
            found = filter(None, [best[n], other])
            best[n] = min(found, key=lambda plan: plan.value(asks[n].for_co2e), default=None)
        return best

    def _is_escorted(self, plan: Plan | None) -> bool:
        pairs = zip(self.transits, plan.sailed, strict=True) if plan else ()
        return not plan or any((s.ice_m > own.thresholds_m[1]).any() for own, s in pairs)

    def _iterated(self, asks: Sequence[Ask], gap: float, alone: bool) -> list[Plan | None]:
        for_co2e, caps = (
            np.array([own.for_co2e for own in asks]),
            np.array([own.cap for own in asks]),
        )
        starts_s = np.array([own.departures_s for own in asks]).T
        windows = [Window(own, s, alone) for own, s in zip(self.transits, starts_s, strict=True)]
        met = [
            Sailed.stacked(
                [
                    ask.start.sailed[v] if ask.start else window.sailed(n)
                    for n, ask in enumerate(asks)
                ]
            )
            for v, window in enumerate(windows)
        ]
        asked_caps, most_sox = caps.copy(), np.full(starts_s.shape, self._most_sox)
        best: list[Plan | None] = [None] * len(asks)
        seen: list[list[bytes]] = [[] for _ in asks]
        going = np.flatnonzero(np.any([own.is_alone for own in windows], axis=0) | (not alone))
        for number in range(1, _MOST_PASSES + 1):
            if not len(going):
                break
            _log.info("Choosing speeds and areas: pass %d, %d left", number, len(going))
            fees = np.array(
                [t.fees_usd(m.rows(going)) for t, m in zip(self.transits, met, strict=True)]
            )
            limits = [w.limits_kn(going, m.ice_m[going]) for w, m in zip(windows, met, strict=True)]
            asked = Questions(for_co2e[going], asked_caps[going], most_sox[:, going], fees)
            bans, wished, values, bounds = self._solved(
                limits, asked, gap if self.is_fixed else _ON_MOVING_ICE_GAP
            )
            sailed = [w.sail(going, own) for w, own in zip(windows, wished, strict=True)]
            cost_usd, co2e_t, sox = self.totals(bans, sailed)
            is_clear = ~np.any(
                [t.is_stopped(s).any(axis=1) for t, s in zip(self.transits, sailed, strict=True)],
                axis=0,
            )
            over = np.where(for_co2e[going], cost_usd, co2e_t) / caps[going] - 1
            over_sox = sox / self._most_sox - 1
            still = []
            for case, n in enumerate(going.tolist()):
                if values[case] == np.inf:
                    continue
                own = [s.rows([case]) for s in sailed]
                is_same = all(
                    np.array_equal(m.ice_m[n], s.ice_m[0]) for m, s in zip(met, own, strict=True)
                )
                fits = is_clear[case] and max(over[case], *over_sox[:, case]) <= _SLACK
                bound = float(bounds[case]) if self.is_fixed else None
                plan = Plan(
                    bans[case], own, float(cost_usd[case]), float(co2e_t[case]), bound, is_same
                )
                known = best[n]
                if fits and (
                    known is None
                    or plan.value(asks[n].for_co2e) < known.value(asks[n].for_co2e) * (1 + _SLACK)
                ):
                    best[n] = plan
                mark = b"".join(s.ice_m.tobytes() for s in own)
                is_cycle = mark in seen[n] or number > _MOST_PASSES // 2
                seen[n].append(mark)
                if (is_same and fits) or (is_cycle and best[n]):
                    continue
                still.append(n)
                if is_cycle and is_clear[case]:
                    # No plan of the cycle keeps its caps, so ask for a little more than is needed.
                    asked_caps[n] *= 1 - 1.5 * max(over[case], 0)
                    most_sox[:, n] *= 1 - 1.5 * np.maximum(over_sox[:, case], 0)
                for m, s, t in zip(met, own, self.transits, strict=True):
                    for old, new in zip(m, s, strict=True) if not t.is_stopped(s).any() else ():
                        old[n] = new[0]
            going = np.array(still, dtype=np.intp)
        return best

    def totals(
        self, bans: Sequence[Sequence[str]], sailed: Sequence[Sailed]
    ) -> tuple[Floats, Floats, Floats]:
        """By case: the cost, the CO2e, and each voyage's SOx for a tonne of fuel."""
        rows = []
        for transit, own in zip(self.transits, sailed, strict=True):
            priced = transit.priced(np.array([transit.kinds_with(b) for b in bans]), own.speed_kn)
            cost, co2e, sox, fuel = (
                priced[k].sum(axis=1) for k in ("cost_usd", "co2e_t", "sox_t", "fuel_t")
            )
            rows.append((cost + transit.fees_usd(own), co2e, sox / fuel))
        cost_usd, co2e_t, sox_share = np.moveaxis(np.array(rows), 1, 0)
        return cost_usd.sum(axis=0), co2e_t.sum(axis=0), sox_share

    def _solved(
        self, limits: Sequence[tuple[Floats, Floats]], asked: Questions, gap: float
    ) -> tuple[list[list[str]], list[Floats], Floats, Floats]:
        speeds = [
            Speeds(transit, self.bans.areas, *own, most)
            for transit, own, most in zip(self.transits, limits, asked.most_sox, strict=True)
        ]
        answers = self.bans.solve(speeds, asked, gap)
        bans, each = list(map(self.bans.named, answers.banned)), np.arange(len(asked.cap))
        wished = [
            own.wished_kn(each, weighed, np.array([transit.kinds_with(b) for b in bans]))
            for own, weighed, transit in zip(speeds, answers.weighed, self.transits, strict=True)
        ]
        return bans, wished, answers.value, answers.bound
