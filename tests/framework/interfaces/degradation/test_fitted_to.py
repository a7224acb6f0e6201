"""A kept fit notices new readings that are not of the kind that it was fitted to."""

import numpy as np
import pytest

import wearcast as wc

LOSS = np.array([0, 0.21, 0.38, 0.63, 0.8, 1.04, 1.19, 1.45, 1.6])
DAYS = np.arange(9) * 100
DATES = np.datetime64("2020-01-01") + DAYS.astype("m8[D]")
TABLE = {"age [day]": DAYS, "loss [mm]": LOSS}
LIMIT = wc.threshold("fixed", level=5)


class Steady(wc.Process):
    def advance(self, ages, level, rng):
        return self.params["rate"] * (ages - ages[:, :1])


class Outside(wc.DegradationModel):
    """A model that knows nothing of units."""

    name = "outside"

    def fit(self, paths):
        return Steady(self, {"rate": float(paths.value[-1] / paths.time[-1])}, direction="rising")

    def with_params(self, *, rate):
        return Steady(self, {"rate": rate})

    def example_params(self):
        return {"rate": 1.0}


@pytest.fixture(scope="module", params=["auto", "gamma", "outside"])
def kept(request, tmp_path_factory):
    registry = wc.Registry()
    model = Outside() if request.param == "outside" else wc.degradation(request.param)
    registry.register(Outside)
    path = model.fit(wc.read_paths(TABLE)).save(tmp_path_factory.mktemp("fits") / "fit.h5")
    with registry.active():
        return wc.load_process(path)


def study(table, level=5, **keys):
    return {"kind": "prognosis", "data": {"table": table}, "threshold": {"level": level}, **keys}


@pytest.mark.parametrize(
    ("table", "level", "message"),
    [
        ({"age [day]": DAYS, "loss [in]": LOSS / 25.4}, 0.2, "in 'in', but .* levels in 'mm'"),
        ({"age [hour]": 24 * DAYS, "loss [mm]": LOSS}, 5, "in hours, but .* fitted in days"),
        ({"age [day]": DAYS, "wall [mm]": 12 - LOSS}, 7, "rising level, but .* fail by falling"),
    ],
)
def test_readings_of_another_kind_are_refused(kept, table, level, message):
    with pytest.raises(wc.InputError, match=message):
        kept.forecast(wc.read_paths(table), wc.threshold("fixed", level=level))
    with pytest.raises(wc.InputError, match=f"^the.* {message}"):
        wc.run(study(table, level, degradation=kept))


def test_a_study_refuses_a_falling_level_whatever_its_header(kept):
    with pytest.raises(wc.InputError, match="fitted to a rising level"):
        wc.run(study({"age [day]": DAYS, "value": 12 - LOSS}, 7, degradation=kept))


def test_the_same_readings_in_other_words_give_the_same_life(kept):
    expected = kept.forecast(wc.read_paths(TABLE), LIMIT)
    dated = kept.forecast(wc.read_paths({"date": DATES, "wear (MM)": LOSS}), LIMIT)
    bare = kept.forecast(wc.Paths(DAYS, LOSS), LIMIT)
    assert dated.median() == bare.median() == expected.median()
    assert dated.warnings == expected.warnings
    assert bare.time_unit == "day"
    assert bare.warnings[0] == "These times have no unit, and were taken as the fit's days."


def test_dates_for_a_fit_without_a_unit_are_warned_of():
    process = wc.degradation("gamma").fit(wc.Paths(DAYS, LOSS))
    assert "taken as days" in process.forecast(wc.Paths(DATES, LOSS), LIMIT).warnings[0]


@pytest.mark.parametrize(("trend", "warned"), [("power", True), ("linear", False)])
def test_a_curved_trend_misses_the_date_of_installation(trend, warned):
    aged = wc.Paths(DATES, LOSS, in_service=np.datetime64("2015-01-01"))
    process = wc.degradation("gamma", trend=trend).fit(aged)
    assert "in_service" not in str(process.forecast(aged, LIMIT).warnings)
    assert ("in_service" in str(process.forecast(wc.Paths(DATES, LOSS), LIMIT).warnings)) == warned


def test_a_thickness_run_keeps_the_unit_of_its_register():
    def register(unit, size):
        table = {"CML": ["A"] * 9, "Date": DATES, f"Thickness [{unit}]": (12 - LOSS) / size}
        return {"kind": "thickness", "data": {"table": table, "minimum": "7 mm"}}

    run = wc.run(register("mm", 1))
    again = wc.run(register("mm", 1) | {"degradation": run.process()})
    assert again.summary["assets"][0]["q50"] == run.summary["assets"][0]["q50"]
    with pytest.raises(wc.InputError, match="fitted to levels in 'mm'"):
        wc.run(register("in", 25.4) | {"degradation": run.process()})


def test_a_policy_counts_in_the_unit_of_its_fit():
    process = wc.degradation("gamma").fit(wc.read_paths(TABLE))
    policy, costs = wc.policy("age-replacement"), wc.Costs(preventive=1, corrective=5)
    with pytest.raises(wc.InputError, match="is year, but the fit counts in days"):
        policy.optimize(process, threshold=LIMIT, costs=costs, time_unit="year")
    fitted = wc.fit_lifetime([400, 630, 770, 920], distribution="weibull", time_unit="day")
    with pytest.raises(wc.InputError, match="is year, but the fit counts in days"):
        policy.optimize(fitted, costs=costs, time_unit="year")
