"""What a scenario must hold for its services to be planned."""

from slowsteam.context import Context
from slowsteam.errors import InputError, Key, spell
from slowsteam.model.scenario import Scenario
from slowsteam.rules import cii
from slowsteam.sea.passages import row_named


def check_network(scenario: Scenario) -> None:
    for key in ("ship_classes", "services"):
        if not getattr(scenario, key):
            problem = f"is missing. Add [[{key}]], or a sheet so named. See `slowsteam example`."
            raise InputError(problem, (key,))
    for index, ship in enumerate(scenario.ship_classes):
        for key in ("cost_usd_per_week", "speed_max_kn", "fuel", "consumption"):
            is_given = key in ship.model_fields_set and getattr(ship, key) is not None
            if not (is_given or (key == "cost_usd_per_week" and ship.ownership)):
                remedy = "Add it"
                if ship.type == "container":
                    remedy += ', or give capacity_teu and set defaults = "typical"'
                raise InputError(f"is missing. {remedy}.", ("ship_classes", index, key))
        counted = all(s.ships or s.ship_class not in (None, ship.name) for s in scenario.services)
        if not (
            ship.cost_usd_per_week or ship.speed_min_kn or counted or ship.available is not None
        ):
            raise InputError(
                "0 makes one more ship always better. Give a cost, or set available, "
                "speed_min_kn or each service's ships.",
                ("ship_classes", index, "cost_usd_per_week"),
            )


def check_ports(context: Context) -> None:
    """Refuse all unknown names at once, so that a large network is mended in one go."""
    first_rows: dict[str, Key] = {}
    for index, service in enumerate(context.scenario.services):
        for row, call in enumerate(service.calls):
            first_rows.setdefault(call.port, ("services", index, "calls", row, "port"))
    problems = context.places.unknown(text for text in first_rows if not row_named(text))
    if not problems:
        return
    first, *others = problems
    lines = [f"  {spell(first_rows[text])}: {problems[text]}" for text in others]
    heading = [f"{len(others):,} more {'is' if len(others) == 1 else 'are'} unknown:"]
    message = "\n".join([problems[first], *(heading + lines if others else ())])
    raise InputError(message, first_rows[first])


def check_prices(context: Context) -> None:
    scenario = context.scenario
    for charge in context.rules.charges:
        if charge.key in (scenario.rules or ()) and not charge.is_priced:
            problem = f"is missing, and the rule {charge.key!r} needs it. Add it, or drop the rule."
            raise InputError(problem, ("carbon", charge.price_key))


def check_ratings(context: Context) -> None:
    scenario, year = context.scenario, context.rules.day.year
    for index, service in enumerate(scenario.services):
        key: Key = ("services", index) if service.least_cii_rating else ("plan",)
        if service.least_cii_rating or scenario.plan.least_cii_rating:
            if cii.KEY not in context.rules.keys:
                problem = f"needs the rule 'cii', from {cii.SINCE}. Apply the rule, or remove this."
                raise InputError(problem, (*key, "least_cii_rating"))
            for ship in scenario.ship_classes:
                why = service.ship_class in (None, ship.name) and cii.why_unrated(ship, year)
                if why:
                    problem = f"{ship.name} cannot be rated, as {why}. Change that, or remove this."
                    raise InputError(problem, (*key, "least_cii_rating"))
