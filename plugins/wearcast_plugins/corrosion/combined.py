"""Two mechanisms at work on one wall."""

from collections.abc import Collection, Mapping

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._wrapping import Part, Wrapper


class ErosionCorrosion(Wrapper):
    """The sum of any two models, with an optional term for their synergy.

    The rate is E + C + `synergy` sqrt(E C), so the extra loss vanishes with either mechanism. No
    source gives a general form or value for it. One test of the total T gives
    `synergy` = (T - E - C) / sqrt(E C).
    """

    name = "erosion-corrosion"
    mechanism = "erosion-corrosion"
    source = (
        "the split into two rates and a synergy follows Okhovat et al. (2014); its form is ours"
    )
    verified = "arithmetic only; each part has its own range and verification"
    examples = (
        {"erosion": "dnv-straight-pipe", "corrosion": "de-waard-1991", "diameter": 0.1},
        {"erosion": "salama-2000", "corrosion": "norsok-m506", "diameter": 0.05, "synergy": 0.5},
    )

    erosion: Part = Field(description="the first model")
    corrosion: Part = Field(description="the second model")
    synergy: float = Field(
        default=0, ge=0, description="the extra loss, as a multiple of sqrt(E C)"
    )
    diameter: Length | None = Field(
        default=None, gt=0, description="inner diameter, for both models"
    )

    def conditions(self) -> dict[str, wc.Condition]:
        first, second = self.erosion.conditions(), self.corrosion.conditions()
        # What a model declares itself goes before the shared meaning.
        second |= {n: first[n] for n in first if second.get(n) is self.vocabulary.get(n)}
        for name in first.keys() & second.keys():
            if first[name].unit != second[name].unit and first[name] is not self.vocabulary.get(
                name
            ):
                raise wc.InputError(f"the two models take the condition {name} in different units")
        return first | second

    def inputs(self) -> Mapping[str, bool]:
        required = [*self.erosion.required(), *self.corrosion.required()]
        return {name: name in required for name in self.conditions()}

    def missing(self, given: Collection[str]) -> list[str]:
        return list(dict.fromkeys([*self.erosion.missing(given), *self.corrosion.missing(given)]))

    def mm_per_year(self, **conditions: Array) -> wc.Rate:
        first, second = self.erosion.rate(conditions), self.corrosion.rate(conditions)
        total = self._total(first.mm_per_year, second.mm_per_year)
        highest = self._total(first.conservative, second.conservative)
        outside = {**first.outside, **second.outside}
        for name in first.outside.keys() & second.outside.keys():
            outside[name] = first.outside[name] | second.outside[name]
        return wc.Rate(
            total,
            outside,
            first.warnings + second.warnings,
            {**first.conditions, **second.conditions},
            np.where(total > 0, highest / total, 1)[()],
        )

    def _total(self, e: Array, c: Array) -> Array:
        return e + c + self.synergy * np.sqrt(e * c)
