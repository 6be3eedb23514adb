"""The plan that the user sails today, as decisions that the ledger can price."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime

from slowsteam.context import Context
from slowsteam.engine.ledger import Ledger
from slowsteam.errors import InfeasibleError, InputError, at
from slowsteam.liner.rotation import Decisions, PathOption, Rotation
from slowsteam.rules import cii
from slowsteam.sea import passages
from slowsteam.studies.plan.records import Sailing, cii_record

# Speeds and schedules are written rounded, and so much is no fault.
_SLACK_HOURS, _SLACK_KN = 0.05, 0.005


def current_sailing(
    index: int, context: Context, ledgers: Mapping[str, Ledger], best: Sailing
) -> tuple[Sailing, list[str]]:
    """A service as it is sailed today, and what is infeasible in that.

    What the scenario leaves open is taken from the best plan.
    """
    service = best.rotation.service
    name = service.current_ship_class or best.rotation.ship.name
    if len(ledgers) > 1 and not (service.current_ship_class or service.ship_class):
        context.notes.append(f"Today's {service.name} is taken to use {name}, as planned.")
    ledger = ledgers[name]
    is_same = name == best.rotation.ship.name
    rotation = best.rotation if is_same else Rotation(index, ledger.ship, context)
    with at("services", index, "current_avoid"):
        avoided = frozenset(key for own in service.current_avoid for key in passages.named(own))
        ways = [_shortest(rotation, leg, avoided, context) for leg in range(len(service.calls))]
    if avoided and any(call.nm for call in service.calls):
        context.notes.append(f"current_avoid misses {service.name}'s legs that are given as nm.")
    ships = service.current_ships or service.ships
    given_kn = [call.current_leg_kn or service.current_speed_kn for call in service.calls]
    held_hours = rotation.port_hours + sum(map(_delay_hours, ways))
    period_hours = 24 * service.frequency_days
    known_hours = sum(way.track.nm / kn for way, kn in zip(ways, given_kn, strict=True) if kn)
    if ships is None and all(given_kn):
        ships = math.ceil((held_hours + known_hours - _SLACK_HOURS) / period_hours)
    elif ships is None:
        ships = best.ships
        context.notes.append(f"Today's {service.name} is taken to have {ships} ships, as planned.")

    if service._has_schedule:
        leg_kn, waiting = _scheduled(rotation, ways, ships * period_hours, index)
    else:
        spare_hours = ships * period_hours - held_hours - known_hours
        leg_kn, waiting = _steady(rotation, ledger, ways, given_kn, spare_hours)
    decided = Decisions([None] * len(ways), waiting, ways, {}, leg_kn)
    sailing = Sailing(rotation, ships, decided, ledger)
    return sailing, list(_problems(sailing, leg_kn))


def _delay_hours(way: PathOption) -> float:
    return sum(transit.delay_hours for transit in way.transits)


def _shortest(
    rotation: Rotation, leg: int, avoided: frozenset[str], context: Context
) -> PathOption:
    way = min(rotation.ways[leg], key=lambda own: own.track.nm)
    if avoided.isdisjoint(way.track.via):
        return way
    start, end = rotation.ports[leg], rotation.ports[rotation.after(leg)]
    if way.track.line is not None:
        try:
            (track,) = context.tracks(start, end, rotation.closed | avoided, shortest=True)
        except InfeasibleError as error:
            raise InputError(f"{error} Avoid less.") from None
        return rotation.way(track, leg)
    if not (ways := [own for own in rotation.ways[leg] if avoided.isdisjoint(own.track.via)]):
        raise InputError(f"leaves no path from {start.name} to {end.name}. Add one, or avoid less.")
    return min(ways, key=lambda own: own.track.nm)


def _steady(
    rotation: Rotation,
    ledger: Ledger,
    ways: list[PathOption],
    given_kn: list[float | None],
    spare_hours: float,
) -> tuple[list[float], list[float]]:
    """Legs with no speed share the time that is left. Any more is spent where waiting is cheap."""
    open_nm = sum(way.track.nm for way, kn in zip(ways, given_kn, strict=True) if not kn)
    ship = rotation.ship
    # With no time left at all, the ship does its best and is late.
    steady_kn = open_nm / spare_hours if spare_hours > 0 else ship.speed_max_kn
    steady_kn = max(steady_kn, ship.speed_min_kn)
    spare_hours -= open_nm and open_nm / steady_kn
    usd = [ledger.tariff(own).hourly_usd for own in rotation.waits]
    each = spare_hours / usd.count(min(usd)) if spare_hours > 1e-6 else 0.0
    return [kn or steady_kn for kn in given_kn], [each * (own == min(usd)) for own in usd]


def _scheduled(
    rotation: Rotation, ways: list[PathOption], round_hours: float, index: int
) -> tuple[list[float], list[float]]:
    """Each leg at the speed that arrives on time, or at the least speed with a wait."""
    calls, leg_kn, waiting = rotation.service.calls, [], [0.0] * len(ways)
    first, hours = calls[0].current_arrival, []
    for call in calls:
        if isinstance(first, datetime) and call.current_arrival:
            hours.append((call.current_arrival - first).total_seconds() / 3600)
        else:
            hours.append(call.current_arrival_hour or 0.0)
    hours.append(hours[0] + round_hours)
    for leg, (call, way) in enumerate(zip(calls, ways, strict=True)):
        after = rotation.after(leg)
        sea_hours = hours[leg + 1] - hours[leg] - call.hours - _delay_hours(way)
        if sea_hours <= 0:
            key = "current_arrival" if first else "current_arrival_hour"
            raise InputError(
                f"leaves no time to sail from {call.port} to {calls[after].port}. "
                + ("Make it later." if after else "Add a ship, or shorten the schedule."),
                ("services", index, *(("calls", after, key) if after else ("current_ships",))),
            )
        leg_kn.append(max(way.track.nm / sea_hours, rotation.ship.speed_min_kn))
        left_hours = sea_hours - way.track.nm / leg_kn[-1]
        waiting[after] = left_hours * (left_hours > 1e-6)
    return leg_kn, waiting


def _problems(sailing: Sailing, leg_kn: list[float]) -> Iterator[str]:
    rotation = sailing.rotation
    service, ship = rotation.service, rotation.ship
    for sign, limit_kn, word in ((1, ship.speed_max_kn, "top"), (-1, ship.speed_min_kn, "least")):
        if legs := [n for n, kn in enumerate(leg_kn) if sign * (kn - limit_kn) > _SLACK_KN]:
            worst = max(legs, key=lambda leg: sign * leg_kn[leg])
            start, end = rotation.ports[worst], rotation.ports[rotation.after(worst)]
            where = f"from {start.name} to {end.name}"
            where = "throughout" if len(set(leg_kn)) == 1 else where
            yield (
                f"{service.name} sails at {leg_kn[worst]:.2f} kn {where}, "
                f"and the {word} speed of {ship.name} is {limit_kn:g}."
            )
    late_hours = (
        sum(row.hours for row in sailing.rows) - 24 * service.frequency_days * sailing.ships
    )
    if late_hours > _SLACK_HOURS:
        yield (
            f"{service.name} comes back {late_hours:,.1f} hours late for a departure "
            f"every {service.frequency_days:g} days."
        )
    rating, least = cii_record(sailing)["cii_rating"], rotation.least_rating
    if rating and least and rating > least:
        yield f"{service.name} has a {cii.TITLE} rating of {rating}, and must have {least}."
