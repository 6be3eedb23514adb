"""A voyage is a list of stretches and stays. This is what the ledger prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from slowsteam.arrays import Floats, Ints
from slowsteam.model.geography import SpeedZone

ECA_SULPHUR_PCT = 0.10


class Water(NamedTuple):
    """The local sulphur rule at a place, on top of the global one."""

    sulphur_pct: float = math.inf
    scrubber_ban: bool = False

    @property
    def in_eca(self) -> bool:
        return self.sulphur_pct <= ECA_SULPHUR_PCT

    def within(self, other: "Water") -> "Water":
        return Water(min(self[0], other[0]), self.scrubber_ban or other.scrubber_ban)


OPEN_SEA, ECA = Water(), Water(ECA_SULPHUR_PCT)


@dataclass(frozen=True)
class Place:
    """A port or a position, with all that the rules need to know of it."""

    name: str
    locode: str = ""
    country: str = ""
    lonlat: tuple[float, float] | None = None
    water: Water = OPEN_SEA
    speed_zones: tuple[SpeedZone, ...] | None = None


class Conditions(NamedTuple):
    """All that sets the cost of an hour, besides speed. ``shares`` has one entry a charge."""

    water: Water
    shares: tuple[float, ...]
    in_port: bool = False


@dataclass(frozen=True)
class Voyage:
    """Rows in sailing order. A stretch has miles; a stay has none.

    A stay belongs to its call, and a stretch to the call that it leaves. The last call's
    stretches lead back to the first.
    """

    calls: Sequence[Place]
    call: Ints
    nm: Floats
    hours: Floats
    conditions: Sequence[Conditions]
    tolls_usd: Floats
