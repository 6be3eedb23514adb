"""A plan's result.json as a log: a week of each service, stretch by stretch."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from slowsteam.errors import InputError
from slowsteam.readers import fuel_columns, log

Record = Mapping[str, Any]


def read_plan(record: Record, source: str) -> log.Log:
    stops: list[dict[str, Any]] = []
    spans: list[dict[str, Any]] = []
    try:
        for service in record["services"]:
            trips = 7 / service["frequency_days"]
            for call, leg in zip(service["calls"], service["legs"], strict=True):
                where = {"stop": len(stops), "line": len(stops) + 1, "start_s": 0.0}
                for span in _spans(call, leg):
                    weekly = {
                        k: trips * span.get(k, 0.0)
                        for k in ("nm", "hours", "tolls_usd", "refunds_usd")
                    }
                    if not (0 <= weekly["nm"] < math.inf and 0 <= weekly["hours"] < math.inf):
                        raise ValueError("miles or hours are out of range")
                    spans.append(where | span | weekly)
                stop = {
                    "ship": str(service["name"]),
                    "port": str(call.get("taken_as") or call["port"]),
                    "purpose": "cargo" if call.get("port_of_call", True) else "transit",
                }
                stops.append(
                    stop | {"line": where["line"], "arrival_s": np.nan, "departure_s": np.nan}
                )
        classes = {str(s["name"]): str(s["ship_class"]) for s in record["services"]}
        frame = pl.DataFrame(spans, infer_schema_length=None).with_columns(
            pl.col("stay_hours").fill_null(0)
        )
        none = fuel_columns.burns((), lambda _: np.zeros(0, np.intp))
        return log.Log(
            source,
            pl.DataFrame(stops),
            frame,
            none,
            frozenset(),
            classes,
            str(record["rules_date"]),
        )
    except (KeyError, TypeError, ValueError, ZeroDivisionError, pl.exceptions.PolarsError) as error:
        problem = f"is not a plan's result ({error!r}). Name the result.json that plan wrote."
        raise InputError(problem, source=source) from None


def _spans(call: Record, leg: Record) -> Iterator[dict[str, Any]]:
    unknown = {"sulphur_pct": np.nan, "scrubber_ban": False}
    stay = {"at_sea": False, **unknown}
    # Format 1 has no allowances, and no waiting for a convoy.
    allowances = (call.get("buffer_hours"), call.get("manoeuvre_hours"), leg.get("manoeuvre_hours"))
    yield stay | {
        "hours": call["port_hours"] + sum(hours or 0.0 for hours in allowances),
        "stay_hours": float(call["port_hours"]),
        "refunds_usd": call["refunds_usd"],
    }
    if call["waiting_hours"]:
        yield stay | {"hours": call["waiting_hours"], "stay_hours": math.inf}
    for stretch in leg["stretches"]:
        yield _at_sea(stretch) | {"nm": stretch["nm"], "hours": stretch["hours"]}
    for transit in leg["transits"]:
        hours = transit["delay_hours"] + transit.get("waiting_hours", 0.0)
        yield _at_sea(transit) | {"hours": hours, "tolls_usd": transit["toll_usd"]}


def _at_sea(part: Record) -> dict[str, Any]:
    limit_pct = math.inf if part["sulphur_limit_pct"] is None else float(part["sulphur_limit_pct"])
    return {"at_sea": True, "sulphur_pct": limit_pct, "scrubber_ban": bool(part["scrubber_ban"])}
