"""Why no timetable exists: a small set of promises that cannot all be kept, and by how much.

The set is irreducible, since without any one of its promises the others can be kept. It is found
with a deletion filter (Chinneck and Dravnieks 1991), which drops whole blocks while it can.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from slowsteam.liner.deployment import Sizing
from slowsteam.liner.promises import Promise

_MOST_WIDENING_HOURS = 2.0**15
_PRECISION_HOURS = 1e-6


class Conflict(NamedTuple):
    promise: Promise
    # By how much this promise alone must be widened, to settle the conflict.
    hours: float


def conflict(sizing: Sizing, fewest_ships: int, most_ships: float) -> list[Conflict]:
    """Promises that no number of ships in the range keeps. Empty if one does, or speed is short."""

    def can_keep(promises: Sequence[Promise]) -> bool:
        return any(sizing.timely_counts(fewest_ships, most_ships, promises))

    # Later blocks are dropped first, so what the user spelt out is named before any slack.
    kept = list(sizing.promises)
    if can_keep(kept) or not can_keep([]):
        return []
    block = len(kept)
    while block > 1:
        block = (block + 1) // 2
        for start in reversed(range(0, len(kept), block)):
            if not can_keep(fewer := kept[:start] + kept[start + block :]):
                kept = fewer
    return [Conflict(p, _widening_hours(kept, n, can_keep)) for n, p in enumerate(kept)]


def _widening_hours(
    promises: list[Promise], number: int, can_keep: Callable[[Sequence[Promise]], bool]
) -> float:
    low, high = 0.0, _MOST_WIDENING_HOURS
    while high - low > _PRECISION_HOURS:
        middle, trial = (low + high) / 2, list(promises)
        trial[number] = promises[number].widened(middle)
        low, high = (low, middle) if can_keep(trial) else (middle, high)
    return high
