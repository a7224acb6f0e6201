"""Forecasts beside the lives that followed, and how well they did."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array

PROBABILITIES = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Forecasts beside the lives that followed, and their scores.

    The arrays have an entry for each forecast, in order of asset and then of age. Ages and lives
    are in the time unit of the readings.

    Attributes:
        asset: The asset's name.
        share: The share of the life at which the forecast was asked for (λ).
        age: The age at the last reading that was known then, from which the lives count.
        true_life: The remaining life that followed.
        q05: The forecast's 5 % quantile.
        q50: Its median.
        q95: Its 95 % quantile.
        alpha: The relative error that counts as accurate.
        refused: How many forecasts the model refused to make. They count in no score.
        warnings: What to know before relying on the scores.
    """

    asset: NDArray[np.str_]
    share: Array
    age: Array
    true_life: Array
    q05: Array
    q50: Array
    q95: Array
    alpha: float = 0.2
    refused: int = 0
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Backtest of {len(self.age)} forecasts: coverage {self.coverage:.0%}, "
            f"pinball loss {self.pinball_loss:.3g}>"
        )

    @property
    def coverage(self) -> float:
        """The share of true lives between q05 and q95. It should be near 0.9."""
        return float(self._held().mean())

    @property
    def pinball_loss(self) -> float:
        """The mean over forecasts and quantiles, divided by the mean true life. Lower is better."""
        return self._loss(slice(None))

    @property
    def alpha_lambda(self) -> float:
        """The share of medians within `alpha` of the true remaining life (Saxena et al. 2010)."""
        return float(self._accurate().mean())

    @property
    def prognostic_horizon(self) -> float:
        """How long before its end an asset's medians came, and stayed, within `alpha` of its life.

        The mean over the assets (Saxena et al. 2010). The margin is that share of the whole life.
        """
        near = np.abs(self.q50 - self.true_life) <= self.alpha * (self.age + self.true_life)
        horizons = []
        for name in np.unique(self.asset):
            mine = self.asset == name
            stays = np.logical_and.accumulate(near[mine][::-1])[::-1]
            horizons.append(self.true_life[mine][stays].max(initial=0))
        return float(np.mean(horizons))

    @property
    def summary(self) -> dict[str, Any]:
        """The scores as plain data: over all forecasts, and `by_share` of the life."""
        groups = {float(share): self.share == share for share in np.unique(self.share)}
        return {
            "assets": len(np.unique(self.asset)),
            **self._scores(slice(None)),
            "refused": self.refused,
            "alpha": self.alpha,
            "prognostic_horizon": self.prognostic_horizon,
            "by_share": [{"share": share, **self._scores(rows)} for share, rows in groups.items()],
        }

    def _scores(self, rows: Any) -> dict[str, Any]:
        return {
            "forecasts": len(self.age[rows]),
            "coverage": float(self._held()[rows].mean()),
            "pinball_loss": self._loss(rows),
            "alpha_lambda": float(self._accurate()[rows].mean()),
        }

    def _held(self) -> NDArray[np.bool_]:
        return (self.q05 <= self.true_life) & (self.true_life <= self.q95)

    def _accurate(self) -> NDArray[np.bool_]:
        return np.asarray(np.abs(self.q50 - self.true_life) <= self.alpha * self.true_life)

    def _loss(self, rows: Any) -> float:
        truth = self.true_life[rows]
        error = truth[:, None] - np.column_stack([self.q05, self.q50, self.q95])[rows]
        return float(
            np.maximum(PROBABILITIES * error, (PROBABILITIES - 1) * error).mean() / truth.mean()
        )
