"""What ``defaults = "typical"`` fills in, and where each value comes from."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from slowsteam.errors import InputError, at
from slowsteam.model.fuel import Fuel
from slowsteam.model.scenario import Assumed, Scenario
from slowsteam.model.ship import ShipClass
from slowsteam.rules.fuels import Fuels
from slowsteam.ships import containers

_LEGS_OF_2020 = "Measured on 422 short legs of one carrier's schedules of 2020"
ALLOWANCES = {
    "manoeuvre_hours": Assumed("plan.manoeuvre_hours", 4.0, _LEGS_OF_2020),
    "buffer_hours": Assumed("plan.buffer_hours", 2.0, _LEGS_OF_2020),
}
_TRANSITS_OF_2020 = "The median transit in one carrier's schedules of 2020, less its sailing time"
CANAL_DELAYS = {
    "suez": Assumed("passages.suez.delay_hours", 13.0, _TRANSITS_OF_2020),
    "panama": Assumed("passages.panama.delay_hours", 17.0, _TRANSITS_OF_2020),
    "kiel": Assumed("passages.kiel.delay_hours", 5.0, "Assumed, for locks and the speed limit"),
}
_FUEL_USD_PER_T = {"HFO": 450.0, "VLSFO": 540.0, "MGO": 790.0}
_CARBON_USD_PER_T = {"eua_usd_per_t": ("eu_ets", 85.0), "uka_usd_per_t": ("uk_ets", 70.0)}
_PRICE = "An assumed price, and no quotation"
_IMO_STUDY = "Fourth IMO GHG Study (2020), class means"
_BUILT, _LEAST_KN = 2014, 10.0
_TOPICS = {
    "ship_classes": "ships",
    "fuels": "fuel prices",
    "carbon": "carbon prices",
    "plan": "manoeuvring and buffer",
    "passages": "canal time",
    "services": "least capacities",
}


def with_typical(scenario: Scenario) -> Scenario:
    """The scenario with its ships and prices filled in, if it asks for that.

    Its origin lists the values. Allowances are filled where a rotation needs them.
    """
    if scenario.defaults != "typical" or scenario._origin.is_filled:
        return scenario
    assumed: list[Assumed] = []
    known, ships = Fuels(scenario.fuels), []
    for index, ship in enumerate(scenario.ship_classes):
        with at("ship_classes", index):
            values = _ship_values(ship, known, index)
        ships.append(ship.replace(**{key: value for key, (value, _) in values.items()}))
        assumed += [
            Assumed(f"ship_classes[{index}].{key}", _plain(value), source, ship.name)
            for key, (value, source) in values.items()
        ]
    fuels, carbon = _fuels(scenario, known, ships, assumed), _carbon(scenario, assumed)
    filled = scenario.replace(ship_classes=ships, fuels=fuels, carbon=carbon)
    filled._origin = dataclasses.replace(scenario._origin, assumed=assumed, is_filled=True)
    return filled


def typical_notes(assumed: Mapping[str, Assumed]) -> list[str]:
    if not assumed:
        return []
    names = dict.fromkeys(_TOPICS[key.split(".")[0].split("[")[0]] for key in assumed)
    return [
        f"Typical values stand in for {', '.join(names)}. They are estimates, and not yours: "
        "the result lists each under assumed, with its source and the key that changes it."
    ]


def _ship_values(ship: ShipClass, fuels: Fuels, index: int) -> dict[str, tuple[Any, str]]:
    """Each key that the class leaves out, with its value and source."""
    values: dict[str, tuple[Any, str]] = {
        "fuel": ("HFO" if ship.scrubber else "VLSFO", "Assumed"),
        "eca_fuel": (("MGO",), "Assumed"),
    }
    if ship.type == "container" and (teu := ship.capacity_teu):
        if not containers.LEAST_TEU <= teu <= containers.MOST_TEU:
            raise InputError(
                f"{teu:g} has no typical ship. Use {containers.LEAST_TEU} to "
                f"{containers.MOST_TEU:,}, or remove defaults and describe the ship.",
                ("ship_classes", index, "capacity_teu"),
            )
        fuel = fuels[ship.fuel or values["fuel"][0]]
        heat = fuel.mean(lambda part: part.lcv_mj_per_kg or 0.0)
        typical = containers.particulars(teu, ship.built or _BUILT, *([heat] if heat else []))
        top_kn = ship.speed_max_kn if "speed_max_kn" in ship.model_fields_set else None
        values |= {
            "dwt": (typical.dwt, "Kristensen's regression on TEU"),
            "gt": (typical.gt, "Median ships of EU MRV 2024"),
            "speed_max_kn": (
                max(typical.speed_max_kn, ship.speed_min_kn),
                f"{_IMO_STUDY}, at full power",
            ),
            "speed_min_kn": (min(_LEAST_KN, top_kn or _LEAST_KN), "Assumed"),
            "consumption": (typical.consumption, f"{_IMO_STUDY}, scaled to EU MRV 2024"),
            "auxiliaries": ((typical.auxiliary,), _IMO_STUDY),
            "boilers": ((typical.boiler,), _IMO_STUDY),
        }
        if ship.consumption is None:
            values["built"] = _BUILT, "Assumed. A ship of 2020 burns 23% less than one of 2008"
        if ship.ownership is None:
            values["cost_usd_per_week"] = containers.hire_usd_per_week(teu), "An assumed hire"
    return {
        key: value
        for key, value in values.items()
        if key not in ship.model_fields_set or getattr(ship, key) is None
    }


def _fuels(
    scenario: Scenario, known: Fuels, ships: list[ShipClass], assumed: list[Assumed]
) -> dict[str, Fuel]:
    fuels = dict(scenario.fuels)
    burnt = [
        name
        for ship in ships
        for name in (ship.fuel, *ship.eca_fuel, *(e.fuel for e in ship.auxiliaries + ship.boilers))
    ]
    for name, usd_per_t in _FUEL_USD_PER_T.items():
        is_burnt = name.casefold() in {fuel.casefold() for fuel in burnt if fuel}
        if is_burnt and known[name].price_usd_per_t is None:
            key = next((key for key in fuels if key.casefold() == name.casefold()), name)
            fuels[key] = fuels.get(key, Fuel()).replace(price_usd_per_t=usd_per_t)
            assumed.append(Assumed(f"fuels.{key}.price_usd_per_t", usd_per_t, _PRICE))
    return fuels


def _carbon(scenario: Scenario, assumed: list[Assumed]) -> Any:
    carbon = scenario.carbon
    for key, (rule, usd_per_t) in _CARBON_USD_PER_T.items():
        if getattr(carbon, key) is None and (scenario.rules is None or rule in scenario.rules):
            carbon = carbon.replace(**{key: usd_per_t})
            assumed.append(Assumed(f"carbon.{key}", usd_per_t, _PRICE))
    return carbon


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(member) for member in value]
    return value.model_dump(exclude_unset=True) if isinstance(value, BaseModel) else value
