"""IMO's ban on heavy fuel oil in Arctic waters: MARPOL Annex I, regulation 43A (MEPC.329(76))."""

from datetime import date

from slowsteam.model.ship import ShipClass

KEY, TITLE = "arctic_hfo_ban", "Arctic HFO ban"
# The later day is for a ship with protected fuel tanks, or with a coastal State's waiver.
_SINCE, _DEFERRED_SINCE = date(2024, 7, 1), date(2029, 7, 1)


def applies(ship: ShipClass, day: date) -> bool:
    """It bans carrying the fuel as well as burning it."""
    return day >= (_DEFERRED_SINCE if ship.hfo_ban_deferred else _SINCE)
