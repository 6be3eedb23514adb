"""What ships did, in one form, whatever kind of file told it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from slowsteam.arrays import Bools, Floats, Ints
from slowsteam.errors import InputError, show
from slowsteam.readers.table import Column, Table

# A span's reported engines are bits in this order. Fuel of no named engine stands for them all.
ESTIMATED_ENGINES = ("main", "aux", "boiler")
ALL_REPORTED = 0b111
_MOST_FAULTS = 8
_WHOLE_STAY = pl.col("hours").sum().over("stop", "at_sea")
_SPAN_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("nm", "eca_nm", "shore_hours", "shore_kwh", "sulphur_pct"), np.nan),
    "tolls_usd": 0.0,
    "refunds_usd": 0.0,
    "scrubber_ban": False,
    "reported": 0,
}


@dataclass(frozen=True)
class Log:
    """Three frames, with NaN for what is not known and times in seconds since 1970 UTC.

    stops: ship, port, purpose, line, arrival_s, departure_s; in sailing order, ship by ship.
    spans: stop, at_sea, start_s, hours, stay_hours, line and `_SPAN_DEFAULTS`. A span is a part of
        a stop's stay, or of the leg that leaves it.
    burns: span, engine, fuel, tonnes; the fuel that was reported.
    """

    source: str
    stops: pl.DataFrame
    spans: pl.DataFrame
    burns: pl.DataFrame
    # The ports that were given as UN/LOCODEs, and the ships whose class the file names.
    codes: frozenset[str] = frozenset()
    classes: Mapping[str, str] = field(default_factory=dict)
    # Set for a plan, whose every ship is a week of one service's loop.
    plan_date: str | None = None

    def __post_init__(self) -> None:
        absent = {key: pl.lit(v) for key, v in _SPAN_DEFAULTS.items() if key not in self.spans}
        absent |= {} if "stay_hours" in self.spans else {"stay_hours": _WHOLE_STAY}
        object.__setattr__(self, "spans", self.spans.with_columns(**absent))


def refuse_rows(source: str, faults: Sequence[tuple[int, str]]) -> None:
    """One message for all the faults, each given as (row, problem)."""
    if faults:
        (line, problem), *others = sorted(faults)
        more = [f"Row {line}: {problem}" for line, problem in others[:_MOST_FAULTS]]
        more += [f"And {len(others) - len(more):,} more rows."] * (len(others) > len(more))
        raise InputError("\n".join([problem, *more]), source=f"{source}, row {line}")


def amounts(table: Table, name: str, most: float) -> Floats:
    values = np.array(table[name], dtype=np.float64)
    for index in np.flatnonzero((values < 0) | (values > most))[:1]:
        problem = f"{values[index]:g} is not from 0 to {most:,.0f}. Correct it, and check the unit."
        raise table.fault(index, f"{table.headers[name]}: {problem}")
    return values


def ships(table: Table, notes: list[str]) -> list[str]:
    """Each row's ship. An empty cell repeats the one above, as merged cells leave it."""
    names = table["ship"] if any(table["ship"]) else table["imo"]
    if not any(names):
        return [""] * len(names)
    if names[0] is None:
        raise table.fault(0, "names no ship, though later rows do. Fill it in.")
    if None in names:
        notes.append(f"Rows of {table.source} that name no ship are taken as the ship above.")
    return pl.Series(names, dtype=pl.String).forward_fill().to_list()


def sailing_order(names: Sequence[str], time_s: Floats, table: Table, notes: list[str]) -> Ints:
    """The rows by ship, in the order that ships first appear, and then by time."""
    number = {name: index for index, name in enumerate(dict.fromkeys(names))}
    ship = np.array([number[name] for name in names])
    order: Ints = np.lexsort([time_s, ship])
    step = np.where(np.diff(ship[order]) == 0, np.diff(order), 0)
    # A whole log with the newest row first is usual. One row out of place may be a slip.
    if (step < 0).any() and (step > 0).any():
        rare = step < 0 if (step < 0).sum() <= (step > 0).sum() else step > 0
        line = table.lines[order[rare.argmax() + 1]]
        notes.append(f"{table.source} is not in order of time near row {line}, and is sorted.")
    return order


def same_ship_next(names: Sequence[str]) -> Bools:
    ship = pl.Series(names, dtype=pl.String)
    return np.asarray((ship == ship.shift(-1)).fill_null(False).to_numpy(), dtype=bool)


_PURPOSES = {
    "cargo": r"cargo|load|discharg|passenger|embark|commercial|laden|trans.?ship",
    "crew change": r"crew",
    "bunkering": r"bunker|refuel",
    "stores": r"store|suppl|provision",
    "repair": r"repair|dock|yard|maintenance",
    "distress": r"distress|emergenc|assistance|rescue|\bsar\b",
    "shelter": r"shelter|weather",
    "ship-to-ship": r"\bsts\b|ship.to.ship",
    "transit": r"transit|canal|anchor|wait|idle|lay.?up|order",
}
# "No cargo" and "STS loading" name cargo, and are still no work in a port of call.
_NO_CARGO = re.compile(r"\b(?:no|non|not|without)\W*(?:cargo|commercial)")


def purposes(table: Table) -> list[str]:
    found: dict[str | None, str] = {None: "cargo"}
    for index, text in enumerate(table["purpose"]):
        if text not in found:
            plain = _NO_CARGO.sub("transit", text.casefold().replace("_", " "))
            named = [name for name, pattern in _PURPOSES.items() if re.search(pattern, plain)]
            if not named:
                problem = (
                    f"{show(text)} is not a known purpose. Use one of: {', '.join(_PURPOSES)}."
                )
                raise table.fault(index, f"{table.headers['purpose']}: {problem}")
            found[text] = "ship-to-ship" if "ship-to-ship" in named else named[0]
    return [found[text] for text in table["purpose"]]


class FuelColumn(NamedTuple):
    """``stage`` and ``engine`` are empty, and ``fuel`` None, if the header does not tell."""

    stage: str
    engine: str
    fuel: str | None


_STAGES = {"sea": r"sea|leg|voyage|sailing|steaming", "port": r"port|berth|stay|harbou?r"}
_ENGINES = {
    "heating": r"cargo heating",
    "main": r"me|m e|main",
    "aux": r"ae|a e|aux|auxiliary|auxiliaries|generators?",
    "boiler": r"boilers?|blr",
    "other": r"inert gas|incinerator",
}
_CONSUMED = r"consumption|consumed|cons|burnt|burned|used"
_FILLERS = rf"{_CONSUMED}|fuel|engines?|at|in|t|mt|tonnes|tons|metric"
# Trade names, and the OVD's letters.
_FUEL_ALIASES = {
    **dict.fromkeys(("hsfo", "ifo", "ifo380"), "HFO"),
    **dict.fromkeys(("lsmgo", "gasoil"), "MGO"),
    "fame": "biodiesel",
    "b100": "biodiesel",
    "lpgp": "propane",
    "lpgb": "butane",
    "m": "methanol",
    "e": "bio-ethanol",
}


class FuelHeaders:
    """Finds fuel in headers such as sea_HFO_t, MGO in port (mt) or ME_Consumption_LNG."""

    def __init__(self, fuels: Iterable[str]) -> None:
        self._fuels = _FUEL_ALIASES | {re.sub(r"[\W_]", "", f.casefold()): f for f in fuels}
        self.found: dict[str, FuelColumn] = {}

    def __call__(self, header: str) -> Column | None:
        words = re.sub(r"[\W_]+", " ", header.casefold())
        consumed = re.search(rf"\b(?:{_CONSUMED})\b", words)
        stage, words = _taken(_STAGES, words)
        engine, words = _taken(_ENGINES, words)
        rest = re.sub(rf"\b(?:{_FILLERS})\b| ", "", words)
        fuel = self._fuels.get(rest) if len(rest) > 1 or consumed else None
        # Fuel of an unknown kind must not be passed over. Other things are consumed too.
        unknown = (
            consumed or re.search(r"\bfuel\b.*\b(?:m?t|tonnes|tons)\b", words)
        ) and not re.search(r"water|oil|lub|kwh|power|electric|bdn|type|day|rate|sfoc", rest)
        if not (fuel or unknown):
            return None
        self.found[header] = FuelColumn(stage, engine, fuel)
        return Column("number")

    def tonnes(self, table: Table) -> list[tuple[FuelColumn, Floats]]:
        columns = []
        for header, column in self.found.items():
            values = amounts(table, header, 50_000)
            if column.fuel:
                columns.append((column, values))
            elif (values > 0).any():
                raise table.fault(
                    int((values > 0).argmax()),
                    f"{show(header)} holds fuel of no known kind. Name the fuel in the header, as "
                    "in sea_VLSFO_t, and add it under [fuels] if it is not built in.",
                )
        return columns


def _taken(patterns: Mapping[str, str], words: str) -> tuple[str, str]:
    for name, pattern in patterns.items():
        rest, count = re.subn(rf"\b(?:{pattern})\b", " ", words)
        if count:
            return name, rest
    return "", words


def burns(
    columns: Iterable[tuple[FuelColumn, Floats]], span: Callable[[FuelColumn], Ints]
) -> pl.DataFrame:
    """The tonnes above zero, each on the span that its column gives for its row."""
    schema = {"span": pl.Int64, "engine": pl.String, "fuel": pl.String, "tonnes": pl.Float64}
    frames = [pl.DataFrame(schema=schema)]
    for column, tonnes in columns:
        engine = column.engine if column.engine in ESTIMATED_ENGINES else "other"
        kept = tonnes > 0
        cells = {
            "span": span(column)[kept],
            "engine": engine,
            "fuel": column.fuel,
            "tonnes": tonnes[kept],
        }
        frames.append(pl.DataFrame(cells, schema=schema))
    return pl.concat(frames)
