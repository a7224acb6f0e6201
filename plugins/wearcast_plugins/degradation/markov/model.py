"""Wear as a Markov process of discrete levels."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

import wearcast as wc
from wearcast.inference import levels_of
from wearcast_plugins.degradation.markov.estimation import fit_rates
from wearcast_plugins.degradation.markov.process import MarkovProcess

_MOST_LEVELS = 500
_MOST_FITTED = 50
Positive = Annotated[float, Field(gt=0)]
Each = Annotated[tuple[Positive, ...], Field(min_length=1, max_length=_MOST_LEVELS)]


class _Params(wc.Options):
    rates: Each | None = None
    mean_life: Positive | None = None
    split: Each | None = None


class Markov(wc.DegradationModel):
    """Wear climbs from level 0, which is new, one level at a time to the last, which is failed.

    The time at each level is exponential. The parameters are `rates`, at which each level is left,
    or a `mean_life` and its `split`, the proportions of it that are spent at each level. Readings
    are levels, or measurements such as leak rates that `bins` sorts into levels.

    A fit maximises the likelihood of the changes between inspections, for up to 50 levels.
    Forecasts and policies take the logarithms of the fitted rates as normally distributed.
    `intervals()["rates"]` is a list of the lower ends and a list of the upper ends.

    Source: Semwogerere, Vatn and Sangesland; fitted as by Kalbfleisch and Lawless (1985).
    """

    name = "markov"

    bins: tuple[float, ...] | None = Field(
        default=None,
        min_length=1,
        description="the measurements at which levels 1, 2, … begin, rising or falling; the last "
        "is failure",
    )

    @field_validator("bins")
    @classmethod
    def _in_order(cls, bins: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if bins and not ((np.diff(bins) > 0).all() or (np.diff(bins) < 0).all()):
            raise ValueError("should rise throughout, or fall throughout")
        return bins

    @classmethod
    def candidate(cls, paths: wc.Paths) -> None:
        """Never tried by `auto`: only the user knows that the readings are grades."""

    def example_params(self) -> dict[str, Any]:
        return {"rates": [1.0] * (len(self.bins) if self.bins else 12)}

    def with_params(self, **params: Any) -> MarkovProcess:
        given = _Params(**params)
        if given.rates is None and given.mean_life is None:
            raise wc.OptionError("rates", "is required, or else mean_life and its split")
        if given.rates and (given.mean_life or given.split):
            raise wc.OptionError("rates", "give these, or mean_life and its split, but not both")
        split = np.array(given.split or [1.0])
        with np.errstate(all="ignore"):
            rates = np.array(given.rates or split.sum() / (split * given.mean_life))
        key = "rates" if given.rates else "split"
        if not (rates.min() > 1e-100 and rates.max() < 1e100):
            raise wc.OptionError(key, "the rates must lie between 1e-100 and 1e100")
        if self.bins and len(rates) != len(self.bins):
            raise wc.OptionError(
                key, f"should have one entry for each of the {len(self.bins)} bins"
            )
        return MarkovProcess(self, rates, self.bins)

    def restore_process(self, params: dict[str, Any], state: dict[str, Any]) -> MarkovProcess:
        return MarkovProcess(self, np.array(params["rates"]), self.bins, state["draws"])

    def objections(self, paths: wc.Paths) -> dict[int, str]:
        found: dict[int, str] = {}
        value, later = paths.value, paths.increments.reading
        if self.bins is None:
            odd = (value != np.round(value)) | (value < 0) | (value > _MOST_LEVELS)
            for i in _first_of_each(paths, np.flatnonzero(odd)):
                found[int(paths.owner[i])] = (
                    f"{paths.where(i)}: {value[i]:.10g} is not a level, a whole number from 0 to "
                    f"{_MOST_LEVELS}. Give the markov model bins, to sort measurements into levels."
                )
        level = value if self.bins is None else levels_of(value, self.bins)
        for i in _first_of_each(paths, later[level[later] < level[later - 1]]):
            found.setdefault(
                int(paths.owner[i]),
                f"{paths.where(i)}: the level goes back from {level[i - 1]:g} to {level[i]:g}, "
                f"which the markov model does not allow: {value[i]:.6g} follows "
                f"{value[i - 1]:.6g}. After a repair, give the asset a new name. If the gauge "
                "merely scatters, remove the reading or move the bins.",
            )
        return found

    def fit(self, paths: wc.Paths) -> MarkovProcess:
        for why in self.objections(paths).values():
            raise wc.InputError(why)
        level = levels_of(paths.value, self.bins) if self.bins else paths.value.astype(np.intp)
        last = len(self.bins) if self.bins else int(level.max())
        if last > _MOST_FITTED:
            raise wc.InputError(f"at most {_MOST_FITTED} levels can be fitted: give fewer bins")
        steps = paths.increments
        before, after = level[steps.reading - 1], level[steps.reading]
        if not (after > before).any():
            raise wc.InputError("no asset was seen to change its level, so there is no wear to fit")
        found = fit_rates(before, after, steps.end - steps.start, last)
        notes = [] if self.bins else [f"The highest level in the data, {last}, counts as failed."]
        return MarkovProcess(
            self,
            found.rates,
            self.bins,
            draws=found.draws,
            log_likelihood=found.log_likelihood,
            warnings=[*notes, *found.warnings],
        )


def _first_of_each(paths: wc.Paths, readings: Any) -> list[int]:
    return list(readings[np.unique(paths.owner[readings], return_index=True)[1]].tolist())
