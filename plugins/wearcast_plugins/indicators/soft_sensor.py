"""Cv between well tests, from the daily process data (after Nystad et al. 2010)."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from pydantic import Field

import wearcast as wc

_PHASES = ("oil", "gas", "water")
_FEWEST_TESTS = 4
_MOST_FOLDS = 20
_RIDGE = 1e-3  # on standardised inputs: enough for those that move together


class SoftSensor(wc.HealthIndicator):
    """Cv from pressures, opening and rates, trained on Cv interpolated between well tests.

    `test_cv` holds each test's Cv on its day, and is blank on the others. log Cv is regressed on
    the logarithms of the inputs. `params` gives the error on tests that were held out, beside that
    of the column `cv` (the formula's) on the same days.

    Source: after Nystad, Gola, Hulsund and Roverso (2010), whose regression is not disclosed.
    """

    name = "soft-sensor"
    needs = ("upstream_pressure", "pressure_drop", "opening")
    optional = ("test_cv", "cv", "baseline", *_PHASES)
    examples = ({"inputs": 3}, {"inputs": 6})

    inputs: Literal[3, 6] = Field(
        default=6, description="3: the two pressures and the opening; 6: also the three rates"
    )

    def objections(self, record: Mapping[str, wc.Array]) -> Mapping[str, Any]:
        drop, inlet = record["pressure_drop"], record["upstream_pressure"]
        found = {
            "shut in": record["opening"] <= 0,
            "pressure drop of zero or less": drop <= 0,
            "pressure drop above the upstream pressure": drop >= inlet,
            "vendor's Cv missing or zero": ~(record.get("baseline", inlet) > 0),
        }
        if self.inputs == 6:
            found["missing or negative rate"] = ~np.all(np.array(self._rates(record)) >= 0, axis=0)
        return found

    def estimate(self, record: Mapping[str, wc.Array]) -> wc.HealthState:
        measured = record.get("test_cv", np.empty(0))
        tests = np.flatnonzero(~np.isnan(measured))
        if len(tests) < _FEWEST_TESTS:
            raise wc.InputError(
                f"a soft sensor needs the test_cv of at least {_FEWEST_TESTS} well tests on usable "
                f"days, not {len(tests)}"
            )
        if (measured[tests] <= 0).any():
            raise wc.InputError(f"a well test's Cv must be positive, not {np.nanmin(measured):g}")
        inputs = self._inputs(record)
        held_out = np.empty(len(tests))
        for fold in range(min(len(tests), _MOST_FOLDS)):
            out = np.arange(len(tests)) % _MOST_FOLDS == fold
            held_out[out] = _trained(record, inputs, tests[~out])[tests[out]]

        params = {"well_tests": len(tests), "held_out_error": _rms(held_out - measured[tests])}
        warnings = [
            "A soft sensor is trained on a smooth curve, which hides scatter, so the prediction "
            "interval from it is too narrow. It sees no wear after the last well test that its "
            "inputs do not show."
        ]
        if "cv" in record and not np.isnan(formula := record["cv"][tests]).any():
            params["formula_error"] = _rms(formula - measured[tests])
            if params["formula_error"] < params["held_out_error"]:
                warnings.append(
                    f"On held-out well tests the soft sensor errs by {params['held_out_error']:.3g}"
                    f" and the formula by {params['formula_error']:.3g}: prefer the formula."
                )
        cv = _trained(record, inputs, tests)
        return wc.HealthState(record["time"], cv, params, smoothed=True, warnings=warnings)

    def _rates(self, record: Mapping[str, wc.Array]) -> list[wc.Array]:
        if rates := [record[phase] for phase in _PHASES if phase in record]:
            return rates
        raise wc.OptionError("inputs", "6 needs the rates of oil, gas and water. Give them, or 3")

    def _inputs(self, record: Mapping[str, wc.Array]) -> wc.Array:
        columns = [record[name] for name in self.needs]
        if self.inputs == 6:  # the offset keeps the logarithm finite on a day without one phase
            columns += [rate + 0.05 * rate.mean() for rate in self._rates(record) if rate.any()]
        logs = np.log(np.column_stack(columns))
        return np.asarray((logs - logs.mean(axis=0)) / np.maximum(logs.std(axis=0), 1e-3))


def _trained(record: Mapping[str, wc.Array], inputs: wc.Array, tests: Any) -> wc.Array:
    """Cv on every day, from a sensor that knows only these tests.

    The opening moves between tests, so Cv is interpolated as a multiple of the vendor's Cv, or
    else of the opening.
    """
    time, usual = record["time"], record.get("baseline", record["opening"])
    between = slice(tests[0], tests[-1] + 1)
    target = np.log(np.interp(time[between], time[tests], (record["test_cv"] / usual)[tests]))
    centred = inputs - inputs[between].mean(axis=0)
    known = centred[between]
    gram = known.T @ known / len(known) + _RIDGE * np.eye(known.shape[1])
    weights = np.linalg.solve(gram, known.T @ target / len(known))
    return np.asarray(usual * np.exp(target.mean() + centred @ weights))


def _rms(errors: wc.Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))
