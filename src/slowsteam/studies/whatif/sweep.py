"""Any study, solved at every combination of the values of one or two keys."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

from slowsteam._version import __version__
from slowsteam.errors import InfeasibleError, InputError
from slowsteam.model.scenario import Scenario, checked, digest
from slowsteam.readers.scenario import changed
from slowsteam.studies.whatif.studies import FIGURES, WITHOUT_EXTRAS, Record, figures, run, study_of
from slowsteam.studies.whatif.swept import SweepResult, point_text, value_text
from slowsteam.workers import Workers

MOST_RUNS = 10_000


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    study: str | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """A study's main figures for every combination of values.

    ``vary`` maps one or two keys, as `load` takes them, to their values. It stands in for the
    scenario's ``sweep.vary``. A combination with no feasible answer gets a row with its ``error``.
    """
    with checked(scenario)._origin.named_in_errors(), Workers(scheduler) as workers:
        if vary is not None:
            plain = {key: _plain(values) for key, values in vary.items()}
            scenario = scenario.replace(sweep=scenario.sweep.replace(vary=plain))
        study, axes = study_of(scenario, study), scenario.sweep.vary
        if not axes:
            problem = "is missing. Add it, or write --vary carbon.eua_usd_per_t=50:150:25."
            raise InputError(problem, ("sweep", "vary"))
        if (runs := math.prod(map(len, axes.values()))) > MOST_RUNS:
            problem = f"makes {runs:,} runs. Take fewer values, for {MOST_RUNS:,} at most."
            raise InputError(problem, ("sweep", "vary"))
        if scenario.sweep.ignoring and study != "plan":
            raise InputError(f"is for plan, and not {study}. Remove it.", ("sweep", "ignoring"))
        points = [dict(zip(axes, own, strict=True)) for own in itertools.product(*axes.values())]
        # A wrong value is refused before any time is spent.
        for key, values in axes.items():
            for value in values:
                changed(scenario, points[0] | {key: value})
        task = functools.partial(_solved, study, scenario)
        answers = list(workers.map(task, points, "Sweeping"))

    rows = [
        point | dict.fromkeys(k for k in FIGURES if any(k in own for own, _ in answers)) | own
        for point, (own, _) in zip(map(_as_json, points), answers, strict=True)
    ]
    if all(row["error"] for row in rows):
        raise InfeasibleError(
            f"No value has an answer. With {point_text(points[0])}: {rows[0]['error']}"
        )
    about = [own for _, own in answers if own]
    record = {
        "study": "sweep",
        "swept": study,
        "name": scenario.name,
        "version": __version__,
        "input_sha256": digest(scenario, study, [own["input_sha256"] for own in about]),
        "rules": list(dict.fromkeys(rule for own in about for rule in own["rules"])),
        "rules_date": _common(own["rules_date"] for own in about),
        "seed": _common(own["seed"] for own in about),
        "keys": list(axes),
        "rows": rows,
        "notes": list(dict.fromkeys(note for own in about for note in own["notes"])),
    }
    if len(rows) > 1 and all(own == answers[0][0] for own, _ in answers):
        record["notes"].append(f"No figure changes. Check that {study} uses what is varied.")
    return SweepResult(record, [*scenario._origin.files, *about[0]["inputs"]])


def _plain(values: Iterable[Any]) -> Any:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return values
    return [value.item() if hasattr(value, "item") else value for value in values]


def _as_json(point: Record) -> Record:
    """A list or a table goes into a tidy table as text, and so does a date."""
    plain = str | int | float | None
    return {key: own if isinstance(own, plain) else value_text(own) for key, own in point.items()}


def _common(values: Iterable[Any]) -> Any:
    return found.pop() if len(found := set(values)) == 1 else None


def _solved(study: str, scenario: Scenario, point: Record) -> tuple[Record, Record]:
    options = {"ignoring": True} if scenario.sweep.ignoring else {}
    asked = changed(scenario, point)
    if study == "fleet" and asked.fleet.replications is None:
        # No figure of a sweep comes from them.
        asked = asked.replace(fleet=asked.fleet.replace(replications=0))
    try:
        result = run(study, asked, **options, **WITHOUT_EXTRAS.get(study, {}))
    except InfeasibleError as error:
        return {"error": " ".join(str(error).split())}, {}
    keys = "input_sha256", "rules", "rules_date", "seed", "notes"
    about = {key: result._record.get(key) for key in keys} | {"inputs": result._inputs}
    return figures(result._record) | {"error": None}, about
