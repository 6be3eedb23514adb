"""The ledger's quantities as columns, alike in every study."""

from slowsteam.report.tables import Column
from slowsteam.rules.rulebook import CHARGES

COST_TITLES = {
    "ships_usd": "Ships",
    "fuel_usd": "Fuel",
    **{f"{charge.key}_usd": charge.title for charge in CHARGES},
    "tolls_usd": "Tolls",
    "refunds_usd": "Refunds",
}
SHIPS_USD, *COSTS = (Column(key, f"{title}, USD", 0, True) for key, title in COST_TITLES.items())
COST = Column("cost_usd", "Cost, USD", 0, True)
TONNES = (
    Column("fuel_t", "Fuel, t", 1, True),
    Column("co2_t", "CO2, t", 1, True),
    Column("co2e_t", "CO2e, t", 1, True),
    Column("sox_t", "SOx, t", 2, True),
)
DETAIL = (
    Column("fuel_main_t", "Main engine, t", 1, True),
    Column("fuel_aux_t", "Auxiliaries, t", 1, True),
    Column("fuel_boiler_t", "Boilers, t", 1, True),
    Column("ch4_t", "CH4, t", 3, True),
    Column("n2o_t", "N2O, t", 3, True),
)
