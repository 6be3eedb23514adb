"""The built-in fuels, and a scenario's changes to them."""

from collections.abc import Mapping
from dataclasses import dataclass

from slowsteam.errors import InputError, suggest
from slowsteam.model.fuel import Fuel

# IPCC AR5 over 100 years, as Delegated Regulation (EU) 2020/1044 sets them.
GWP_CH4, GWP_N2O = 28.0, 265.0
# Fourth IMO GHG Study (2020), eq. 15: 97.753% of the sulphur leaves as SO2, of twice its mass.
SOX_T_PER_T_PER_PCT = 2 * 0.97753 / 100

# Regulation (EU) 2015/757, Annex I. Where it gives no CH4 or N2O factor, its highest applies.
_DEFAULTS = {"ch4_t_per_t": 0.00005, "n2o_t_per_t": 0.00018, "slip_pct": 0.0}
# CO2 is from the same annex. Sulphur contents are assumed typical values.
BUILT_IN: Mapping[str, Mapping[str, float]] = {
    "HFO": {"co2_t_per_t": 3.114, "sulphur_pct": 2.6},
    # The annex has no VLSFO or ULSFO. Most VLSFO is of an HFO grade; ULSFO is taken as LFO.
    "VLSFO": {"co2_t_per_t": 3.114, "sulphur_pct": 0.50},
    "ULSFO": {"co2_t_per_t": 3.151, "sulphur_pct": 0.10},
    "LFO": {"co2_t_per_t": 3.151, "sulphur_pct": 0.50},
    "MGO": {"co2_t_per_t": 3.206, "sulphur_pct": 0.10},
    "MDO": {"co2_t_per_t": 3.206, "sulphur_pct": 0.10},
    "methanol": {"co2_t_per_t": 1.375, "sulphur_pct": 0.0},
    # The slip is the annex's highest, that of a medium-speed Otto engine.
    "LNG": {
        "co2_t_per_t": 2.750,
        "sulphur_pct": 0.0,
        "ch4_t_per_t": 0.0,
        "n2o_t_per_t": 0.00011,
        "slip_pct": 3.1,
    },
}


@dataclass(frozen=True)
class Grade:
    """A fuel with every factor settled."""

    name: str
    price_usd_per_t: float | None
    sulphur_pct: float | None
    co2_t_per_t: float
    ch4_t_per_t: float
    n2o_t_per_t: float
    sox_t_per_t: float
    slip_pct: float

    def gases_t_per_t(self) -> tuple[float, float, float]:
        """CO2, CH4 and N2O when the slip leaves unburnt (Regulation 2015/757, Annex I A)."""
        slip = self.slip_pct / 100
        burnt = 1 - slip
        return burnt * self.co2_t_per_t, burnt * self.ch4_t_per_t + slip, burnt * self.n2o_t_per_t


class Fuels:
    """Fuels by name, in any case."""

    def __init__(self, given: Mapping[str, Fuel]) -> None:
        built_in = {name.casefold(): factors for name, factors in BUILT_IN.items()}
        self._grades = {name.casefold(): _grade(name, f) for name, f in BUILT_IN.items()}
        seen = set()
        for name, fuel in given.items():
            if name.casefold() in seen:
                raise InputError("is listed twice, in another case. Remove one.", ("fuels", name))
            seen.add(name.casefold())
            factors = {**built_in.get(name.casefold(), {}), **fuel.model_dump(exclude_none=True)}
            if "co2_t_per_t" not in factors:
                problem = f"is missing, and {name!r} is not built in. Add it, or rename the fuel."
                key = ("fuels", name, "co2_t_per_t")
                raise InputError(f"{problem} {suggest(name, BUILT_IN)}", key)
            self._grades[name.casefold()] = _grade(name, factors)

    def __getitem__(self, name: str) -> Grade:
        if name.casefold() not in self._grades:
            remedy = suggest(name, [grade.name for grade in self._grades.values()])
            raise InputError(f"{name!r} is not a built-in fuel, nor one under [fuels]. {remedy}")
        return self._grades[name.casefold()]


def _grade(name: str, given: Mapping[str, float]) -> Grade:
    factors = {**_DEFAULTS, **given}
    price, sulphur = factors.pop("price_usd_per_t", None), factors.pop("sulphur_pct", None)
    if sulphur is None and "sox_t_per_t" in factors:
        sulphur = factors["sox_t_per_t"] / SOX_T_PER_T_PER_PCT
    factors.setdefault("sox_t_per_t", (sulphur or 0) * SOX_T_PER_T_PER_PCT)
    return Grade(name, price, sulphur, **factors)
