"""The answer of `plan`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from slowsteam.context import Context
from slowsteam.liner.sailing import Sailing
from slowsteam.report.tables import Table, plain_text
from slowsteam.studies.plan import briefing, pro_forma, promise_tables, tables, wording
from slowsteam.studies.plan.records import Record
from slowsteam.studies.result import Result, frame

if TYPE_CHECKING:
    import polars as pl

_MOST_ROWS, _MOST_SCHEDULES = 30, 5


class PlanResult(Result):
    """The network and its services are given by the week; legs and calls by the round trip."""

    def __init__(self, record: Record, sailings: Sequence[Sailing], context: Context) -> None:
        super().__init__(record, context.scenario._origin.files)
        self._drawn = record, sailings, context

    @property
    def total_usd(self) -> float:
        """The ledger's price of the plan, a week."""
        return float(self._record["total_usd"])

    @property
    def bound_usd(self) -> float:
        """No plan over the candidate paths costs less than this."""
        return float(self._record["bound_usd"])

    @property
    def gap(self) -> float:
        """How far the total is above the bound, as a share of the total."""
        return float(self._record["gap"])

    @property
    def optimal(self) -> bool:
        return bool(self._record["optimal"])

    @property
    def ship_classes(self) -> "pl.DataFrame":
        return frame(self._record["ship_classes"])

    @property
    def services(self) -> "pl.DataFrame":
        return frame(tables.services(self._record))

    @property
    def calls(self) -> "pl.DataFrame":
        """The pro-forma schedule, with what each stay costs."""
        return frame(tables.calls(self._record["services"]))

    @property
    def legs(self) -> "pl.DataFrame":
        return frame(tables.legs(self._record["services"]))

    @property
    def stretches(self) -> "pl.DataFrame":
        return frame(tables.stretches(self._record["services"]))

    @property
    def ignoring(self) -> "pl.DataFrame":
        """What ignoring each rule would cost. Empty unless `plan` was asked for it."""
        return frame(self._record.get("ignoring", []))

    @property
    def savings(self) -> "pl.DataFrame":
        """Today's services, with what the plan saves on each. Empty if none is given."""
        return frame(tables.services(self._record.get("current", {"services": []})))

    @property
    def transit_times(self) -> "pl.DataFrame":
        """Today's transits from port to port beside the planned ones. Empty with no today."""
        todays = self._record.get("current", {}).get("services", [])
        return frame(promise_tables.transit_rows(todays))

    @property
    def pro_forma(self) -> "pl.DataFrame":
        """Every call and canal in local times, beside today's."""
        todays = pro_forma.todays(self._record)
        return frame(list(pro_forma.sheet(self._record["services"], todays).rows))

    def summary(self, width: int = 100) -> str:
        record = self._record
        verdict = [f"{wording.headline(record)}.", wording.proof(record)]
        verdict += promise_tables.check(record)
        blocks: list[str | Table] = ["\n".join(verdict), tables.decision(record).first(_MOST_ROWS)]
        blocks.append(tables.cost_lines(record))
        if "current" in record:
            opening = [f"{briefing.headline(record)}.", *briefing.points(record)]
            blocks = ["\n".join(opening), briefing.ranked(record).first(_MOST_ROWS), *blocks]
            blocks += ["\n".join(wording.against_today(record)), tables.causes(record)]
        blocks += [promise_tables.by_slack(record), promise_tables.dearest(record).first(5)]
        if "ignoring" in record:
            blocks.append(tables.ignoring(record))
        if len(record["services"]) <= _MOST_SCHEDULES:
            blocks += map(pro_forma.brief, record["services"], pro_forma.todays(record))
        else:
            blocks.append("The schedules are in --out or --json.")
        blocks.append("\n".join([wording.emissions(record), *wording.fleet(record)]))
        return plain_text(blocks, width)

    def _files(self) -> dict[str, bytes]:
        from slowsteam.studies.plan.report import files

        return files(*self._drawn)

    def __repr__(self) -> str:
        return f"<PlanResult: {wording.headline(self._record)}>"
