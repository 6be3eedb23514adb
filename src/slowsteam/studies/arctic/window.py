"""Whether a voyage gets through the ice at all, and at which speeds."""

import numpy as np

from slowsteam.arrays import Bools, Floats, Ints
from slowsteam.studies.arctic.transit import Sailed, Transit

_STEADY_SPEEDS = 33


class Window:
    """For each departure, the steady speeds at which a voyage gets through.

    A question whose plan is stopped by the ice is held to those speeds, as far as there is ice.
    With ``alone``, all are held to speeds that need no escort, where there are any.
    """

    def __init__(self, transit: Transit, departures_s: Floats, alone: bool = False) -> None:
        self._transit, self._departures_s, ship = transit, departures_s, transit.ledger.ship
        kernel = transit.ledger.regimes([(transit.kinds[0], ship.speed_max_kn)])
        usual_kn = kernel.speeds_kn(np.array(ship.cost_usd_per_week / 168))
        others_kn = np.geomspace(ship.speed_min_kn or 1, ship.speed_max_kn, _STEADY_SPEEDS - 1)
        self.speeds_kn = np.sort(np.append(others_kn, usual_kn))
        distinct_s, self._number = np.unique(departures_s, return_inverse=True)
        wished = np.tile(self.speeds_kn[:, None], (len(distinct_s), len(transit.legs.nm)))
        self._sailed = transit.sail(wished, distinct_s.repeat(_STEADY_SPEEDS))
        ice_m = self._sailed.ice_m.reshape(len(distinct_s), _STEADY_SPEEDS, -1)
        is_alone = (ice_m <= transit.thresholds_m[1]).all(axis=2).any(axis=1) & alone
        stops = ~(ice_m <= transit.thresholds_m[np.where(is_alone, 1, 3)][:, None, None])
        self._passes: Bools = stops.sum(axis=2) == 0
        off = np.abs(np.log(self.speeds_kn / usual_kn))
        self._usual = int(off.argmin())
        self._nearest = np.where(self._passes, off, 9 + off).argmin(axis=1)
        self.is_alone = is_alone[self._number]
        self._is_held = self.is_alone.copy()
        self._is_before = _up_to_last(stops.sum(axis=1) > 0)

    @property
    def is_passable(self) -> Bools:
        return np.asarray(self._passes[self._number].any(axis=1))

    @property
    def passes_as_usual(self) -> Bools:
        """Whether it gets through at the speed that is cheapest in open water."""
        return np.asarray(self._passes[self._number, self._usual])

    @property
    def is_known(self) -> Bools:
        """Whether the usual speed gets through or is blocked, before the file ends."""
        usual = self._sailed.rows(self._number * _STEADY_SPEEDS + self._usual)
        first = self._transit.is_stopped(usual).argmax(axis=1)
        return np.asarray(~np.isnan(usual.ice_m[np.arange(len(first)), first]))

    def usual(self, departure: int) -> Sailed:
        return self._sailed.rows([self._number[departure] * _STEADY_SPEEDS + self._usual])

    def sailed(self, departure: int) -> Sailed:
        """At the passable speed that is nearest to the usual one."""
        number = self._number[departure]
        return self._sailed.rows([number * _STEADY_SPEEDS + self._nearest[number]])

    def limits_kn(self, questions: Ints, ice_m: Floats) -> tuple[Floats, Floats]:
        low, high = self._transit.limits_kn(ice_m)
        slowest, fastest = self._held_kn(questions)
        return np.clip(slowest, low, high), np.clip(fastest, low, high)

    def sail(self, questions: Ints, wished_kn: Floats) -> Sailed:
        wished_kn = np.clip(wished_kn, *self._held_kn(questions))
        sailed = self._transit.sail(wished_kn, self._departures_s[questions])
        stops = self._transit.is_stopped(sailed)
        self._is_held[questions] |= stops.any(axis=1)
        np.logical_or.at(self._is_before, self._number[questions], _up_to_last(stops))
        return sailed

    def _held_kn(self, questions: Ints) -> tuple[Floats, Floats]:
        passes, nearest = (
            self._passes[self._number[questions]],
            self._nearest[self._number[questions]],
        )
        run = np.cumsum(~passes, axis=1)
        own = passes & (run == run[np.arange(len(run)), nearest][:, None])
        held = self._is_held[questions, None] & self._is_before[self._number[questions]]
        slowest = np.where(own, self.speeds_kn, np.inf).min(axis=1, keepdims=True)
        fastest = np.where(own, self.speeds_kn, 0).max(axis=1, keepdims=True)
        return np.where(held, slowest, 0), np.where(held, fastest, np.inf)


def _up_to_last(stops: Bools) -> Bools:
    return np.logical_or.accumulate(stops[:, ::-1], axis=1)[:, ::-1]
