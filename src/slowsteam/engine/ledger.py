"""The ledger: fuel, emissions and charges of any voyage. Every reported total comes from here.

A voyage becomes burns: so many tonnes for one use. A use is an engine, a fuel and conditions, and
has one price a tonne. Burns come from the ship's curve, or are reported.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats, Ints
from slowsteam.engine.curves import FuelCurve, auxiliary_t_per_hour, fuel_curve
from slowsteam.engine.speed import Regimes
from slowsteam.errors import InputError, Key, at
from slowsteam.model.geography import SpeedZone
from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import ECA_SULPHUR_PCT, Conditions, Voyage, Water
from slowsteam.rules import cii, speed_zones, sulphur
from slowsteam.rules.charge import Rate
from slowsteam.rules.fuels import Fuels, Grade
from slowsteam.rules.rulebook import CHARGES, Rulebook

# "other" is for reported fuel whose engine is another, or is not given.
ENGINES = ("main", "aux", "boiler", "other")
EMISSIONS = ("co2_t", "ch4_t", "n2o_t", "co2e_t", "sox_t", "cii_co2_t")
FUEL_COSTS = ("fuel_usd", *(f"{charge.key}_usd" for charge in CHARGES))
COSTS = (*FUEL_COSTS, "tolls_usd", "refunds_usd")
# What a tonne of fuel brings with it.
PER_TONNE = ("fuel_t", *(f"fuel_{engine}_t" for engine in ENGINES), *EMISSIONS, *FUEL_COSTS)
QUANTITIES = (*PER_TONNE, "tolls_usd", "refunds_usd", "cost_usd")
_CII = PER_TONNE.index("cii_co2_t")
_OUT_OF_SCOPE = Rate(0.0, 0.0, 0.0)


class Use(NamedTuple):
    """``rates`` has an entry for each charge in force, and ``per_t`` for each of `PER_TONNE`."""

    engine: str
    fuel: Grade
    conditions: Conditions
    rates: tuple[Rate, ...]
    per_t: Floats

    @property
    def usd_per_t(self) -> float:
        return float(self.per_t[-len(FUEL_COSTS) :].sum())


class Burns(NamedTuple):
    """Tonnes by row of a voyage and by number in `Ledger.uses`."""

    row: Ints
    use: Ints
    tonnes: Floats


class Tariff(NamedTuple):
    """The uses under one set of conditions, main engine first, and what they cost. -1 is off."""

    uses: list[int]
    others_t_per_hour: list[float]
    main_usd_per_t: float
    hourly_usd: float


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
    """Prices the voyages of one ship class. ``key`` is where the class stands in the scenario.

    A fuel without a price costs nothing here. `regimes` refuses it, as no speed is then best.
    """

    def __init__(self, ship: ShipClass, fuels: Fuels, rules: Rulebook, key: Key = ()) -> None:
        self.ship, self.rules, self._key = ship, rules, key
        with at(*key, "fuel"):
            self._main = fuels[ship.fuel] if ship.fuel else None
        with at(*key, "eca_fuel"):
            self._reserves = [fuels[name] for name in ship.eca_fuel]
        self._others = []
        for kind, table in (("aux", "auxiliaries"), ("boiler", "boilers")):
            for index, engine in enumerate(getattr(ship, table)):
                with at(*key, table, index, "fuel"):
                    self._others.append((kind, engine, fuels[engine.fuel] if engine.fuel else None))
        self.uses: list[Use] = []
        self._numbers: dict[tuple[str, str, Conditions], int] = {}
        self._tariffs: dict[Conditions, Tariff] = {}
        self._cii_usd_per_t = 0.0

    @cached_property
    def curve(self) -> FuelCurve:
        with at(*self._key, "consumption"):
            if self.ship.consumption is None:
                raise InputError(
                    f"is missing, and the fuel of {self.ship.name} must be estimated. Add it."
                )
            return fuel_curve(self.ship.consumption)

    def with_cii_price(self, usd_per_t: float) -> "Ledger":
        """A view whose tariffs add a shadow price on CO2. Its bills stay the true ones."""
        view = copy.copy(self)
        view.curve, view._tariffs, view._cii_usd_per_t = self.curve, {}, usd_per_t
        return view

    def price(self, voyage: Voyage) -> Bill:
        kinds = {kind: i for i, kind in enumerate(dict.fromkeys(voyage.conditions))}
        kind = np.array([kinds[conditions] for conditions in voyage.conditions])
        burns = self.burn(list(kinds), kind, voyage.nm, voyage.hours)
        rows = np.zeros((len(kind), len(QUANTITIES)))
        rows[:, :-3] = self.sums(burns, len(kind))
        rows[:, -3] = voyage.tolls_usd
        obeyed = self._zones_obeyed(voyage)
        first_row = np.searchsorted(voyage.call, np.arange(len(obeyed)))
        rows[first_row, -2] -= [zone.refund_usd if zone else 0.0 for zone in obeyed]
        rows[:, -1] = rows[:, -1 - len(COSTS) : -1].sum(axis=1)

        fuel_t: dict[str, float] = {}
        main_fuel = [""] * len(kind)
        for row, number, tonnes in zip(*(part.tolist() for part in burns), strict=True):
            engine, fuel = self.uses[number][:2]
            fuel_t[fuel.name] = fuel_t.get(fuel.name, 0.0) + tonnes
            if engine == "main":
                main_fuel[row] = fuel.name
        return Bill(rows, main_fuel, fuel_t, obeyed)

    def burn(self, kinds: Sequence[Conditions], kind: Ints, nm: Floats, hours: Floats) -> Burns:
        """What the ship burns by its curve on rows whose conditions are ``kinds[kind]``."""
        tariffs = [self.tariff(conditions) for conditions in kinds]
        uses = np.array([tariff.uses for tariff in tariffs])[kind]
        t_per_hour = np.array([[0.0, *tariff.others_t_per_hour] for tariff in tariffs])[kind]
        sailing = (nm > 0) & (uses[:, 0] >= 0)
        if sailing.any():
            t_per_hour[sailing, 0] = self.curve.t_per_hour(nm[sailing] / hours[sailing])
        tonnes = t_per_hour * hours[:, None]
        row, engine = np.nonzero(tonnes)
        return Burns(row, uses[row, engine], tonnes[row, engine])

    def sums(self, burns: Burns, rows: int) -> Floats:
        """The burns' quantities, as [row, `PER_TONNE`]."""
        per_t = np.array([use.per_t for use in self.uses]).reshape(-1, len(PER_TONNE))
        sums = [np.bincount(burns.row, burns.tonnes * each[burns.use], rows) for each in per_t.T]
        return np.array(sums, dtype=np.float64).T

    def regimes(self, kinds: Sequence[tuple[Conditions, float]]) -> Regimes:
        """What the speed kernel needs to know of stretches with these conditions and top speeds."""
        tariffs = [self.priced_tariff(conditions) for conditions, _ in kinds]
        return Regimes(
            self.curve,
            np.array([tariff.main_usd_per_t for tariff in tariffs]),
            np.array([tariff.hourly_usd for tariff in tariffs]),
            self.ship.speed_min_kn,
            np.array([max_kn for _, max_kn in kinds]),
        )

    def priced_tariff(self, conditions: Conditions) -> Tariff:
        """The tariff, if an optimiser can work with it: burning more must cost more."""
        tariff = self.tariff(conditions)
        for use in (self.uses[number] for number in tariff.uses if number >= 0):
            key = ("fuels", use.fuel.name, "price_usd_per_t")
            if use.fuel.price_usd_per_t is None:
                raise InputError(f"is missing, and {self.ship.name} burns {key[1]}. Add it.", key)
            if use.usd_per_t <= 0:
                problem = f"{use.fuel.price_usd_per_t:g} is less than a tonne earns under FuelEU."
                raise InputError(f"{problem} Raise it, or lower carbon.fueleu_usd_per_t.", key)
        return tariff

    def tariff(self, conditions: Conditions) -> Tariff:
        if conditions not in self._tariffs:
            rule = self.rules.sulphur_rule(conditions.water)
            uses, rates = [-1], []
            if not conditions.in_port:
                uses[0] = self.use("main", self._fuel(None, rule), conditions)
            for kind, engine, fuel in self._others:
                ashore = conditions.shore_power and kind == "aux"
                rates.append(0.0 if ashore else auxiliary_t_per_hour(engine, conditions.in_port))
                uses.append(self.use(kind, self._fuel(fuel, rule), conditions) if rates[-1] else -1)
            usd = [self._usd_per_t(self.uses[number]) if number >= 0 else 0.0 for number in uses]
            hourly_usd = sum((r * price for r, price in zip(rates, usd[1:], strict=True)), 0.0)
            self._tariffs[conditions] = Tariff(uses, rates, usd[0], hourly_usd)
        return self._tariffs[conditions]

    def use(self, engine: str, fuel: Grade, conditions: Conditions) -> int:
        """The number in `uses` of this engine on this fuel, whether or not the fuel is allowed."""
        key = engine, fuel.name, conditions
        if key not in self._numbers:
            self.uses.append(self._use(engine, fuel, conditions))
            self._numbers[key] = len(self.uses) - 1
        return self._numbers[key]

    def _usd_per_t(self, use: Use) -> float:
        return use.usd_per_t + self._cii_usd_per_t * float(use.per_t[_CII])

    def _use(self, engine: str, fuel: Grade, conditions: Conditions) -> Use:
        ship, rule = self.ship, self.rules.sulphur_rule(conditions.water)
        cycles = {"aux": ship.aux_gas_engine, "boiler": "boiler"}
        fuel = fuel.burnt_in(cycles.get(engine, ship.gas_engine))
        sox_t = fuel.sox_t_per_t
        if ship.scrubber and not rule.scrubber_ban and fuel.sulphur_pct:
            # A scrubber is taken to clean the exhaust down to the limit and no further.
            sox_t *= min(1.0, rule.sulphur_pct / fuel.sulphur_pct)
        amounts = {
            "fuel_t": 1.0,
            f"fuel_{engine}_t": 1.0,
            "co2_t": fuel.co2_t_per_t,
            "ch4_t": fuel.co2e_t_per_t(0, 1, 0),
            "n2o_t": fuel.co2e_t_per_t(0, 0, 1),
            "co2e_t": fuel.warming_t_per_t(self.rules.gwp),
            "sox_t": sox_t,
            "cii_co2_t": cii.co2_t_per_t(fuel),
            "fuel_usd": fuel.price_usd_per_t or 0.0,
        }
        rates = []
        for charge, share in zip(self.rules.charges, conditions.shares, strict=True):
            rates.append(rate := charge.rate(fuel, ship) if share else _OUT_OF_SCOPE)
            amounts[f"{charge.key}_usd"] = share * rate.t_per_t * rate.due_share * rate.usd_per_t
        per_t = np.array([amounts.get(name, 0.0) for name in PER_TONNE])
        return Use(engine, fuel, conditions, tuple(rates), per_t)

    def _fuel(self, own: Grade | None, rule: Water) -> Grade:
        if (usual := own or self._main) is None:
            problem = f"is missing, and the fuel of {self.ship.name} must be estimated. Add it."
            raise InputError(problem, (*self._key, "fuel"))
        scrubbing = self.ship.scrubber and not rule.scrubber_ban
        allowed = [f for f in [usual, *self._reserves] if not (rule.hfo_ban and f.is_heavy)]
        if not allowed:
            problem = f"{self.ship.name} meets a ban on heavy fuel, and has no other."
            raise InputError(f'{problem} Name one here, such as "MGO".', (*self._key, "eca_fuel"))
        fuel = sulphur.compliant(allowed, rule.sulphur_pct, scrubbing)
        if fuel is None:
            carried = ", ".join(f"{f.name} {f.sulphur_pct:g}%" for f in [usual, *self._reserves])
            example = ', such as "MGO"' * (rule.sulphur_pct >= ECA_SULPHUR_PCT)
            scrubber = "" if self.ship.scrubber else ", or set scrubber = true"
            raise InputError(
                f"{self.ship.name} meets a sulphur limit of {rule.sulphur_pct:g}% and has no "
                f"fuel for it ({carried}). Name one here{example}{scrubber}.",
                (*self._key, "eca_fuel"),
            )
        return fuel

    def _zones_obeyed(self, voyage: Voyage) -> list[SpeedZone | None]:
        legs: list[list[tuple[float, float]]] = [[] for _ in voyage.calls]
        for call, nm, hours in zip(
            voyage.call.tolist(), voyage.nm.tolist(), voyage.hours.tolist(), strict=True
        ):
            if nm:
                legs[call].append((nm, nm / hours))
        return [
            speed_zones.earned(
                self.rules.speed_zones(port, self.ship), (legs[i - 1][::-1], legs[i])
            )
            for i, port in enumerate(voyage.calls)
        ]
