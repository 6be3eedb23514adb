"""What a plan is set beside: the voyage with no measures, and the ways by Suez and the Cape."""

from collections.abc import Iterator, Sequence

import numpy as np

from slowsteam.context import Context
from slowsteam.errors import InfeasibleError
from slowsteam.model.voyage import Conditions
from slowsteam.sea.track import Track
from slowsteam.studies.arctic import records
from slowsteam.studies.arctic.planner import Plan, Planner
from slowsteam.studies.arctic.records import Record
from slowsteam.studies.arctic.transit import Transit, priced

# Kavirathna et al., table 3.
_PAPERS_KN = 12.48
_ARCTIC = frozenset(("northeast_passage", "northwest_passage"))


def status_quo(
    planner: Planner, speeds_kn: Sequence[float | None], notes: list[str]
) -> Record | None:
    """At the given or observed speeds as far as the ice allows, with no ban area."""
    sailed = []
    for transit, given_kn in zip(planner.transits, speeds_kn, strict=True):
        wished = transit.legs.status_quo_kn
        if given_kn is None and np.isnan(wished).any():
            notes.append(f"The status quo sails at an assumed {_PAPERS_KN} kn. Set status_quo_kn.")
        wished = np.where(np.isnan(wished), given_kn or _PAPERS_KN, wished)
        sailed.append(transit.sail(wished[None], np.array([transit.departure_s])))
        if transit.is_stopped(sailed[-1]).any():
            notes.append("There is no status quo: at its speed the ice stops it, or the file ends.")
            return None
    cost_usd, co2e_t, _ = planner.totals([[]], sailed)
    return records.in_brief(planner, Plan([], sailed, float(cost_usd[0]), float(co2e_t[0])))


def other_routes(transit: Transit, context: Context) -> Iterator[Record]:
    """The same ship on its cheapest path and speeds, if the way without the Arctic is by Suez."""
    (start, end), ship = transit.ends, transit.ledger.ship
    if not (start and end and start.lonlat and end.lonlat and start.lonlat != end.lonlat):
        return
    closed = context.passages.closed_to(ship) | _ARCTIC
    try:
        if "suez" not in context.tracks(start, end, _ARCTIC | {"panama"}, shortest=True)[0].via:
            return
    except InfeasibleError:
        return
    for name, shut in (("Suez", {"panama"}), ("Cape", {"suez", "panama"})):
        tracks = context.tracks(start, end, closed | shut, shortest="eca" not in context.rules.keys)
        if tracks := [own for own in tracks if ("suez" in own.via) == (name == "Suez")]:
            best = min(
                (_priced(transit, own, context) for own in tracks), key=lambda r: r["cost_usd"]
            )
            if name == "Suez" and "toll_usd" not in context.passages.given["suez"]:
                context.notes.append("Suez is taken to be free. Set passages.suez.toll_usd.")
            yield {"voyage": transit.name, "route": name} | best


def _priced(transit: Transit, track: Track, context: Context) -> Record:
    ledger, ship, passages = transit.ledger, transit.ledger.ship, context.passages
    shares = transit.kinds[0].shares
    kinds = [Conditions(water, shares) for _, water in track.pieces]
    regimes = ledger.regimes([(kind, ship.speed_max_kn) for kind in kinds])
    nm = np.array([own for own, _ in track.pieces])
    hours = nm / regimes.speeds_kn(np.array(ship.cost_usd_per_week / 168))
    waiting = sum(passages.terms[key].delay_hours for key in track.via)
    kinds.append(Conditions(track.pieces[0][1], shares, in_port=True))
    rows = priced(ledger, kinds, np.arange(len(kinds)), np.append(nm, 0), np.append(hours, waiting))
    row = {key: float(rows[key].sum()) for key in ("cost_usd", "co2e_t", "sox_t", "fuel_t")}
    tolls_usd = sum((passages.toll_usd(key, ship) for key in track.via), 0.0)
    row |= {"cost_usd": row["cost_usd"] + tolls_usd, "tolls_usd": tolls_usd, "nm": track.nm}
    return row | {
        "days": float(rows["hours"].sum()) / 24,
        "speed_kn": track.nm / float(hours.sum()),
    }
