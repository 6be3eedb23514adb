"""What a scenario must hold for its services to be planned."""

from slowsteam.context import Context
from slowsteam.errors import InputError, Key
from slowsteam.model.scenario import Scenario
from slowsteam.rules import cii


def check_network(scenario: Scenario) -> None:
    for key in ("ship_classes", "services"):
        if not getattr(scenario, key):
            problem = f"is missing. Add [[{key}]], or a sheet so named. See `slowsteam example`."
            raise InputError(problem, (key,))
    for index, ship in enumerate(scenario.ship_classes):
        for key in ("cost_usd_per_week", "speed_max_kn", "fuel", "consumption"):
            if key not in ship.model_fields_set or getattr(ship, key) is None:
                raise InputError("is missing. Add it.", ("ship_classes", index, key))
        counted = all(s.ships or s.ship_class not in (None, ship.name) for s in scenario.services)
        if not (
            ship.cost_usd_per_week or ship.speed_min_kn or counted or ship.available is not None
        ):
            raise InputError(
                "0 makes one more ship always better. Give a cost, or set available, "
                "speed_min_kn or each service's ships.",
                ("ship_classes", index, "cost_usd_per_week"),
            )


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
