"""What every study makes of a scenario first: its rules, fuels and geography."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from slowsteam._version import __version__
from slowsteam.engine.ledger import Ledger
from slowsteam.errors import InputError
from slowsteam.model.geography import Passage
from slowsteam.model.scenario import Scenario, digest
from slowsteam.model.voyage import Place
from slowsteam.rules.fuels import Fuels
from slowsteam.rules.rulebook import Rulebook
from slowsteam.sea.harbours import is_inland
from slowsteam.sea.passages import Passages, named
from slowsteam.sea.places import Places
from slowsteam.sea.track import Track
from slowsteam.sea.zones import in_force

if TYPE_CHECKING:
    from slowsteam.sea.router import Router


class Setting:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.notes = list(scenario._origin.notes)
        self.rules = Rulebook.of(scenario, self.notes)
        self.fuels = Fuels(scenario.fuels)
        self.zones = in_force(self.rules.day, scenario.zones)
        self.places = Places(scenario.ports, self.zones, self.notes)
        self.passages = Passages(scenario.passages)

    @cached_property
    def _router(self) -> "Router":
        # SciPy takes a while to import, and a scenario that gives its miles never needs it.
        from slowsteam.sea.router import Router

        return Router(self.zones)

    def tracks(
        self,
        start: Place,
        end: Place,
        closed: frozenset[str],
        costly: frozenset[str] = frozenset(),
        shortest: bool = False,
    ) -> list[Track]:
        """The router's paths, with a note on any end that it had to join over land."""
        inland = []
        for place in (start, end):
            if place.lonlat is None:
                raise InputError(
                    f"{place.name!r} has no position, so no path can be found. "
                    "Give it lat and lon under [ports], or give the leg's nm or paths."
                )
            inland += [place.name] * is_inland(place.lonlat)
        tracks = self._router.tracks(start, end, closed, costly, shortest)
        self.notes += [
            f"{name} lies inland, and is joined to the sea by a straight line. Check its position."
            for name in inland
        ]
        return tracks

    def ledgers(self, rules: Rulebook) -> list[Ledger]:
        return [
            Ledger(ship, self.fuels, rules, ("ship_classes", index))
            for index, ship in enumerate(self.scenario.ship_classes)
        ]

    def provenance(self, study: str, *arguments: object) -> dict[str, Any]:
        return {
            "study": study,
            "version": __version__,
            "input_sha256": digest(self.scenario, *arguments),
            "rules_date": self.rules.day.isoformat(),
        }


def with_passages(
    scenario: Scenario, avoid: Iterable[str] | str, allow: Iterable[str] | str
) -> Scenario:
    """The scenario with some passages closed and others opened. Names may be parted by commas."""
    changes = dict(scenario.passages)
    for names, closed in ((allow, False), (avoid, True)):
        for name in (names if isinstance(names, str) else ",".join(names)).split(","):
            for key in named(name.strip()) if name else ():
                # Put last, so that it overrides an entry for the passage under another name.
                changes[key] = changes.pop(key, Passage()).replace(closed=closed)
    return scenario if changes == scenario.passages else scenario.replace(passages=changes)
