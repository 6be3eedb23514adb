"""A scenario's voyages, each with its ship, legs, ice and rules."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Floats
from slowsteam.context import Context
from slowsteam.engine.ledger import Ledger
from slowsteam.errors import InputError, Key
from slowsteam.model.arctic import ArcticOptions, ArcticVoyage
from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import Conditions, Place
from slowsteam.rules import arctic_hfo
from slowsteam.sea.sphere import to_lonlat
from slowsteam.studies.arctic import paths
from slowsteam.studies.arctic.field import Field
from slowsteam.studies.arctic.ice import day, leg_ice, moment_s, open_field, position
from slowsteam.studies.arctic.legs import Legs, Outlines, end_places, with_observed_speeds
from slowsteam.studies.arctic.transit import Transit
from slowsteam.workers import Workers

_SHAPES = ("legs", "track", "waypoints")


class Transits(NamedTuple):
    every: list[Transit]
    status_quo_kn: list[float | None]
    outlines: Outlines
    field: Field | None
    files: list[Path]


def voyages_of(options: ArcticOptions) -> list[tuple[ArcticVoyage, Key]]:
    """Each voyage, with what it leaves out taken from the section's own keys."""
    shared = {key: getattr(options, key) for key in ArcticVoyage.model_fields}
    if not options.voyages:
        return [(ArcticVoyage(**shared), ("arctic",))]
    found: list[tuple[ArcticVoyage, Key]] = []
    for index, voyage in enumerate(options.voyages):
        own = {key: getattr(voyage, key) for key in voyage.model_fields_set}
        has_shape = any(own.get(key) for key in (*_SHAPES, "origin", "destination"))
        usual = {key: v for key, v in shared.items() if not (has_shape and key in _SHAPES)}
        found.append((ArcticVoyage(**usual | {"name": None} | own), ("arctic", "voyages", index)))
    return found


def transits(context: Context, workers: Workers) -> Transits:
    options, outlines = context.scenario.arctic, Outlines(context)
    voyages, files, shaped = voyages_of(options), list[Path](), []
    for voyage, key in voyages:
        index = _class_index(context, voyage, key)
        ship, ends = context.scenario.ship_classes[index], end_places(voyage, context, key)
        departure_s = moment_s(voyage.departure) if voyage.departure else np.nan
        closed = context.passages.closed_to(ship)
        if voyage.legs:
            legs = outlines.listed(voyage, key)
        elif voyage.track:
            observed, tracks = paths.by_track(voyage, context, workers, key)
            legs = with_observed_speeds(outlines.cut(observed.line, key), observed.s)
            seen = [
                p or _at_sea(end)
                for p, end in zip(observed.ports, observed.line[[0, -1]], strict=True)
            ]
            ends, files = [a or b for a, b in zip(ends, seen, strict=True)], files + tracks.files
            departure_s = departure_s if voyage.departure else observed.s[0]
        elif voyage.waypoints:
            line, places = paths.by_waypoints(voyage, ends, context, closed, key)
            legs, ends = outlines.cut(line, key), [places[0], places[-1]]
        elif ends[0] and ends[1]:
            legs = outlines.cut(paths.by_lane(ends[0], ends[1], context, closed, key), key)
        else:
            problem = "has no voyage. Give origin and destination, waypoints, a track or legs."
            raise InputError(problem, key)
        shaped.append((index, legs, ends, departure_s))

    dated = [own[-1] for own in shaped if np.isfinite(own[-1])]
    field, grids = open_field(context, day(dated[0]).year if dated else context.rules.day.year)
    ledgers, every = context.ledgers(context.rules), list[Transit]()
    for (voyage, _), (index, legs, ends, departure_s) in zip(voyages, shaped, strict=True):
        departures_s = np.array([departure_s, *map(moment_s, options.other_departures)])
        ice = leg_ice(legs, field, context, departures_s)
        name = voyage.name or (
            f"{ends[0].name} to {ends[1].name}" if ends[0] and ends[1] else "Voyage"
        )
        name += f" {len(every) + 1}" * any(own.name == name for own in every)
        about = ledgers[index], ("ship_classes", index), options, ends, departure_s
        every.append(Transit(name, legs, ice, *about, *_kinds(context, legs, ledgers[index], ends)))
    speeds = [voyage.status_quo_kn for voyage, _ in voyages]
    return Transits(every, speeds, outlines, field, files + grids)


def bans_hfo(context: Context, ship: ShipClass) -> bool:
    rules = context.scenario.rules
    return (rules is None or arctic_hfo.KEY in rules) and arctic_hfo.applies(
        ship, context.rules.day
    )


def _class_index(context: Context, voyage: ArcticVoyage, key: Key) -> int:
    names = [ship.name for ship in context.scenario.ship_classes]
    if not names:
        raise InputError("is missing. Add the ship.", ("ship_classes",))
    if voyage.ship_class is None and len(names) > 1:
        raise InputError(f"is missing. Name one of {', '.join(names)}.", (*key, "ship_class"))
    index = names.index(voyage.ship_class or names[0])
    if not context.scenario.ship_classes[index].cost_usd_per_week:
        problem = "is missing, so time would be free. Give it, or ownership."
        raise InputError(problem, ("ship_classes", index, "cost_usd_per_week"))
    return index


def _at_sea(point: Floats) -> Place:
    lon, lat = to_lonlat(point).tolist()
    return Place(position(point), lonlat=(lon, lat), is_at_sea=True)


def _kinds(
    context: Context, legs: Legs, ledger: Ledger, ends: list[Place | None]
) -> tuple[list[Conditions], np.ndarray]:
    shares, by_law = context.voyage_shares(ends, ledger.ship), np.zeros(len(legs.nm), dtype=bool)
    if bans_hfo(context, ledger.ship) and legs.is_arctic.any():
        by_law = np.logical_or.accumulate(legs.is_arctic)
        context.notes.append(
            "IMO bans carrying heavy fuel in Arctic waters, so none is burnt from there on."
        )
    may_ban = context.scenario.arctic.max_ban_areas != 0
    by_choice = by_law | np.array([may_ban and bool(area) for area in legs.areas])
    kinds: dict[Conditions, int] = {}
    kind = [
        [
            kinds.setdefault(Conditions(water._replace(hfo_ban=ban), shares), len(kinds))
            for water, ban in zip(legs.waters, bans.tolist(), strict=True)
        ]
        for bans in (by_law, by_choice)
    ]
    return list(kinds), np.array(kind)
