"""A solved plan, priced by the ledger and written out as plain values."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from slowsteam.arrays import Floats
from slowsteam.context import Context
from slowsteam.engine.ledger import QUANTITIES, Ledger
from slowsteam.liner.rotation import Decisions, Rotation, Row
from slowsteam.model.service import Service
from slowsteam.model.voyage import Water
from slowsteam.rules import cii
from slowsteam.studies.result import OPTIMAL_GAP

Record = dict[str, Any]


class Sailing:
    """So many ships on a round trip, and the ledger's price of it."""

    def __init__(self, rotation: Rotation, ships: int, decided: Decisions, ledger: Ledger) -> None:
        self.rotation, self.ships, self.decided = rotation, ships, decided
        self.trips_per_week = 7 / rotation.service.frequency_days
        self.rows = list(self.rotation.rows(self.decided))
        self.bill = ledger.price(self.rotation.voyage(self.rows))
        self.weekly = self.bill.rows.sum(axis=0) * self.trips_per_week
        self.ships_usd = self.ships * ledger.ship.cost_usd_per_week
        self.total_usd = float(self.weekly[-1]) + self.ships_usd


def network_record(
    context: Context,
    sailings: Sequence[Sailing],
    bound_usd: float,
    ledgers: Sequence[Ledger],
    savings_usd: Sequence[float | None],
) -> Record:
    total_usd = sum(sailing.total_usd for sailing in sailings)
    gap = (total_usd - bound_usd) / max(abs(total_usd), 1)
    fuel_t: Counter[str] = Counter()
    for sailing in sailings:
        fuel_t.update({name: t * sailing.trips_per_week for name, t in sailing.bill.fuel_t.items()})
    return {
        "name": context.scenario.name,
        "rules": applied_rules(context, sailings),
        "optimal": gap <= OPTIMAL_GAP,
        "total_usd": total_usd,
        "bound_usd": bound_usd,
        "gap": gap,
        "ships": sum(sailing.ships for sailing in sailings),
        **weekly(sailings),
        "fuel_t_by_type": dict(fuel_t),
        "ship_classes": [
            {
                "name": ledger.ship.name,
                "ships": sum(s.ships for s in sailings if s.rotation.ship is ledger.ship),
                "available": ledger.ship.available,
                "one_more_ship_saves_usd": saving_usd,
                "curve_fit_error": ledger.curve.fit_error,
            }
            for ledger, saving_usd in zip(ledgers, savings_usd, strict=True)
        ],
        "services": [service_record(sailing) for sailing in sailings],
    }


def applied_rules(context: Context, sailings: Sequence[Sailing]) -> list[str]:
    """The rules in force, less the charges that have no price or reach no service."""
    acting = {c.key for sailing in sailings for c in sailing.rotation.charges if c.is_priced}
    idle = {charge.key for charge in context.rules.charges} - acting
    idle |= set() if any(sailing.rotation.cii_scale for sailing in sailings) else {cii.KEY}
    return [key for key in context.rules.keys if key not in idle]


def _quantities(values: Floats) -> Record:
    return dict(zip(QUANTITIES, values.tolist(), strict=True))


def weekly(sailings: Sequence[Sailing]) -> Record:
    record = _quantities(np.sum([sailing.weekly for sailing in sailings], axis=0))
    del record["cost_usd"]
    return {"ships_usd": sum(sailing.ships_usd for sailing in sailings), **record}


def service_record(sailing: Sailing) -> Record:
    service = sailing.rotation.service
    in_port: list[list[int]] = [[] for _ in service.calls]
    at_sea: list[list[int]] = [[] for _ in service.calls]
    for index, row in enumerate(sailing.rows):
        (in_port if row.kind in ("waiting", "call") else at_sea)[row.call].append(index)
    waits = [index for index, row in enumerate(sailing.rows) if row.kind == "waiting"]
    calls, legs, clock = [], [], 0.0
    for index in range(len(service.calls)):
        calls.append(_call(sailing, index, in_port[index], clock))
        legs.append(_leg(sailing, index, at_sea[index]))
        clock = calls[-1]["departure_hour"] + legs[-1]["hours"]
    return {
        "name": service.name,
        "ship_class": sailing.rotation.ship.name,
        "ships": sailing.ships,
        "frequency_days": service.frequency_days,
        "round_trip_days": sailing.ships * service.frequency_days,
        "return_hour": clock,
        "return": _moment(service, clock),
        **_miles([row for row in sailing.rows if row.nm]),
        "waiting_hours": sum(sailing.decided.waiting_hours),
        "waiting_fuel_usd": float(sailing.bill["fuel_usd"][waits].sum()) * sailing.trips_per_week,
        **cii_record(sailing),
        "total_usd": sailing.total_usd,
        **weekly([sailing]),
        "calls": calls,
        "legs": legs,
    }


def cii_record(sailing: Sailing) -> Record:
    """The rating of a ship that sails this service all year."""
    if (scale := sailing.rotation.cii_scale) is None:
        return dict.fromkeys(("cii_attained", "cii_required", "cii_rating"))
    nm = sum(row.nm for row in sailing.rows)
    attained = scale.attained(float(sailing.bill["cii_co2_t"].sum()), nm)
    return {
        "cii_attained": attained,
        "cii_required": scale.required,
        "cii_rating": scale.rating(attained),
    }


def _moment(service: Service, hour: float) -> str | None:
    if service.start is None:
        return None
    return (service.start + timedelta(minutes=round(60 * hour))).isoformat(timespec="minutes")


def _miles(rows: Sequence[Row]) -> Record:
    nm = sum(row.nm for row in rows)
    return {
        "nm": nm,
        "eca_nm": sum((row.nm for row in rows if row.conditions.water.in_eca), 0.0),
        "speed_kn": nm / sum(row.hours for row in rows),
    }


def _call(sailing: Sailing, index: int, rows: list[int], arrival_hour: float) -> Record:
    service, port = sailing.rotation.service, sailing.rotation.ports[index]
    call, zone = service.calls[index], sailing.bill.zones_obeyed[index]
    waiting_hours = sailing.decided.waiting_hours[index]
    departure_hour = arrival_hour + waiting_hours + call.hours
    return {
        "port": call.port,
        "name": port.name,
        "locode": port.locode or None,
        "arrival_hour": arrival_hour,
        "waiting_hours": waiting_hours,
        "port_hours": call.hours,
        "departure_hour": departure_hour,
        "arrival": _moment(service, arrival_hour),
        "departure": _moment(service, departure_hour),
        "speed_zone_nm": zone and zone.radius_nm,
        "speed_zone_kn": zone and zone.limit_kn,
        **_quantities(sailing.bill.rows[rows].sum(axis=0)),
    }


def _leg(sailing: Sailing, index: int, rows: list[int]) -> Record:
    rotation, after = sailing.rotation, sailing.rotation.after(index)
    sailed = [row for row in rows if sailing.rows[row].nm]
    shortest = min((way.track for way in rotation.ways[index]), key=lambda track: track.nm)
    via = sailing.decided.ways[index].track.via
    return {
        "from": rotation.service.calls[index].port,
        "to": rotation.service.calls[after].port,
        "from_name": rotation.ports[index].name,
        "to_name": rotation.ports[after].name,
        **_miles([sailing.rows[row] for row in sailed]),
        "hours": sum(sailing.rows[row].hours for row in rows),
        "transits": [
            {"passage": key, "toll_usd": toll_usd, "delay_hours": hours, **_sulphur(held.water)}
            for key, toll_usd, hours, held in sailing.decided.ways[index].transits
        ],
        "via": via,
        "avoids": [key for key in shortest.via if key not in via],
        "paths_compared": len(rotation.ways[index]),
        "shortest_nm": shortest.nm,
        "shortest_eca_nm": shortest.eca_nm,
        **_quantities(sailing.bill.rows[rows].sum(axis=0)),
        "stretches": [_stretch(sailing, row) for row in sailed],
    }


def _sulphur(water: Water) -> Record:
    limit_pct = None if water.sulphur_pct == math.inf else water.sulphur_pct
    return {"sulphur_limit_pct": limit_pct, "scrubber_ban": water.scrubber_ban}


def _stretch(sailing: Sailing, index: int) -> Record:
    row = sailing.rows[index]
    water = row.conditions.water
    speed_kn = sailing.decided.speed_on(
        row.call, sailing.rotation.regime(row.call, water, row.limit_kn)
    )
    return {
        "nm": row.nm,
        "speed_kn": speed_kn,
        "hours": row.hours,
        "in_eca": water.in_eca,
        **_sulphur(water),
        "speed_limit_kn": None if row.limit_kn == math.inf else row.limit_kn,
        "fuel": sailing.bill.main_fuel[index],
        **_quantities(sailing.bill.rows[index]),
    }
