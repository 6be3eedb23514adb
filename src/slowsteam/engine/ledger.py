"""The ledger: fuel, emissions and charges of any voyage. Every reported total comes from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats
from slowsteam.engine.curves import auxiliary_t_per_hour, fuel_curve
from slowsteam.engine.speed import Regimes
from slowsteam.errors import InputError, Key, at
from slowsteam.model.geography import SpeedZone
from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import Conditions, Voyage, Water
from slowsteam.rules import speed_zones, sulphur
from slowsteam.rules.fuels import GWP_CH4, GWP_N2O, Fuels, Grade
from slowsteam.rules.rulebook import CHARGES, Rulebook

ENGINES = ("main", "auxiliary", "boiler")
EMISSIONS = ("co2_t", "ch4_t", "n2o_t", "co2e_t", "sox_t")
FUEL_COSTS = ("fuel_usd", *(f"{charge.key}_usd" for charge in CHARGES))
COSTS = (*FUEL_COSTS, "tolls_usd", "refunds_usd")
# What a tonne of fuel brings with it.
_PER_TONNE = ("fuel_t", *(f"fuel_{engine}_t" for engine in ENGINES), *EMISSIONS, *FUEL_COSTS)
QUANTITIES = (*_PER_TONNE, "tolls_usd", "refunds_usd", "cost_usd")


class Tariff(NamedTuple):
    """What burning fuel comes to under one set of conditions, in the order of `_PER_TONNE`."""

    main_fuel: str
    per_main_t: Floats
    per_hour: Floats
    other_t_per_hour: dict[str, float]

    @property
    def main_usd_per_t(self) -> float:
        return float(self.per_main_t[-len(FUEL_COSTS) :].sum())

    @property
    def hourly_usd(self) -> float:
        return float(self.per_hour[-len(FUEL_COSTS) :].sum())


@dataclass(frozen=True)
class Bill:
    """A voyage priced row by row. Refunds are negative, so that costs add up."""

    rows: Floats
    main_fuel: list[str]
    fuel_t: dict[str, float]
    zones_obeyed: list[SpeedZone | None]

    def __getitem__(self, quantity: str) -> Floats:
        return self.rows[:, QUANTITIES.index(quantity)]


class Ledger:
    """Prices the voyages of one ship class. ``key`` is where the class stands in the scenario."""

    def __init__(self, ship: ShipClass, fuels: Fuels, rules: Rulebook, key: Key = ()) -> None:
        self.ship, self.rules, self._key = ship, rules, key
        with at(*key, "consumption"):
            self.curve = fuel_curve(ship.consumption)
        with at(*key, "fuel"):
            self._main = fuels[ship.fuel]
        with at(*key, "eca_fuel"):
            self._reserves = [fuels[name] for name in ship.eca_fuel]
        self._others = []
        for kind, table in (("auxiliary", "auxiliaries"), ("boiler", "boilers")):
            for index, engine in enumerate(getattr(ship, table)):
                with at(*key, table, index, "fuel"):
                    self._others.append((kind, engine, fuels[engine.fuel or ship.fuel]))
        self._tariffs: dict[Conditions, Tariff] = {}

    def price(self, voyage: Voyage) -> Bill:
        kinds = {kind: i for i, kind in enumerate(dict.fromkeys(voyage.conditions))}
        kind = np.array([kinds[conditions] for conditions in voyage.conditions])
        tariffs = [self.tariff(conditions) for conditions in kinds]
        sailing = voyage.nm > 0
        speed_kn = np.divide(voyage.nm, voyage.hours, out=np.zeros(len(kind)), where=sailing)
        main_t = self.curve.t_per_hour(speed_kn) * voyage.hours * sailing

        rows = np.zeros((len(kind), len(QUANTITIES)))
        rows[:, :-3] = main_t[:, None] * np.array([t.per_main_t for t in tariffs])[kind]
        rows[:, :-3] += voyage.hours[:, None] * np.array([t.per_hour for t in tariffs])[kind]
        rows[:, -3] = voyage.tolls_usd
        obeyed = self._zones_obeyed(voyage, speed_kn)
        first_row = np.searchsorted(voyage.call, np.arange(len(obeyed)))
        rows[first_row, -2] -= [zone.refund_usd if zone else 0.0 for zone in obeyed]
        rows[:, -1] = rows[:, -1 - len(COSTS) : -1].sum(axis=1)

        fuel_t: dict[str, float] = {}
        sums = np.bincount(kind, main_t).tolist(), np.bincount(kind, voyage.hours).tolist()
        for tariff, tonnes, hours in zip(tariffs, *sums, strict=True):
            burnt = [(name, rate * hours) for name, rate in tariff.other_t_per_hour.items()]
            for name, amount in [(tariff.main_fuel, tonnes), *burnt]:
                if amount:
                    fuel_t[name] = fuel_t.get(name, 0.0) + amount
        return Bill(rows, [tariffs[k].main_fuel for k in kind], fuel_t, obeyed)

    def regimes(self, kinds: Sequence[tuple[Conditions, float]]) -> Regimes:
        """What the speed kernel needs to know of stretches with these conditions and top speeds."""
        tariffs = [self.tariff(conditions) for conditions, _ in kinds]
        return Regimes(
            self.curve,
            np.array([tariff.main_usd_per_t for tariff in tariffs]),
            np.array([tariff.hourly_usd for tariff in tariffs]),
            self.ship.speed_min_kn,
            np.array([max_kn for _, max_kn in kinds]),
        )

    def tariff(self, conditions: Conditions) -> Tariff:
        if conditions not in self._tariffs:
            self._tariffs[conditions] = self._tariff(conditions)
        return self._tariffs[conditions]

    def _tariff(self, conditions: Conditions) -> Tariff:
        main_fuel, per_main_t = "", np.zeros(len(_PER_TONNE))
        if not conditions.in_port:
            main_fuel, per_main_t = self._per_tonne("main", self._main, conditions)
        per_hour = np.zeros(len(_PER_TONNE))
        t_per_hour: dict[str, float] = {}
        for kind, engine, fuel in self._others:
            if rate := auxiliary_t_per_hour(engine, conditions.in_port):
                name, per_tonne = self._per_tonne(kind, fuel, conditions)
                per_hour += rate * per_tonne
                t_per_hour[name] = t_per_hour.get(name, 0.0) + rate
        return Tariff(main_fuel, per_main_t, per_hour, t_per_hour)

    def _per_tonne(self, engine: str, usual: Grade, conditions: Conditions) -> tuple[str, Floats]:
        rule = self.rules.sulphur_rule(conditions.water)
        fuel = self._fuel(usual, rule)
        if fuel.price_usd_per_t is None:
            problem = f"is missing, and {self.ship.name} burns {fuel.name}. Add it."
            raise InputError(problem, ("fuels", fuel.name, "price_usd_per_t"))
        co2, ch4, n2o = fuel.gases_t_per_t()
        # A scrubber is taken to clean the exhaust down to the limit and no further.
        let_through = min(1.0, rule.sulphur_pct / fuel.sulphur_pct) if fuel.sulphur_pct else 1.0
        amounts = {
            "fuel_t": 1.0,
            f"fuel_{engine}_t": 1.0,
            "co2_t": fuel.co2_t_per_t,
            "ch4_t": ch4,
            "n2o_t": n2o,
            "co2e_t": co2 + GWP_CH4 * ch4 + GWP_N2O * n2o,
            "sox_t": fuel.sox_t_per_t * let_through,
            "fuel_usd": fuel.price_usd_per_t,
        }
        for charge, share in zip(self.rules.charges, conditions.shares, strict=True):
            charged_t = share * charge.charged_t_per_t(fuel)
            amounts[f"{charge.key}_usd"] = charged_t * charge.price_usd_per_t
        return fuel.name, np.array([amounts.get(name, 0.0) for name in _PER_TONNE])

    def _fuel(self, usual: Grade, rule: Water) -> Grade:
        scrubbing = self.ship.scrubber and not rule.scrubber_ban
        fuel = sulphur.compliant([usual, *self._reserves], rule.sulphur_pct, scrubbing)
        if fuel is None:
            carried = ", ".join(f"{f.name} {f.sulphur_pct:g}%" for f in [usual, *self._reserves])
            scrubber = "" if self.ship.scrubber else ", or set scrubber = true"
            raise InputError(
                f"{self.ship.name} meets a sulphur limit of {rule.sulphur_pct:.2f}% and has no "
                f'fuel for it ({carried}). Name one here, such as "MGO"{scrubber}.',
                (*self._key, "eca_fuel"),
            )
        return fuel

    def _zones_obeyed(self, voyage: Voyage, speed_kn: Floats) -> list[SpeedZone | None]:
        legs: list[list[tuple[float, float]]] = [[] for _ in voyage.calls]
        for call, nm, speed in zip(voyage.call, voyage.nm.tolist(), speed_kn.tolist(), strict=True):
            if nm:
                legs[call].append((nm, speed))
        return [
            speed_zones.earned(
                self.rules.speed_zones(port, self.ship), (legs[i - 1][::-1], legs[i])
            )
            for i, port in enumerate(voyage.calls)
        ]
