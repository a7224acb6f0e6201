"""The options that every parametric model has."""

from typing import Annotated

from pydantic import Field

from wearcast.inference.prior import Prior
from wearcast.inference.trend_names import AUTO, LINEAR, TrendName
from wearcast.interfaces.degradation.base import DegradationModel


class ModelOptions(DegradationModel):
    trend: Annotated[str, TrendName((AUTO,))] = Field(
        default=LINEAR,
        description="the shape of expected wear in time; auto weighs them all by the readings",
    )
    fixed: dict[str, float] = Field(default={}, description="parameters to hold at these values")
    prior: Prior | None = Field(
        default=None,
        description="an expected life with its range, as {wear = 5, life = [10, 40]}: a typical "
        "new asset takes 10 to 40 to wear by 5",
    )
    resolution: float | None = Field(
        default=None, gt=0, description="the step to which the readings are rounded"
    )

    @property
    def trend_name(self) -> str:
        return self.trend
