"""A voyage in any of its forms as short legs, each in one area, one tariff zone and one water."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from slowsteam.arrays import Bools, Floats, Ints, expand_ranges
from slowsteam.context import Context
from slowsteam.errors import InputError, Key, at
from slowsteam.model.arctic import ArcticVoyage
from slowsteam.model.voyage import ECA, OPEN_SEA, Place, Water
from slowsteam.sea import arctic
from slowsteam.sea.sphere import along_nm, point_at, split, to_xyz
from slowsteam.sea.zones import SeaZone, Zones, on_the_map

# Kavirathna et al., section 3(1).
_ON_ROUTE_NM, _OFF_ROUTE_NM = 15.0, 50.0
_SLIVER_NM = 0.02


@dataclass(frozen=True)
class Legs:
    """By leg. An empty name is no area or zone, and NaN is a value that was not given."""

    key: Key
    nm: Floats
    areas: list[str]
    tariff_zones: list[str]
    waters: list[Water]
    is_arctic: Bools
    ice_m: Floats
    status_quo_kn: Floats
    middles: Floats
    line: Floats | None
    is_table: bool = False

    def samples(self, legs: Ints) -> tuple[Floats, Ints]:
        """Points at which to read the ice, and their legs. A long leg has several."""
        if self.is_table:
            for leg in legs[np.isnan(self.middles[legs, 0])].tolist():
                problem = "is empty. Give it, or give lat and lon for the grid to be read at."
                raise InputError(problem, (*self.key, "legs", leg, "ice_m"))
            return self.middles[legs], legs
        assert self.line is not None
        counts = np.ceil(self.nm[legs] / _ON_ROUTE_NM - 1e-9).astype(np.intp)
        index, number = expand_ranges(0 * counts, counts)
        back_nm = self.nm[legs[index]] * (number + 0.5) / counts[index]
        return point_at(self.line, np.cumsum(self.nm)[legs[index]] - back_nm), legs[index]

    def lines(self) -> list[Floats]:
        """Each leg's part of the line. Those of a table reach halfway to the next leg's middle."""
        assert self.line is not None
        if not self.is_table:
            return split(self.line, self.nm)
        along = along_nm(self.line)
        return split(self.line, np.diff([0, *(along[:-1] + along[1:]) / 2, along[-1]]))


class Outlines:
    """The ban areas and tariff zones: the scenario's, or else the built-in ones."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.ban_areas = self._named("ban_areas", arctic.ban_areas())
        self.tariff_zones = self._named("tariff_zones", arctic.tariff_zones())

    def cut(self, line: Floats, key: Key) -> Legs:
        given = self._context.scenario.arctic
        for name, own in (("ban areas", given.ban_areas), ("tariff zones", given.tariff_zones)):
            if own is None:
                self._context.notes.append(f"The {name} are built-in approximations.")
        areas = [*self.ban_areas.values(), *self.tariff_zones.values()]
        areas += [arctic.route_area(), arctic.arctic_waters()]
        every = [*(SeaZone("", "", area, OPEN_SEA) for area in areas), *self._context.zones.zones]
        _, nm, middles = Zones(every).cut(line[:-1], line[1:])
        names = _names(self.ban_areas, middles), _names(self.tariff_zones, middles)
        is_on_route = shapely.intersects_xy(arctic.route_area(), middles).tolist()
        is_polar = arctic.is_arctic(to_xyz(middles)).tolist()
        kinds = list(
            zip(*names, self._context.zones.water_at(middles), is_polar, is_on_route, strict=True)
        )
        real = np.flatnonzero(nm > _SLIVER_NM)
        # A sliver between two boundaries goes with the piece before it.
        kinds = [kinds[own] for own in real[np.maximum(np.cumsum(nm > _SLIVER_NM) - 1, 0)]]
        rows = []
        for kind, run in itertools.groupby(
            zip(kinds, nm.tolist(), strict=True), lambda own: own[0]
        ):
            run_nm = sum(own for _, own in run)
            longest_nm = _ON_ROUTE_NM if kind[0] or kind[1] or kind[-1] else _OFF_ROUTE_NM
            parts = int(np.ceil(run_nm / longest_nm))
            rows += [(run_nm / parts, *kind)] * parts
        lengths, area, zone, waters, polar, _ = map(list, zip(*rows, strict=True))
        nm, unknown = np.array(lengths), np.full(len(rows), np.nan)
        middles = point_at(line, np.cumsum(nm) - nm / 2)
        return Legs(key, nm, area, zone, waters, np.array(polar), unknown, unknown, middles, line)

    def listed(self, voyage: ArcticVoyage, key: Key) -> Legs:
        """A table's legs. Those with a position take what they leave empty from it."""
        rows = voyage.legs
        nm, ice_m, speed_kn, lon, lat = np.array(
            [(row.nm, row.ice_m, row.speed_kn, row.lon, row.lat) for row in rows], dtype=float
        ).T
        lonlat = np.column_stack([(lon + 180) % 360 - 180, lat])
        areas, zones = (
            [getattr(row, name) or "" for row in rows]
            if any(getattr(row, name) for row in rows)
            else _names(outlines, lonlat)
            for name, outlines in (("area", self.ban_areas), ("tariff_zone", self.tariff_zones))
        )
        waters = [
            water.within(ECA if row.in_eca else OPEN_SEA)
            for row, water in zip(rows, self._context.zones.water_at(lonlat), strict=True)
        ]
        middles, is_placed = to_xyz(lonlat), np.isfinite(lat)
        is_named = np.array([bool(a or z) for a, z in zip(areas, zones, strict=True)])
        is_polar = np.where(is_placed, arctic.is_arctic(middles), is_named | (ice_m > 0))
        line = middles if is_placed.all() and along_nm(middles)[-1] else None
        return Legs(key, nm, areas, zones, waters, is_polar, ice_m, speed_kn, middles, line, True)

    def _named(
        self, key: str, usual: Mapping[str, shapely.Geometry]
    ) -> dict[str, shapely.Geometry]:
        given, areas = getattr(self._context.scenario.arctic, key), {}
        for name, area in (given or {}).items():
            with at("arctic", key, name):
                areas[name] = on_the_map(area)
        return dict(usual) if given is None else areas


def with_observed_speeds(legs: Legs, s: Floats) -> Legs:
    """``s`` is the time at each point of the legs' line."""
    assert legs.line is not None
    edges_s = np.interp(np.append(0, np.cumsum(legs.nm)), along_nm(legs.line), s)
    return replace(legs, status_quo_kn=3600 * legs.nm / np.maximum(np.diff(edges_s), 1))


def end_places(voyage: ArcticVoyage, context: Context, key: Key) -> list[Place | None]:
    ends = []
    for name in ("origin", "destination"):
        with at(*key, name):
            ends.append(context.places[own] if (own := getattr(voyage, name)) else None)
    return ends


def _names(areas: Mapping[str, shapely.Geometry], lonlat: Floats) -> list[str]:
    """The first of the areas in which each point lies."""
    names = np.full(len(lonlat), "", dtype=object)
    for name, area in reversed(list(areas.items())):
        names[shapely.intersects_xy(area, lonlat)] = name
    return list(names)
