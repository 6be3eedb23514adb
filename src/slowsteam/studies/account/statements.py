"""What each ship owes, and how it is rated, for each reporting year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from slowsteam.context import Context
from slowsteam.errors import at
from slowsteam.rules import cii, fueleu
from slowsteam.rules.fueleu import FuelEu, Lot
from slowsteam.rules.fueleu_flexibility import Standing, Statement, check_pool, pooled
from slowsteam.studies.account.entries import Entries
from slowsteam.studies.account.fleet import Fleet

Record = dict[str, Any]
MJ_PER_KWH = 3.6
_SHIP_YEAR = ("ship", "year")


class Statements:
    def __init__(self, fleet: Fleet, entries: Entries, context: Context) -> None:
        self._fleet, self._entries, self._context = fleet, entries, context
        keys = [*_SHIP_YEAR, "use", "estimated"]
        self._burns = entries.burns.group_by(keys).agg(pl.col("tonnes").sum()).sort(keys)

    def allowances(self, rule: str) -> Record:
        counted_t = pl.col("tonnes") * pl.col("share") * pl.col("t_per_t")
        due_t = counted_t * pl.col("due_share")
        sums = {
            "in_scope_t": counted_t,
            "allowances": due_t,
            "cost_usd": due_t * pl.col("usd_per_t"),
        }
        years = self._yearly(
            self._charged(rule), **{key: value.sum() for key, value in sums.items()}
        )
        return {key: float(years[key].sum()) for key in sums} | {"years": self._named(years)}

    def cii(self, rated_years: set[int]) -> list[Record]:
        burns, law = self._burns, self._context.scenario.law
        co2 = self._yearly(
            burns.with_columns(co2_t=self._entries.amounts(burns, "cii_co2_t")),
            co2_t=pl.col("co2_t").sum(),
        )
        sailed = self._entries.parts.group_by(_SHIP_YEAR).agg(
            pl.col("nm").sum(), days=pl.col("hours").sum() / 24
        )
        records: list[Record] = []
        scales: dict[tuple[str, int], dict[int, cii.Scale | None]] = {}
        run = ""
        for row in (
            co2.join(sailed, _SHIP_YEAR)
            .filter(pl.col("year").is_in(rated_years))
            .sort(_SHIP_YEAR)
            .to_dicts()
        ):
            ship, year = self._fleet.ship_class(row["ship"]), row["year"]
            if (ship.name, year) not in scales:
                years = range(year, max(year, cii.LAST_YEAR) + 1)
                scales[ship.name, year] = {y: cii.scale(ship, y, law) for y in years}
            scale, later = scales[ship.name, year][year], scales[ship.name, year]
            if scale is None or not row["nm"]:
                why = cii.why_unrated(ship, year) or "it sailed no miles in a year"
                self._context.notes.append(f"{ship.name} has no CII rating, as {why}.")
                continue
            attained = scale.attained(row["co2_t"], row["nm"])
            name = self._fleet.names[row["ship"]]
            follows = records and (records[-1]["ship"], records[-1]["year"]) == (name, year - 1)
            run = (run if follows else "") + scale.rating(attained)
            row |= {
                "ship": name,
                "attained": attained,
                "required": scale.required,
                "rating": run[-1],
            }
            row |= {"boundaries": list(scale.boundaries), "needs_plan": run.endswith(("E", "DDD"))}
            records.append(
                row | {"outlook": {str(y): s.rating(attained) for y, s in later.items() if s}}
            )
        return records

    def fueleu(self, rule: FuelEu | None, years: list[int]) -> Record:
        """Annex IV for each ship, and then Articles 20 and 21 in their order."""
        energy, estimated = self._energy()
        options, law = self._context.scenario.account, self._context.scenario.law
        standing = [
            Standing(s.banked_t, s.borrowed_t, s.penalty_years) for s in self._fleet.settings
        ]
        records, settled = [], []
        for year in range(min(years), max(years) + 1) if rule else ():
            assert rule
            statements = {
                ship: Statement(year, energy.get((ship, year), Lot(0.0, 0.0, 0.0)), before)
                for ship, before in enumerate(standing)
                if (ship, year) in energy or before.borrowed_t
            }
            in_pool = self._pool(statements, year)
            for ship, before in enumerate(standing):
                standing[ship] = Standing(before.banked_t)
                if (own := statements.get(ship)) is None:
                    continue
                if rule.price_usd_per_t is None:
                    if options.fueleu_borrowing and ship not in in_pool:
                        own.borrow(law.fueleu_partial_borrowing)
                    standing[ship], cost_usd = (
                        own.after(options.fueleu_banking),
                        rule.in_usd(own.penalty_eur),
                    )
                else:
                    standing[ship], cost_usd = Standing(), -own.final_t * rule.price_usd_per_t
                settled.append(own.energy)
                record = {"ship": self._fleet.names[ship], **_record(own), "cost_usd": cost_usd}
                records.append(record | {"estimated_share": estimated.get((ship, year), 0.0)})
        whole = fueleu.added(settled)
        sums = {
            key: sum((r[key] for r in records), 0.0)
            for key in ("balance_t", "penalty_eur", "cost_usd")
        }
        return {
            "energy_mj": whole.mj,
            "intensity_g_per_mj": whole.g_per_mj if whole.mj else None,
            **sums,
            "years": records,
        }

    def _energy(self) -> tuple[dict[tuple[int, int], Lot], dict[tuple[int, int], float]]:
        """Each ship's energy in scope by year, and the share of it that is estimated."""
        charged = self._charged(FuelEu.key)
        per_t = [
            (number, *lot)
            for number in charged["use"].unique()
            for book, use in [self._entries.uses[number]]
            for lot in fueleu.lots_per_t(use.fuel, book.ledger.ship, book.ledger.rules.day.year)
        ]
        schema = {"use": pl.Int64} | dict.fromkeys(Lot._fields, pl.Float64)
        burnt = charged.join(
            pl.DataFrame(per_t, schema, orient="row"), "use", maintain_order="left"
        )
        ashore = self._entries.parts.filter(
            pl.col("shore_kwh") * pl.col("fueleu_share") > 0
        ).select(
            *_SHIP_YEAR,
            tonnes="shore_kwh",
            share="fueleu_share",
            mj=MJ_PER_KWH,
            grams=0.0,
            rewarded_mj=MJ_PER_KWH,
        )
        kinds = pl.concat([burnt.select(ashore.columns), ashore]).group_by(
            *_SHIP_YEAR, *Lot._fields, maintain_order=True
        )
        sums = kinds.agg(
            pl.col("tonnes").sum(), in_scope=(pl.col("tonnes") * pl.col("share")).sum()
        )
        reported, in_scope = (defaultdict[tuple[int, int], list[Lot]](list) for _ in range(2))
        for ship, year, *lot, amount, amount_in_scope in sums.iter_rows():
            reported[ship, year].append(Lot(*lot).times(amount))
            in_scope[ship, year].append(Lot(*lot).times(amount_in_scope))
        energy = {key: fueleu.added(lots) for key, lots in in_scope.items()}
        if self._context.scenario.account.fueleu_allocation == "cleanest_first":
            energy = {k: fueleu.cleanest_first(reported[k], lot.mj) for k, lot in energy.items()}
        return energy, {
            (ship, year): share for ship, year, share in self._yearly(charged).iter_rows()
        }

    def _pool(self, statements: Mapping[int, Statement], year: int) -> set[int]:
        settings, names, members = self._fleet.settings, self._fleet.names, set()
        for pool, ships in _pools({ship: settings[ship].pool for ship in statements}):
            before_t = {names[ship]: statements[ship].adjusted_t for ship in ships}
            proposed = {names[s]: settings[s].pooled_balance_t.get(str(year)) for s in ships}
            after_t = pooled(before_t)
            if given := [name for name, t in proposed.items() if t is not None]:
                after_t = {name: t or 0.0 for name, t in proposed.items()}
                with at("account", "ships", given[0], "pooled_balance_t", str(year)):
                    check_pool(before_t, after_t)
            if after_t is None:
                self._context.notes.append(
                    f"The pool {pool} is not formed in {year}: it needs two ships and no deficit, "
                    f"and has {len(ships)} with {sum(before_t.values()):,.1f} t."
                )
                continue
            for ship in ships:
                statements[ship].pooled_t = after_t[names[ship]] - before_t[names[ship]]
                members.add(ship)
        return members

    def _charged(self, rule: str) -> pl.DataFrame:
        return self._burns.join(self._entries.rates.filter(rule=rule), "use", maintain_order="left")

    def _yearly(self, burns: pl.DataFrame, **sums: pl.Expr) -> pl.DataFrame:
        share = (pl.col("tonnes") * pl.col("estimated")).sum() / pl.col("tonnes").sum()
        return burns.group_by(_SHIP_YEAR, maintain_order=True).agg(**sums, estimated_share=share)

    def _named(self, years: pl.DataFrame) -> list[Record]:
        return [row | {"ship": self._fleet.names[row["ship"]]} for row in years.to_dicts()]


def _pools(pool_of_ship: Mapping[int, str | None]) -> Iterator[tuple[str, list[int]]]:
    pools = defaultdict(list)
    for ship, pool in pool_of_ship.items():
        if pool:
            pools[pool].append(ship)
    yield from pools.items()


def _record(own: Statement) -> Record:
    balance_t = fueleu.balance_t(own.energy, own.year)
    return {
        "year": own.year,
        "energy_mj": own.energy.mj,
        "intensity_g_per_mj": own.energy.g_per_mj,
        "limit_g_per_mj": fueleu.limit_g_per_mj(own.year),
        "balance_t": balance_t,
        "carried_t": own.adjusted_t - balance_t,
        "pooled_t": own.pooled_t,
        "borrowed_t": own.borrowed_t,
        "final_balance_t": own.final_t,
        "penalty_eur": own.penalty_eur,
    }
