"""Under which sulphur rules a log's hours were spent."""

import numpy as np
import polars as pl

from slowsteam.arrays import Floats, Ints
from slowsteam.context import Context
from slowsteam.frames import numbered_rows
from slowsteam.model.voyage import ECA, OPEN_SEA, Water
from slowsteam.readers.log import ALL_REPORTED
from slowsteam.rules import sulphur
from slowsteam.studies.account.fleet import Fleet


class Waters:
    """How a span's hours divide among the sulphur rules of one day."""

    def __init__(self, fleet: Fleet, context: Context) -> None:
        self._fleet, self.context, self.places = fleet, context, fleet.places(context)
        self.kinds = {OPEN_SEA: 0, ECA: 1}
        self.guessed = False
        self._spans = {name: fleet.log.spans[name].to_numpy() for name in fleet.log.spans.columns}
        self._known: dict[tuple[int, ...], dict[int, float]] = {}

    def shares(self, span: Ints) -> Floats:
        """As [span, number in ``kinds``]."""
        fleet, own = self._fleet, {name: values[span] for name, values in self._spans.items()}
        at_sea, stated = own["at_sea"], ~np.isnan(own["sulphur_pct"])
        given = at_sea & ~np.isnan(own["eca_nm"])
        water = np.full(len(span), -1)
        pairs = zip(
            own["sulphur_pct"][stated].tolist(), own["scrubber_ban"][stated].tolist(), strict=True
        )
        water[stated] = [self._number(Water(*pair)) for pair in pairs]
        keys = pl.DataFrame(
            {
                "start": fleet.port[own["stop"]],
                "end": np.where(at_sea, fleet.next_port[own["stop"]], -1),
                "is_long": ~at_sea & (own["stay_hours"] >= sulphur.EU_BERTH_HOURS),
                "track": fleet.track[span],
                "water": water,
            }
        )
        distinct, key = numbered_rows(keys)
        mixes = [self._known.get(k) or self._known.setdefault(k, self._mix(*k)) for k in distinct]
        table = np.zeros((len(mixes), len(self.kinds)))
        for row, mix in zip(table, mixes, strict=True):
            row[list(mix)] = list(mix.values())
        shares = table[key]
        in_eca = own["eca_nm"][given] / np.maximum(fleet.nm[span][given], 1e-9)
        shares[given] = 0
        shares[given, 1], shares[given, 0] = np.minimum(in_eca, 1), np.maximum(1 - in_eca, 0)
        near_eca = np.array([place.water.in_eca for place in self.places])
        unplaced = (
            at_sea & ~given & ~stated & (fleet.track[span] < 0) & (own["reported"] != ALL_REPORTED)
        )
        self.guessed |= bool((unplaced & (near_eca[keys["start"]] | near_eca[keys["end"]])).any())
        return shares

    def _number(self, water: Water) -> int:
        return self.kinds.setdefault(water, len(self.kinds))

    def _mix(self, start: int, end: int, is_long: bool, track: int, water: int) -> dict[int, float]:
        here, there, zones = self.places[start], self.places[end], self.context.zones
        if water >= 0:
            return {water: 1.0}
        if end < 0:
            hours = sulphur.EU_BERTH_HOURS * is_long
            return {self._number(sulphur.at_berth(here, hours, self.context.rules.day)): 1.0}
        if track >= 0 and (line := self._fleet.tracks[track].line) is not None:
            mix, pieces = dict[int, float](), zones.pieces(line)
            for nm, kind in pieces:
                number = self._number(kind)
                mix[number] = mix.get(number, 0.0) + nm / sum(nm for nm, _ in pieces)
            return mix
        inside = here.water.in_eca and there.water.in_eca
        if inside and here.lonlat and there.lonlat:
            inside = zones.share_a_sea(here.lonlat, there.lonlat)
        return {int(inside): 1.0}
