"""What a plan assumed, and what in its input had no effect."""

from collections.abc import Iterator, Sequence

from slowsteam.engine.ledger import Ledger
from slowsteam.report.tables import listed
from slowsteam.rules import sulphur
from slowsteam.sea import passages
from slowsteam.studies.plan.records import Sailing
from slowsteam.studies.setting import Setting


def assumptions(
    setting: Setting, sailings: Sequence[Sailing], ledgers: Sequence[Ledger]
) -> list[str]:
    return [
        *_of_ships(setting, sailings, ledgers),
        *_of_ports(setting, sailings),
        *_of_passages(setting, sailings),
    ]


def _of_ships(
    setting: Setting, sailings: Sequence[Sailing], ledgers: Sequence[Ledger]
) -> Iterator[str]:
    for ledger in ledgers:
        ship = ledger.ship
        for charge in setting.rules.charges:
            yield from charge.notes(ship)
        fuel = setting.fuels[ship.fuel]
        if not ship.scrubber and (fuel.sulphur_pct or 0) > setting.rules.global_sulphur_pct:
            yield f"{ship.name} has no scrubber, so it burns no {fuel.name} under the global cap."
        if ship.consumption.points:
            yield (
                f"The fuel curve fitted to the points of {ship.name} misses none by more than "
                f"{ledger.curve.fit_error:.1%}."
            )
            measured = [point.speed_kn for point in ship.consumption.points]
            own = [sailing for sailing in sailings if sailing.rotation.ship is ship]
            speeds = [row.nm / row.hours for sailing in own for row in sailing.rows if row.nm]
            if any(not min(measured) - 0.05 < speed < max(measured) + 0.05 for speed in speeds):
                yield (
                    f"{ship.name} sails at {min(speeds):.1f} to {max(speeds):.1f} kn, but was "
                    f"measured only at {min(measured):g} to {max(measured):g} kn."
                )


def _of_ports(setting: Setting, sailings: Sequence[Sailing]) -> Iterator[str]:
    ports = [
        (port, sailing.rotation.ship) for sailing in sailings for port in sailing.rotation.ports
    ]
    if assumed := listed(
        p.name for p, ship in ports if p.speed_zones is None and setting.rules.speed_zones(p, ship)
    ):
        yield f"Speed-zone refunds at {assumed} are assumed values. Set your own under [ports]."
    stateless = listed(port.name for port, _ in ports if not port.country)
    if stateless and "eu_ets" in setting.rules.keys:
        yield f"No country is known for {stateless}, so the EU ETS counts it as outside the EEA."
    all_open = listed(
        f"{rotation.ports[i].name} to {rotation.ports[rotation.after(i)].name}"
        for rotation in (sailing.rotation for sailing in sailings)
        for i, call in enumerate(rotation.service.calls)
        if call.nm and call.eca_nm is None
        if rotation.ports[i].water.in_eca or rotation.ports[rotation.after(i)].water.in_eca
    )
    if all_open and sulphur.KEY in setting.rules.keys:
        yield f"nm without eca_nm counts as open sea, though a port is in an ECA: {all_open}."
    if setting.places.unused:
        yield f"No service calls at {listed(sorted(setting.places.unused))}, listed under [ports]."


def _of_passages(setting: Setting, sailings: Sequence[Sailing]) -> Iterator[str]:
    used = [(k, s.rotation.ship) for s in sailings for way in s.decided.ways for k in way.track.via]
    if free := listed(
        passages.title(key)
        for key, _ in used
        if key in passages.CANALS and "toll_usd" not in setting.passages.given[key]
    ):
        yield f"No toll is counted for the {free}. Tolls are zero until set under [passages]."
    for key, ship in used:
        if setting.passages.is_unchecked(key, ship):
            yield (
                f"{ship.name} is taken to fit this passage: {passages.title(key)}. "
                "Give its capacity_teu or its dimensions to check."
            )
