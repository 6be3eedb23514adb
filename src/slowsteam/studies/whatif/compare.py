"""Two scenarios under one study: what differs in them, and what that changes."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from slowsteam._version import __version__
from slowsteam.errors import InfeasibleError, InputError, Key, show, spell
from slowsteam.model.scenario import Scenario, checked
from slowsteam.readers.scenario import document_of
from slowsteam.studies.whatif.compared import CompareResult
from slowsteam.studies.whatif.studies import FIGURES, WITHOUT_EXTRAS, Record, figures, run, study_of

_OF_A_SERVICE = "ship_class", "ships", "nm", "speed_kn", "total_usd", "fuel_t", "co2_t", "sox_t"


def compare(a: Scenario, b: Scenario, *, study: str | None = None) -> CompareResult:
    """Solve both scenarios, and give every change from ``a`` to ``b``.

    Without ``study``, it is the one whose section the scenarios have.
    """
    studies = [study_of(checked(own), study) for own in (a, b)]
    if studies[0] != studies[1]:
        raise InputError(f"A is for {studies[0]}, and B for {studies[1]}. Name one as the study.")
    results = []
    for side, scenario in (("A", a), ("B", b)):
        try:
            results.append(run(studies[0], scenario, **WITHOUT_EXTRAS.get(studies[0], {})))
        except InfeasibleError as error:
            raise InfeasibleError(f"Scenario {side}: {error}") from None
    first, second = results
    record = comparison(first._record, second._record, document_of(a), document_of(b))
    return CompareResult(record, [*first._inputs, *second._inputs], (first, second))


def comparison(a: Record, b: Record, asked_a: Record, asked_b: Record) -> Record:
    """From two results' records, and the documents of their scenarios."""
    both = figures(a), figures(b)
    hashes = (a["input_sha256"] + b["input_sha256"]).encode()
    about = "name", "input_sha256", "rules", "rules_date", "seed"
    notes = [
        f"{'' if note in other['notes'] else side}{note}"
        for side, own, other in (("A: ", a, b), ("B: ", b, a))
        for note in own["notes"]
    ]
    return {
        "study": "compare",
        "compared": a["study"],
        "version": __version__,
        "input_sha256": hashlib.sha256(hashes).hexdigest(),
        "rules": list(dict.fromkeys(a["rules"] + b["rules"])),
        "rules_date": a["rules_date"] if a["rules_date"] == b["rules_date"] else None,
        "a": {key: a[key] for key in about if key in a} | both[0],
        "b": {key: b[key] for key in about if key in b} | both[1],
        "change": _change(*both),
        "services": _services(a, b) if a["study"] == "plan" else [],
        "differences": list(_differences(asked_a | {"name": 0}, asked_b | {"name": 0}, ())),
        "notes": list(dict.fromkeys(notes)),
    }


def _change(a: Record, b: Record) -> Record:
    numbers = (key for key, column in FIGURES.items() if column.decimals is not None)
    return {key: b[key] - a[key] for key in numbers if key in a and key in b and key != "gap"}


def _services(a: Record, b: Record) -> list[Record]:
    """Matched by name. One that a side lacks counts as nothing there."""
    sides = [
        {own["name"]: {key: own[key] for key in _OF_A_SERVICE} for own in record["services"]}
        for record in (a, b)
    ]
    rows, nothing = [], dict.fromkeys(set(_OF_A_SERVICE) - {"speed_kn"}, 0)
    for name in sides[0] | sides[1]:
        first, second = (side.get(name) for side in sides)
        change = _change(first or nothing, second or nothing)
        rows.append({"name": name, "a": first, "b": second, "change": change})
    return rows


def _differences(a: Any, b: Any, key: Key) -> Iterator[Record]:
    a, b = _by_name(a), _by_name(b)
    if (
        isinstance(a, Mapping | None)
        and isinstance(b, Mapping | None)
        and (key[:1] not in (("services",), ("ship_classes",), ("zones",)) or None not in (a, b))
    ):
        for name in dict.fromkeys([*(a or ()), *(b or ())]):
            yield from _differences((a or {}).get(name), (b or {}).get(name), (*key, name))
    elif a != b:
        is_table = isinstance(a, list) and isinstance(b, list) and isinstance([*a, 0][0], Mapping)
        if is_table and len(a) == len(b) and _ports(a) == _ports(b):
            for index, pair in enumerate(zip(a, b, strict=True)):
                yield from _differences(*pair, (*key, index))
        else:
            yield {"key": spell(key), "a": _shown(a), "b": _shown(b)}


def _by_name(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(own, dict) and "name" in own for own in value):
        return {own["name"]: own for own in value} if value else value
    return value


def _ports(value: Any) -> list[str]:
    entries = value if isinstance(value, list) else ()
    return [own["port"] for own in entries if isinstance(own, dict) and "port" in own]


def _shown(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.12g}"
    return "given" if isinstance(value, Mapping) else ", ".join(_ports(value)) or show(value)
