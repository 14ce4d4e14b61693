"""The schema of the synthetic registry. It is apart from the drawing, which needs Polars."""

from pydantic import Field, PositiveFloat

from kcor.core.settings import Schema, Week
from kcor.simulation.scenario import Effect


class Dose(Schema):
    """Offered, between two weeks, to those who took the dose before."""

    weeks: tuple[Week, Week]
    uptake: float = Field(ge=0, le=1)


class StandIn(Schema):
    """Uptake is multiplied by exp(−`selection`·frailty): the frail are less often dosed."""

    people: int = Field(ge=1)
    born: tuple[int, int]
    weeks: tuple[Week, Week]
    hazard_at_80: PositiveFloat
    growth: PositiveFloat
    theta: PositiveFloat
    selection: float = Field(ge=0)
    doses: tuple[Dose, ...]
    waves: tuple[Effect, ...] = ()
