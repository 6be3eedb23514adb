"""Fuels."""

from typing import Annotated

from pydantic import Field

from slowsteam.model.base import Frozen, Number, Percent

_Factor = Annotated[Number, Field(ge=0, le=10)]


class Fuel(Frozen):
    """A fuel's price, and the factors that differ from the built-in fuel of its name."""

    price_usd_per_t: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    sulphur_pct: Annotated[Number, Field(ge=0, le=10)] | None = None
    co2_t_per_t: _Factor | None = None
    ch4_t_per_t: _Factor | None = None
    n2o_t_per_t: _Factor | None = None
    sox_t_per_t: _Factor | None = None
    slip_pct: Percent | None = None
