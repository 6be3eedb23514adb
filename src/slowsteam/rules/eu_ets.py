"""The EU Emissions Trading System: Directive 2003/87/EC as amended by Directive 2023/959."""

from collections.abc import Sequence
from datetime import date

from slowsteam.model.ship import ShipClass
from slowsteam.model.voyage import Place
from slowsteam.rules.charge import Charge
from slowsteam.rules.fuels import GWP_CH4, GWP_N2O, Grade

LEAST_GT = 5000  # Annex I
PHASE_IN = {2024: 0.40, 2025: 0.70}  # Article 3gb; 100% from 2026
ALL_GASES_SINCE = 2026  # Annex I
TRANSHIPMENT_PORTS = {"MAPTM", "EGPSE"}  # Article 3ga(2); Regulation 2023/2297
OUTERMOST_EXEMPT_UNTIL = date(2030, 12, 31)  # Article 12(3-b)

# Parts of a Member State that have a country code of their own (TFEU Articles 349 and 355).
_FRENCH_OUTERMOST = {"GP", "GF", "MQ", "YT", "RE", "MF"}
_MEMBERS = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
EEA = {*_MEMBERS.split(), "NO", "IS", "LI", "AX", *_FRENCH_OUTERMOST}


class EuEts(Charge):
    key, title, price_key, since = "eu_ets", "EU ETS", "eua_usd_per_t", date(2024, 1, 1)

    def charged_t_per_t(self, fuel: Grade) -> float:
        co2, ch4, n2o = fuel.gases_t_per_t()
        others = GWP_CH4 * ch4 + GWP_N2O * n2o if self.day.year >= ALL_GASES_SINCE else 0.0
        return (co2 + others) * PHASE_IN.get(self.day.year, 1.0)

    def shares(self, loop: Sequence[Place], ship: ShipClass) -> tuple[list[float], list[float]]:
        stays, legs = [0.0] * len(loop), [0.0] * len(loop)
        if ship.gt is not None and ship.gt < LEAST_GT:
            return stays, legs
        ignored = TRANSHIPMENT_PORTS if ship.type == "container" else set()
        calls = [i for i, port in enumerate(loop) if port.locode not in ignored]
        exempt = set()
        for start, end in zip(calls, calls[1:] + calls[:1], strict=True):
            share = self.voyage_share(loop[start], loop[end])
            legs[start] = share
            # A stop that is no port of call is part of the voyage round it.
            for step in range(1, (end - start - 1) % len(loop) + 1):
                stays[(start + step) % len(loop)] = legs[(start + step) % len(loop)] = share
            if self._is_exempt(loop[start], loop[end]):
                exempt |= {start, end}
        for call in calls:
            stays[call] = float(loop[call].country in EEA and call not in exempt)
        return stays, legs

    def voyage_share(self, start: Place, end: Place) -> float:
        """Article 3ga(1): half for each end that is in the EEA."""
        if self._is_exempt(start, end):
            return 0.0
        return ((start.country in EEA) + (end.country in EEA)) / 2

    def _is_exempt(self, start: Place, end: Place) -> bool:
        """Article 12(3-b): between an outermost region and its own State, with the stays."""
        return (
            self.day <= OUTERMOST_EXEMPT_UNTIL
            and (_is_outermost(start) or _is_outermost(end))
            and _state(start) == _state(end)
        )

    def notes(self, ship: ShipClass) -> list[str]:
        if ship.gt is None:
            return [f"{ship.name} has no gt, so it is taken to be in scope of the EU ETS."]
        return []


def _state(port: Place) -> str:
    return "FR" if port.country in _FRENCH_OUTERMOST else port.country


def _is_outermost(port: Place) -> bool:
    # The Canaries, Madeira and the Azores are all that Spain and Portugal have west of 12 W.
    atlantic = port.country in ("ES", "PT") and port.lonlat is not None and port.lonlat[0] < -12
    return atlantic or port.country in _FRENCH_OUTERMOST
