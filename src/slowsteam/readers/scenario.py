"""A scenario file, with the tables and zones that it names."""

import os
import types
import typing
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from slowsteam.errors import InputError, Key, show
from slowsteam.model.arctic import ArcticLeg, Waypoint
from slowsteam.model.evasion import Particulars
from slowsteam.model.fuel import Fuel
from slowsteam.model.geography import Port
from slowsteam.model.options import Ship
from slowsteam.model.scenario import Origin, Scenario
from slowsteam.model.service import Call, LegPath, Service
from slowsteam.model.ship import FuelPoint, ShipClass
from slowsteam.model.uncertainty import Demand, Uncertainty
from slowsteam.readers.documents import read_document
from slowsteam.readers.settings import apply_setting
from slowsteam.readers.table import Column, Row, TableFile
from slowsteam.rules.fuels import BUILT_IN
from slowsteam.rules.rulebook import CHARGES

_EACH = "*"
# The keys that may name a table, outer ones first, and what a row of each is.
_TABLES: dict[tuple[str, ...], type[BaseModel]] = {
    ("fuels",): Fuel,
    ("ports",): Port,
    ("account", "ships"): Ship,
    ("evasion", "ships"): Particulars,
    ("arctic", "legs"): ArcticLeg,
    ("arctic", "waypoints"): Waypoint,
    ("arctic", "voyages", _EACH, "legs"): ArcticLeg,
    ("arctic", "voyages", _EACH, "waypoints"): Waypoint,
    ("cargo", "demand"): Demand,
    ("uncertainty", "draws"): Uncertainty,
    ("ship_classes",): ShipClass,
    ("ship_classes", _EACH, "consumption", "points"): FuelPoint,
    ("services",): Service,
    ("services", _EACH, "calls"): Call,
    ("services", _EACH, "calls", _EACH, "paths"): LegPath,
}
_SHAPES = [("zones", _EACH, "geometry"), *(("evasion", k) for k in ("zone", "coast", "baseline"))]
_SHAPES += [("arctic", "ban_areas"), ("arctic", "tariff_zones")]
_ALIASES = {
    "area": ("ban area",),
    "ice_m": ("ice thickness m", "thickness m"),
    "place": ("name", "waypoint", "port"),
    "capacity_teu": ("teu",),
    "port": ("port name", "locode", "UN/LOCODE"),
    "hours": ("port hours", "hours in port", "stay hours"),
    "nm": ("distance nm", "nautical miles"),
    "speed_kn": ("speed", "knots"),
    "origin": ("from", "from port"),
    "destination": ("to", "to port"),
    "teu_per_week": ("teu", "demand", "teu a week", "weekly teu"),
    "lat": ("latitude",),
    "lon": ("longitude",),
}


def load(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario from TOML or JSON.

    ``changes`` maps keys such as ``"fuels.MGO.price_usd_per_t"`` to the values that replace the
    file's. Raises `InputError`, which names the file, the key and the remedy.
    """
    path = Path(path)
    origin = Origin(str(path), path.parent, [path])
    document = read_document(path, origin.notes)
    if "input_sha256" in document:
        problem = "is a result. Name its scenario; account takes a plan's result with --calls."
        raise InputError(problem, source=str(path))
    return _scenario(document, origin, changes or {})


def from_changes(changes: Mapping[str, Any]) -> Scenario:
    """A scenario that has no file."""
    return _scenario({}, Origin(), changes)


def _scenario(document: dict[str, Any], origin: Origin, changes: Mapping[str, Any]) -> Scenario:
    with origin.named_in_errors():
        # A change may reach into a table, so tables are read first, unless it says how to.
        for key, value in sorted(changes.items(), key=lambda c: not c[0].startswith("tables")):
            if not key.startswith("tables"):
                _read_named_files(document, origin)
            source = f"{origin.source} with --set {key}".removeprefix(" with ")
            try:
                place = apply_setting(document, key, value)
            except InputError as error:
                raise InputError(error.problem, error.key, source) from None
            origin.parts = {k: part for k, part in origin.parts.items() if k[: len(place)] != place}
            origin.parts[place] = source
        _read_named_files(document, origin)
        scenario = Scenario(**document)
    scenario._origin = origin
    return scenario


def _read_named_files(document: dict[str, Any], origin: Origin) -> None:
    for pattern in [*_TABLES, *_SHAPES]:
        for holder, key in list(_file_names(document, pattern, ())):
            path = origin.folder / holder[pattern[-1]]
            if key == ("evasion", "zone") and not path.suffix:
                continue  # A zone's name.
            origin.files.append(path)
            if pattern in _TABLES:
                settings = Scenario(tables=document.get("tables", {})).tables
                file = TableFile(path, settings, origin.notes)
                holder[pattern[-1]] = _table(file, _TABLES[pattern], key, origin)
            else:
                holder[pattern[-1]] = read_document(path, origin.notes)
                origin.parts[key] = str(path)


def _file_names(value: Any, pattern: tuple[str, ...], key: Key) -> Iterator[tuple[Any, Key]]:
    """Each table whose key matches the pattern's last part and holds text."""
    if pattern[0] == _EACH:
        for index, entry in enumerate(value if isinstance(value, list) else ()):
            yield from _file_names(entry, pattern[1:], (*key, index))
    elif isinstance(value, dict) and pattern[0] in value:
        if len(pattern) > 1:
            yield from _file_names(value[pattern[0]], pattern[1:], (*key, pattern[0]))
        elif isinstance(value[pattern[0]], str):
            yield value, (*key, pattern[0])


def _table(file: TableFile, model: type[BaseModel], key: Key, origin: Origin) -> Any:
    if model is Uncertainty:
        return _draws(file, key, origin)
    columns = _columns(model)
    if model is Service:
        del columns["name"]
        columns |= {"service": Column(required=True), **_columns(Call)}
        return _services(file.read(columns).rows(), origin)
    if model not in (Fuel, Port, Ship, Particulars):
        rows = list(file.read(columns).rows())
        origin.parts |= {(*key, index): row.source for index, row in enumerate(rows)}
        return [_nested(row.cells) for row in rows]
    name_column = "mmsi" if model is Particulars else "name"
    columns[name_column] = Column(required=True, aliases=(model.__name__,))
    entries = {}
    for row in file.read(columns).rows():
        name = row.cells.pop(name_column, "")
        if not name or name in entries:
            problem = f"{name_column} {name!r} is empty or repeated. Change it."
            raise InputError(problem, source=row.source)
        entries[name] = row.cells
        origin.parts[(*key, name)] = row.source
    return entries


def _draws(file: TableFile, key: Key, origin: Origin) -> list[dict[str, Any]]:
    """Any column is a price, but for one that numbers the draws."""
    # The built-in names find the header among any title rows.
    known = {name: Column("number") for name in [*BUILT_IN, *(charge.key for charge in CHARGES)]}
    known["draw"] = Column(aliases=("scenario", "sample", "id", "n"))
    table = file.read(known, lambda _: Column("number"))
    table.cells.pop("draw", None)
    rows = list(table.rows())
    origin.parts |= {key: table.source} | {(*key, i): row.source for i, row in enumerate(rows)}
    return [row.cells for row in rows]


def _services(rows: Iterable[Row], origin: Origin) -> list[dict[str, Any]]:
    """A row is a call. A service's own cells need filling only once, as merged cells leave them."""
    services: dict[str, dict[str, Any]] = {}
    name = None
    for cells, source in rows:
        name = cells.pop("service", name)
        if name is None:
            raise InputError("names no service. Fill in the service column.", source=source)
        service = services.setdefault(name, {"name": name, "calls": []})
        key = ("services", list(services).index(name))
        origin.parts.setdefault(key, source)
        origin.parts[(*key, "calls", len(service["calls"]))] = source
        for column in [column for column in cells if column in Service.model_fields]:
            value = cells.pop(column)
            if service.setdefault(column, value) != value:
                problem = f"{column} is {show(value)} here, and {show(service[column])} above."
                raise InputError(f"{problem} Make them agree.", source=source)
        service["calls"].append(cells)
    return list(services.values())


def _columns(model: type[BaseModel]) -> dict[str, Column]:
    """A column for each single value of the model, and dotted ones for a table inside it."""
    columns = {}
    for name, field in model.model_fields.items():
        leaves = set(_leaves(field.annotation))
        inner = [t for t in leaves if isinstance(t, type) and issubclass(t, BaseModel)]
        if any(typing.get_origin(member) is Mapping for member in _members(field.annotation)):
            continue
        if not inner:
            kind: Any = "number" if leaves & {int, float} else "text" if str in leaves else "other"
            columns[name] = Column(kind, field.is_required(), _ALIASES.get(name, ()))
        elif inner[0] in _members(field.annotation):
            for part, column in _columns(inner[0]).items():
                columns[f"{name}.{part}"] = Column(column.kind, aliases=(part,))
    return columns


def _members(annotation: Any) -> list[Any]:
    """The alternatives of a union, without their constraints."""
    if typing.get_origin(annotation) is typing.Annotated:
        return _members(typing.get_args(annotation)[0])
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        return [member for part in typing.get_args(annotation) for member in _members(part)]
    return [annotation]


def _leaves(annotation: Any) -> Iterator[Any]:
    if typing.get_origin(annotation) is typing.Annotated:
        yield from _leaves(typing.get_args(annotation)[0])
    elif typing.get_args(annotation):
        for argument in typing.get_args(annotation):
            yield from _leaves(argument)
    else:
        yield annotation


def _nested(cells: Mapping[str, Any]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for name, value in cells.items():
        outer, _, inner = name.rpartition(".")
        (entry.setdefault(outer, {}) if outer else entry)[inner] = value
    return entry
