"""A service as one ship class would sail it: its candidate paths, and the voyage they make."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slowsteam.context import Context
from slowsteam.errors import InfeasibleError, InputError, at
from slowsteam.model.geography import SpeedZone
from slowsteam.model.service import Call, LegPath, Service
from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import ECA, OPEN_SEA, Conditions, Place, Stops, Voyage, Water
from slowsteam.rules import cii, sulphur
from slowsteam.sea import passages
from slowsteam.sea.track import Track

# Conditions, and the top speed under them.
Regime = tuple[Conditions, float]


class Transit(NamedTuple):
    """What a passage costs this class. ``held`` are the conditions of a ship that lies there."""

    key: str
    toll_usd: float
    delay_hours: float
    held: Conditions


class PathOption(NamedTuple):
    """A candidate path, with the passages that have a toll or a delay."""

    track: Track
    transits: tuple[Transit, ...] = ()


class Stretch(NamedTuple):
    nm: float
    water: Water
    limit_kn: float


@dataclass(frozen=True)
class Decisions:
    """For each call: the zone to obey, the hours waited, and the path and speeds that follow."""

    zones: Sequence[SpeedZone | None]
    waiting_hours: Sequence[float]
    ways: Sequence[PathOption]
    speed_kn: dict[Regime, float]
    # One speed for each leg, in place of those.
    leg_kn: Sequence[float] = ()

    def speed_on(self, leg: int, regime: Regime) -> float:
        return self.leg_kn[leg] if self.leg_kn else self.speed_kn[regime]


class Row(NamedTuple):
    call: int
    kind: str
    nm: float
    hours: float
    conditions: Conditions
    limit_kn: float = math.inf
    toll_usd: float = 0.0


class Rotation:
    def __init__(self, index: int, ship: ShipClass, context: Context) -> None:
        self.service: Service = context.scenario.services[index]
        self.ship, self._context = ship, context
        calls = self.service.calls
        self.ports: list[Place] = []
        for number, call in enumerate(calls):
            with at("services", index, "calls", number, "port"):
                self.ports.append(context.places[call.port])
        self.closed = context.passages.closed_to(ship)
        self._costly = context.passages.costly_for(ship)
        shares = context.rules.shares(Stops.loop(self.ports), ship)
        stay_shares, self.leg_shares = (list(map(tuple, part.tolist())) for part in shares)
        in_scope = np.ravel(np.vstack(shares).any(axis=0))
        self.charges = list(itertools.compress(context.rules.charges, in_scope))
        self.cii_scale = (
            cii.scale(ship, context.rules.day.year, context.scenario.law)
            if cii.KEY in context.rules.keys
            else None
        )
        self.least_rating = self.service.least_cii_rating or context.scenario.plan.least_cii_rating
        day = context.rules.day
        self.stays, self.waits = (
            [
                Conditions(sulphur.at_berth(port, max(call.hours, least), day), shares, True)
                for call, port, shares in zip(calls, self.ports, stay_shares, strict=True)
            ]
            for least in (0, math.inf)
        )
        self.port_hours = sum(call.hours for call in calls)
        self.ways: list[list[PathOption]] = []
        for number, call in enumerate(calls):
            with at("services", index, "calls", number):
                self.ways.append(self._ways(call, number, context))

    def after(self, call: int) -> int:
        return (call + 1) % len(self.ports)

    def regime(self, leg: int, water: Water, limit_kn: float = math.inf) -> Regime:
        return Conditions(water, self.leg_shares[leg]), min(limit_kn, self.ship.speed_max_kn)

    def rows(self, decided: Decisions) -> Iterator[Row]:
        for index, (call, way) in enumerate(zip(self.service.calls, decided.ways, strict=True)):
            if decided.waiting_hours[index]:
                yield Row(index, "waiting", 0.0, decided.waiting_hours[index], self.waits[index])
            yield Row(index, "call", 0.0, call.hours, self.stays[index])
            zones = decided.zones[index], decided.zones[self.after(index)]
            for nm, water, limit_kn in stretches(way.track, *zones):
                regime = self.regime(index, water, limit_kn)
                hours = nm / decided.speed_on(index, regime)
                yield Row(index, "sailing", nm, hours, regime[0], limit_kn)
            for _, toll_usd, delay_hours, held in way.transits:
                yield Row(index, "passage", 0.0, delay_hours, held, toll_usd=toll_usd)

    def voyage(self, rows: Sequence[Row]) -> Voyage:
        call, _, nm, hours, conditions, _, tolls = zip(*rows, strict=True)
        return Voyage(
            self.ports, np.array(call), np.array(nm), np.array(hours), conditions, np.array(tolls)
        )

    def _ways(self, call: Call, leg: int, context: Context) -> list[PathOption]:
        start, end = self.ports[leg], self.ports[self.after(leg)]
        if call.nm is None and call.paths is None:
            if start == end:
                closing = "The loop closes by itself, so remove this call."
                remedy = "Merge the calls." if self.after(leg) else closing
                raise InputError(f"{start.name} comes twice in a row. {remedy}")
            shortest = sulphur.KEY not in context.rules.keys
            tracks = context.tracks(start, end, self.closed, self._costly, shortest)
        else:
            eca_nm = call.eca_nm or 0.0
            paths = call.paths or [LegPath(eca_nm=eca_nm, open_nm=(call.nm or 0.0) - eca_nm)]
            near = [
                max((zone.radius_nm for zone in context.rules.speed_zones(p, self.ship)), default=0)
                for p in (start, end)
            ]
            tracks = list(_laid_out(paths, start, end, *near))
            tracks = [t for t in tracks if not t.passages or self.closed.isdisjoint(t.via)]
            if not tracks:
                raise InfeasibleError(
                    f"Every path given from {start.name} to {end.name} uses a passage that is "
                    "closed or too small."
                )
        return [self.way(track, leg) if track.passages else PathOption(track) for track in tracks]

    def way(self, track: Track, leg: int) -> PathOption:
        costly = (key for key, _ in track.passages if key in self._costly)
        return PathOption(track, tuple(self._transit(key, leg) for key in costly))

    def _transit(self, key: str, leg: int) -> Transit:
        context = self._context
        (water,) = context.zones.water_at(passages.position(key)[None])
        held = Conditions(water, self.leg_shares[leg], in_port=True)
        return Transit(
            key,
            context.passages.toll_usd(key, self.ship),
            context.passages.terms[key].delay_hours,
            held,
        )


def rotations(index: int, context: Context) -> dict[int, Rotation]:
    """A service's rotation by each class that can sail it."""
    service = context.scenario.services[index]
    found, refusals = {}, []
    for class_index, ship in enumerate(context.scenario.ship_classes):
        if service.ship_class in (None, ship.name):
            try:
                found[class_index] = Rotation(index, ship, context)
            except InfeasibleError as error:
                refusals.append(f"{ship.name} cannot sail {service.name}. {error}")
    if not found:
        raise InfeasibleError("\n".join(refusals))
    context.notes += refusals
    return found


def stretches(track: Track, leaving: SpeedZone | None, arriving: SpeedZone | None) -> list[Stretch]:
    """The track's pieces, cut where the speed zones at its ends begin."""
    if not (leaving or arriving):
        return [Stretch(nm, water, math.inf) for nm, water in track.pieces]
    total_nm = track.nm
    limits = [(0.0, leaving.radius_nm, leaving.limit_kn)] if leaving else []
    limits += [(total_nm - arriving.radius_nm, total_nm, arriving.limit_kn)] if arriving else []
    cut, begin = [], 0.0
    for nm, water in track.pieces:
        end = begin + nm
        inner = sorted({x for limit in limits for x in limit[:2] if begin + 1e-9 < x < end - 1e-9})
        for low, high in zip([begin, *inner], [*inner, end], strict=True):
            covering = [knots for first, last, knots in limits if first < (low + high) / 2 < last]
            cut.append(Stretch(high - low if inner else nm, water, min(covering, default=math.inf)))
        begin = end
    return cut


def _laid_out(
    paths: Sequence[LegPath], start: Place, end: Place, start_nm: float, end_nm: float
) -> Iterator[Track]:
    """Given miles in a sailing order that puts each port's own kind of water next to it.

    As in Zhuge et al., a port's speed zone then takes its miles from that kind.
    """
    starts_in, ends_in = start.water.in_eca, end.water.in_eca
    for path in paths:
        eca, open_sea = (path.eca_nm, ECA), (path.open_nm, OPEN_SEA)
        outer, inner = (eca, open_sea) if starts_in else (open_sea, eca)
        if not (eca[0] and open_sea[0]):
            pieces: tuple[tuple[float, Water], ...] = (eca if eca[0] else open_sea,)
        elif starts_in != ends_in:
            pieces = (outer, inner)
        else:
            nm, water = outer
            spare_nm = nm - start_nm - end_nm
            first = (
                start_nm + spare_nm / 2 if spare_nm >= 0 else nm * start_nm / (start_nm + end_nm)
            )
            pieces = ((first, water), inner, (nm - first, water))[first <= 0 : 2 + (first < nm)]
        if path.via:
            middle_nm = (eca[0] + open_sea[0]) / 2
            via = (key for name in path.via for key in passages.named(name))
            yield Track(pieces, tuple((key, middle_nm) for key in via))
        else:
            yield Track(pieces)
