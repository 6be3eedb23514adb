"""What a rule that puts a price on emissions tells the ledger and the optimisers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import Place
from slowsteam.rules.fuels import Grade


@dataclass(frozen=True)
class Charge(ABC):
    """A charge of price x share x charged tonnes, on every tonne of fuel."""

    key: ClassVar[str]
    title: ClassVar[str]
    price_key: ClassVar[str]
    # None for a rule that is in force whenever the scenario gives its price.
    since: ClassVar[date | None]

    day: date
    price_usd_per_t: float

    @abstractmethod
    def charged_t_per_t(self, fuel: Grade) -> float:
        """Tonnes charged for a tonne of fuel burnt wholly in scope."""

    @abstractmethod
    def shares(self, loop: Sequence[Place], ship: ShipClass) -> tuple[list[float], list[float]]:
        """The share in scope of each call's stay, and of the leg that leaves it."""

    def notes(self, ship: ShipClass) -> list[str]:
        return []
