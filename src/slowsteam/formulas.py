"""Closed forms from the papers, as plain functions.

Equation numbers are those of Tan et al., "Efficiency of Chinese ECA policy on the coastal emission
with evasion behavior of ships". They hold for a straight boundary, a ship whose fuel an hour is a
power of its speed, and no limit on speed. ``price_ratio`` is the price of fuel inside the zone over
that outside, and ``depth_nm`` the sum of both ports' miles from the boundary.
"""

import math

from slowsteam.errors import InputError

__all__ = [
    "best_speed_kn",
    "evasion_angle_deg",
    "evasion_cuts_emissions",
    "evasion_miles",
    "evasion_pays",
    "least_evading_nm",
]


def best_speed_kn(
    time_usd_per_hour: float,
    fuel_usd_per_t: float,
    t_per_day: float,
    at_kn: float,
    exponent: float = 3.0,
) -> float:
    """The speed at which a mile costs least (eqs 2 and 3)."""
    _check(1, exponent=exponent)
    _check(0, time_usd_per_hour=time_usd_per_hour, fuel_usd_per_t=fuel_usd_per_t)
    _check(0, t_per_day=t_per_day, at_kn=at_kn)
    fuel_usd_per_hour = fuel_usd_per_t * t_per_day / 24
    return at_kn * math.pow(time_usd_per_hour / ((exponent - 1) * fuel_usd_per_hour), 1 / exponent)


def evasion_angle_deg(price_ratio: float, exponent: float = 3.0) -> float:
    """The angle to the boundary at which an evading ship leaves the zone (section 3.1)."""
    return math.degrees(_angle(price_ratio, exponent))


def evasion_miles(
    along_nm: float, depth_nm: float, price_ratio: float, exponent: float = 3.0
) -> tuple[float, float]:
    """The miles inside and outside on the evading path (eqs 7 and 8).

    ``along_nm`` is how far apart the ports are along the boundary. If it is too little to reach the
    boundary at the angle, the miles outside are negative.
    """
    angle = _angle(price_ratio, exponent)
    return depth_nm / math.sin(angle), along_nm - depth_nm / math.tan(angle)


def evasion_pays(
    track_nm: float, along_nm: float, depth_nm: float, price_ratio: float, exponent: float = 3.0
) -> bool:
    """Whether evading is no dearer than a track that lies wholly inside (condition 10)."""
    angle = _angle(price_ratio, exponent)
    reaches = evasion_miles(along_nm, depth_nm, price_ratio, exponent)[1] >= 0
    return reaches and track_nm >= along_nm * math.cos(angle) + depth_nm * math.sin(angle)


def least_evading_nm(depth_nm: float, price_ratio: float, exponent: float = 3.0) -> float:
    """The length from which a track parallel to the boundary evades (condition 11)."""
    return depth_nm / math.tan(_angle(price_ratio, exponent) / 2)


def evasion_cuts_emissions(
    more_outside_usd: float, less_inside_usd: float, price_ratio: float, emission_ratio: float
) -> bool:
    """Whether evading emits no more than complying (condition 15).

    The costs are what evading adds outside and saves inside. ``emission_ratio`` is what a tonne of
    the fuel inside emits, over that outside.
    """
    _check(0, price_ratio=price_ratio)
    return more_outside_usd <= less_inside_usd * emission_ratio / price_ratio


def _angle(price_ratio: float, exponent: float) -> float:
    _check(1, price_ratio=price_ratio, exponent=exponent)
    return math.acos(math.pow(price_ratio, -1 / exponent))


def _check(least: float, **values: float) -> None:
    for name, value in values.items():
        if not least < value < math.inf:
            raise InputError(f"{value!r} is out of range. Use more than {least}.", (name,))
