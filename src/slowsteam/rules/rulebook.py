"""The rules that a scenario applies on its day."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

from slowsteam.errors import InputError, suggest
from slowsteam.model.geography import SpeedZone
from slowsteam.model.scenario import Scenario, rule_date
from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import OPEN_SEA, Place, Water
from slowsteam.rules import speed_zones, sulphur
from slowsteam.rules.carbon_tax import CarbonTax
from slowsteam.rules.charge import Charge
from slowsteam.rules.eu_ets import EuEts

CHARGES: tuple[type[Charge], ...] = (CarbonTax, EuEts)
TITLES = {
    sulphur.KEY: sulphur.TITLE,
    speed_zones.KEY: speed_zones.TITLE,
    **{charge.key: charge.title for charge in CHARGES},
}


@dataclass(frozen=True)
class Rulebook:
    day: date
    keys: tuple[str, ...]
    charges: tuple[Charge, ...]
    global_sulphur_pct: float

    @classmethod
    def of(cls, scenario: Scenario, notes: list[str]) -> "Rulebook":
        day = rule_date(scenario.year, scenario.date, notes)
        for index, key in enumerate(scenario.rules or ()):
            if key not in TITLES:
                raise InputError(f"{key!r} is not a rule. {suggest(key, TITLES)}", ("rules", index))
        wanted = TITLES if scenario.rules is None else scenario.rules
        charges = [c for kind in CHARGES if (c := _charge(kind, scenario, day, notes))]
        keys = [key for key in (sulphur.KEY, speed_zones.KEY) if key in wanted]
        return cls(
            day,
            (*keys, *(charge.key for charge in charges)),
            tuple(charges),
            sulphur.global_limit_pct(day) if sulphur.KEY in wanted else math.inf,
        )

    def ignoring(self, keys: Collection[str]) -> "Rulebook":
        """The rules as a planner who overlooks some sees them. The global sulphur cap stays."""
        charges = [replace(c, price_usd_per_t=0.0) if c.key in keys else c for c in self.charges]
        kept = tuple(key for key in self.keys if key not in keys)
        return replace(self, keys=kept, charges=tuple(charges))

    def sulphur_rule(self, water: Water) -> Water:
        local = water if sulphur.KEY in self.keys else OPEN_SEA
        return local.within(Water(self.global_sulphur_pct))

    def speed_zones(self, port: Place, ship: ShipClass) -> tuple[SpeedZone, ...]:
        return speed_zones.zones_of(port, ship) if speed_zones.KEY in self.keys else ()

    def shares(
        self, loop: Sequence[Place], ship: ShipClass
    ) -> tuple[list[tuple[float, ...]], list[tuple[float, ...]]]:
        """For each stay and each leg of a loop, its share under every charge."""
        each = [charge.shares(loop, ship) for charge in self.charges]
        return (
            [tuple(stays[i] for stays, _ in each) for i in range(len(loop))],
            [tuple(legs[i] for _, legs in each) for i in range(len(loop))],
        )


def _charge(kind: type[Charge], scenario: Scenario, day: date, notes: list[str]) -> Charge | None:
    price = getattr(scenario.carbon, kind.price_key)
    if scenario.rules is not None and kind.key not in scenario.rules:
        if price:
            notes.append(f"carbon.{kind.price_key} is not used, as rules leaves out {kind.key}.")
        return None
    if kind.since and day < kind.since:
        if scenario.rules is not None or price:
            notes.append(f"The {kind.title} charges nothing before {kind.since}.")
        return None
    if price is None and scenario.rules is not None:
        problem = f"is missing, and the rule {kind.key!r} needs it. Add it, or drop the rule."
        raise InputError(problem, ("carbon", kind.price_key))
    if price is None and kind.since:
        notes.append(f"The {kind.title} is in force but not priced: set carbon.{kind.price_key}.")
    return None if price is None else kind(day, price)
