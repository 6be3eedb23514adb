"""The study from end to end."""

import math
from collections.abc import Sequence
from typing import Any

from slowsteam.context import Context
from slowsteam.engine.ledger import Ledger
from slowsteam.errors import InfeasibleError
from slowsteam.liner.allocation import allocate
from slowsteam.liner.checks import check_network, check_prices, check_ratings
from slowsteam.liner.deployment import Deployment, Sizing
from slowsteam.liner.rotation import Rotation, rotations
from slowsteam.model.scenario import Scenario, checked
from slowsteam.rules import cii
from slowsteam.rules.rulebook import TITLES
from slowsteam.studies.plan.notes import assumptions
from slowsteam.studies.plan.records import Sailing, network_record
from slowsteam.studies.plan.result import PlanResult
from slowsteam.studies.plan.savings import current_record

# For each service, its rotation by each class that may sail it.
_Network = list[dict[int, Rotation]]


def plan(scenario: Scenario, *, ignoring: bool = False) -> PlanResult:
    """The cheapest ships, paths and speeds for the scenario's services, with a lower bound.

    With ``ignoring``, also plan without each rule in turn and price those plans under all rules.
    If a service says how it is sailed today, that plan is priced too.
    Raises `InputError` for a wrong input, and `InfeasibleError` if no plan exists.
    """
    with checked(scenario)._origin.named_in_errors():
        check_network(scenario)
        context = Context(scenario)
        check_prices(context)
        check_ratings(context)
        ledgers = context.ledgers(context.rules)
        network = [rotations(index, context) for index in range(len(scenario.services))]
        available = [
            math.inf if s.available is None else s.available for s in scenario.ship_classes
        ]
        sizings = _sizings(network, ledgers)
        best = allocate(sizings, available)
        if best is None:
            raise InfeasibleError(_shortage(sizings, scenario))
        sailings = [_sailing(own, ledgers) for own in best.deployments]
        total_usd = sum(sailing.total_usd for sailing in sailings)

        savings: list[float | None] = []
        for index, limit in enumerate(available):
            more = allocate(sizings, [n + (i == index) for i, n in enumerate(available)])
            assert more
            changes = zip(sailings, best.deployments, more.deployments, strict=True)
            saving = sum(
                sailing.total_usd - _sailing(new, ledgers).total_usd
                for sailing, old, new in changes
                if new is not old
            )
            savings.append(None if limit == math.inf else max(0.0, saving))

        record = context.provenance("plan") | network_record(
            context, sailings, best.bound_usd, ledgers, savings
        )
        if any(service._has_current for service in scenario.services):
            record["current"] = current_record(context, sailings, ledgers)
        if ignoring:
            keys = [key for key in record["rules"] if key != cii.KEY]
            record["ignoring"] = _ignoring(context, keys, network, available, ledgers, total_usd)
        record["notes"] = list(
            dict.fromkeys(context.notes + assumptions(context, sailings, ledgers))
        )
        return PlanResult(record, sailings, context)


def _sizings(network: _Network, ledgers: Sequence[Ledger]) -> list[list[Sizing]]:
    return [
        [Sizing(rotation, ledgers[index], index) for index, rotation in by_class.items()]
        for by_class in network
    ]


def _sailing(own: Deployment, ledgers: Sequence[Ledger]) -> Sailing:
    assert own.decided
    return Sailing(own.sizing.rotation, own.ships, own.decided, ledgers[own.sizing.class_index])


def _ignoring(
    context: Context,
    keys: list[str],
    network: _Network,
    available: Sequence[float],
    ledgers: Sequence[Ledger],
    best_usd: float,
) -> list[dict[str, Any]]:
    """Zhuge et al., table 1."""
    ignored = {key: [key] for key in keys} | ({"all": list(keys)} if len(keys) > 1 else {})
    records = []
    for name, rules in ignored.items():
        blind = context.ledgers(context.rules.ignoring(rules))
        allocation = allocate(_sizings(network, blind), available)
        if allocation is None:
            continue  # On other fuel, a least CII rating may be out of reach.
        total_usd = sum(_sailing(own, ledgers).total_usd for own in allocation.deployments)
        records.append(
            {
                "rule": name,
                "title": TITLES.get(name, "All of them"),
                "ships": sum(deployment.ships for deployment in allocation.deployments),
                "total_usd": total_usd,
                "extra_usd": total_usd - best_usd,
                "extra_pct": 100 * (total_usd - best_usd) / abs(best_usd),
            }
        )
    return records


def _shortage(services: Sequence[Sequence[Sizing]], scenario: Scenario) -> str:
    lines = []
    least = 0
    rated = any(sizing.rotation.least_rating for sizings in services for sizing in sizings)
    for sizings in services:
        service = sizings[0].rotation.service
        counts = [(n, s.rotation.ship.name) for s in sizings if (n := s.fewest_ships())]
        rating = sizings[0].rotation.least_rating
        if not counts:
            return (
                f"No number of ships gives {service.name} a CII rating of {rating}. "
                "Lower least_cii_rating or speed_min_kn, or use another ship or fuel."
            )
        needs = " or ".join(f"{n} of {name}" for n, name in counts)
        needs += f" for a CII rating of {rating}" if rating else ""
        fixed = f", and is fixed at {service.ships}" if service.ships else ""
        lines.append(f"  {service.name} needs at least {needs}{fixed}.")
        least += max(min(n for n, _ in counts), service.ships or 0)
    fleet = ", ".join(
        f"{'any number' if ship.available is None else ship.available} of {ship.name}"
        for ship in scenario.ship_classes
    )
    return "\n".join(
        [
            f"Too few ships. {'The' if rated else 'At full speed the'} services need "
            f"at least {least} in all:",
            *lines,
            f"Available: {fleet}. Raise available, ships or speed_max_kn, or shorten a rotation.",
        ]
    )
