"""The arguments that commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import slowsteam

if TYPE_CHECKING:
    from slowsteam.model.scenario import Scenario

File = Annotated[Path, Argument(help="A scenario: TOML, JSON or xlsx.", readable=False)]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Write the report, workbook, JSON and GeoJSON here.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a value: fuels.MGO.price_usd_per_t=800."),
]
Avoid = Annotated[
    list[str] | None, Option(metavar="PASSAGE", help="Close suez, panama, kiel, bab_el_mandeb...")
]
Allow = Annotated[
    list[str] | None, Option(metavar="PASSAGE", help="Open a closed passage, such as arctic.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster, not on local cores.")
]


def asked_for(
    path: Path | None, settings: list[str] | None, avoid: list[str] | None, allow: list[str] | None
) -> "Scenario":
    from slowsteam.context import with_passages
    from slowsteam.model.scenario import Origin
    from slowsteam.readers.scenario import from_document
    from slowsteam.readers.settings import parse_setting

    changes = dict(map(parse_setting, settings or ()))
    scenario = slowsteam.load(path, changes) if path else from_document({}, Origin(), changes)
    return with_passages(scenario, avoid or (), allow or ())
