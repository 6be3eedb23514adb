"""Liner services: a loop of calls, sailed at a fixed frequency."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from slowsteam.model.base import Frozen, Hours, Miles, Name, Number, Refusal, Whole
from slowsteam.model.geography import Moment
from slowsteam.model.options import Rating


def _split(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


class LegPath(Frozen):
    """One way to sail a leg, given by its miles."""

    eca_nm: Miles = 0.0
    open_nm: Miles = 0.0
    via: Annotated[tuple[Name, ...], BeforeValidator(_split)] = ()

    @model_validator(mode="after")
    def _has_miles(self) -> Self:
        if not self.eca_nm + self.open_nm:
            raise Refusal("has no miles. Set eca_nm, open_nm or both.")
        return self


class Call(Frozen):
    """A stay in port, and the leg that leaves it. Without miles the router finds the paths."""

    port: Name
    hours: Hours
    nm: Annotated[Miles, Field(gt=0)] | None = None
    eca_nm: Miles | None = None
    paths: Annotated[tuple[LegPath, ...], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if self.nm is not None and self.paths is not None:
            raise Refusal(f"{self.nm:g} is given as well as paths. Remove one.", "nm")
        if self.eca_nm is not None and (self.nm is None or self.eca_nm > self.nm):
            problem = f"{self.eca_nm:g} is a part of the leg's miles. Set nm to at least that."
            raise Refusal(problem, "eca_nm")
        return self


class Service(Frozen):
    """A rotation. The last call's leg returns to the first call."""

    name: Name
    calls: Annotated[tuple[Call, ...], Field(min_length=2)]
    ships: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    ship_class: Name | None = None
    mixed_classes: bool = False
    frequency_days: Annotated[Number, Field(ge=0.1, le=366)] = 7.0
    start: Moment | None = None
    least_cii_rating: Rating | None = None
