"""The zones to try: one as it is, or one for each width."""

from typing import NamedTuple

import shapely

from slowsteam.context import Context
from slowsteam.errors import InputError, at, suggest
from slowsteam.model.geography import Area
from slowsteam.model.voyage import Water
from slowsteam.sea import belts
from slowsteam.sea.names import fold
from slowsteam.sea.zones import SeaZone, built_in, on_the_map

_NORTH_AMERICA = ("na_pacific", "na_atlantic_gulf", "na_hawaii")
# The miles that these zones reach from their baselines, by the texts in rules/sulphur.py.
_WIDTHS_NM = {"china_coastal": 12.0, "china_hainan": 12.0} | dict.fromkeys(_NORTH_AMERICA, 200.0)


class Policy(NamedTuple):
    width_nm: float | None
    zone: SeaZone


def policies(context: Context) -> list[Policy]:
    given = context.scenario.evasion
    widths, now_nm = sorted(set(given.widths_nm)), 0.0
    key = "coast" if given.coast else "baseline" if given.baseline else "zone"
    with at("evasion", key):
        if given.coast:
            title, source = "Belt off the coast", belts.land_in(on_the_map(given.coast))
        elif given.baseline:
            title, source = "Belt off the baseline", belts.behind(given.baseline.coordinates)
        elif given.zone:
            title, source, known_nm = _zone(context, given.zone)
            known_nm = known_nm if given.zone_width_nm is None else given.zone_width_nm
            if not widths:
                return [Policy(known_nm, SeaZone("", title, source, Water(given.sulphur_pct)))]
            now_nm = _checked_width(known_nm, widths[0])
        else:
            raise InputError("is missing. Name a zone or a GeoJSON file, or set coast or baseline.")
        areas = belts.belts(source, [width - now_nm for width in widths])
    return [
        Policy(width, SeaZone("", title, area, Water(given.sulphur_pct)))
        for width, area in zip(widths, areas, strict=True)
    ]


def _zone(context: Context, zone: str | Area) -> tuple[str, shapely.Geometry, float | None]:
    if isinstance(zone, Area):
        return "Your zone", on_the_map(zone), None
    for own in context.scenario.zones:
        if fold(own.name) == fold(zone):
            return own.name, on_the_map(own.geometry), None
    name = "North American ECA" if fold(zone) in ("northamerica", "northamerican") else zone
    found = [z for z in built_in().values() if fold(name) in (fold(z.key), fold(z.title))]
    if not found:
        names = ["north_american", *built_in(), *(own.name for own in context.scenario.zones)]
        raise InputError(f"{zone!r} is not a zone, nor a .geojson file. {suggest(zone, names)}")
    return found[0].title, shapely.union_all([z.area for z in found]), _WIDTHS_NM.get(found[0].key)


def _checked_width(now_nm: float | None, least_nm: float) -> float:
    if now_nm is None:
        problem = "is missing, and widths_nm needs it. Say how wide the zone is now, or write 0."
        raise InputError(problem, ("evasion", "zone_width_nm"))
    if least_nm < now_nm:
        raise InputError(
            f"{least_nm:g} is less than the zone's {now_nm:g}, and a zone can only be widened. "
            "For a narrower belt, set coast or baseline in place of zone.",
            ("evasion", "widths_nm"),
        )
    return now_nm
