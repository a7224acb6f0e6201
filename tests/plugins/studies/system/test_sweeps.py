import pickle
from concurrent.futures import Executor, Future

import pytest

import wearcast as wc
from wearcast import examples


@pytest.fixture
def lives(study, run):
    def sweep(**keys):
        points = run(study | {"sweep": [keys]}).summary["sweeps"][0]["points"]
        return [point["life_years"].get("pipe") for point in points]

    return sweep


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"input": "well.gas_flow", "values": [0.25, "6300 m3/h"]}, [40, 2.5]),
        (
            {"input": "well.sand_rate", "low": "10 g/s", "high": "0.03 kg/s", "points": 3},
            [10, 5, 10 / 3],
        ),
        ({"input": "pipe.diameter", "factors": [1, 2]}, [10, 160]),
        ({"input": "pipe.minimum_wall", "values": ["2 mm", "5 mm"]}, [8, 5]),
        ({"input": "pipe.mechanisms[1].k", "values": [2, 4]}, [5, 2.5]),
        ({"input": "pipe.conditions.velocity", "values": [5]}, [40]),
    ],
)
def test_any_input_can_be_swept(lives, keys, expected):
    assert lives(**keys) == pytest.approx(expected)


def test_a_material_can_be_swept(study, lives):
    study["fluid"] |= {"liquid_viscosity": 1e-3, "gas_viscosity": 1e-5, "particle_diameter": 2e-4}
    tee = {"model": "dnv-blind-tee", "geometry_factor": 1, "material": "duplex"}
    study["component"][0]["mechanisms"] = [tee]
    steel, inconel = lives(input="pipe.mechanisms[1].material", values=["carbon-steel", "inconel"])
    assert inconel / steel == pytest.approx(8440 / 7800)


def test_a_swept_size_reaches_the_models_and_the_threshold_that_inherit_it(study, lives, parts):
    study["fluid"] |= {"temperature": 330, "co2_fugacity": 1e4}
    both = {"model": "erosion-corrosion", "erosion": "dnv-straight-pipe"}
    both["corrosion"] = "de-waard-1995"
    limit = {"model": "modified-b31g", "pressure": "150 barg", "yield_strength": "450 MPa"}
    study["component"][0] |= {"mechanisms": [both], "minimum_wall": limit | {"defect_length": 0.3}}
    [swept] = lives(input="pipe.diameter", values=["12 in"])
    study["component"][0]["diameter"] = "12 in"
    assert swept == pytest.approx(parts(study)["pipe"]["life_years"])


def test_a_profile_is_swept_by_factors(study, lives, refusal):
    del study["source"][0]["sand_rate"]
    columns = {"time": {"column": "t", "unit": "year"}, "sand_rate": {"column": "s", "unit": "g/s"}}
    study["source"][0]["profile"] = {"table": {"t": [0, 4], "s": [10, 20]}, **columns}
    assert lives(input="well.sand_rate", factors=[1, 2]) == pytest.approx([7, 4.5])
    assert "give factors" in refusal(
        study | {"sweep": [{"input": "well.sand_rate", "values": [1]}]}
    )


def test_an_impossible_value_is_reported_and_the_rest_go_on(study, run):
    result = run(study | {"sweep": [{"input": "well.gas_flow", "values": [-1, 0.75, 5]}]})
    points = result.summary["sweeps"][0]["points"]
    assert [point["status"] for point in points] == ["skipped", "ok", "ok"]
    text = " ".join(result.warnings)
    assert "there is no answer for 1 value. At -1: gas_flow: must be at least 0" in text
    assert "outside the validated range of square at 1 of 3 values" in text


def test_a_sweep_that_changes_nothing_says_so(study, run):
    result = run(study | {"sweep": [{"input": "fluid.ph", "values": [4, 5]}]})
    assert "In the sweep of fluid.ph, no life changes." in result.warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"values": list(range(201))}, "has 201 entries; it needs 1 to 200"),
        ({"low": 0, "high": 1, "points": 10**9}, "less than or equal to 200"),
        ({"values": []}, "has 0 entries"),
        ({"low": 0}, "give one of"),
        ({"low": "1 m3/h", "high": 5}, "needs a unit"),
        ({"values": ["1 kg"]}, "no value is possible"),
        ({"input": "pipe.inlets", "values": [1]}, "not a value that can vary"),
        ({"input": "pipe.wal", "values": [1]}, "Did you mean 'wall'?"),
    ],
)
def test_a_faulty_sweep_is_refused(study, refusal, keys, message):
    found = refusal(study | {"sweep": [{"input": "well.gas_flow", **keys}]})
    assert found.startswith("sweep[1]") and message in found


def test_the_number_of_sweeps_is_limited(study, refusal):
    assert "at most 20" in refusal(study | {"sweep": [{"input": "pipe.wall", "values": [1]}] * 21})


class Pickling(Executor):
    """Does each piece as another process would: from its pickle."""

    pieces = 0

    def submit(self, function, /, *args):
        self.pieces += 1
        function, args = pickle.loads(pickle.dumps((function, args)))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(function(*args))))
        return future


def test_sweeps_and_samples_give_the_same_numbers_through_an_executor(tmp_path):
    file, _ = examples.copy("subsea-field", tmp_path)
    file.write_text(f"samples = 100\n{file.read_text()}")
    executor = Pickling()
    assert wc.run(file, executor=executor).summary == wc.run(file).summary
    assert executor.pieces == 5 + 6 + 1


@pytest.mark.parametrize(("values", "warned"), [([10, 12], True), ([0.008, 0.012], False)])
def test_plain_values_that_seem_to_be_in_another_unit_earn_a_warning(study, run, values, warned):
    result = run(study | {"sweep": [{"input": "pipe.wall", "values": values}]})
    assert any("far from the study's. They are in m." in one for one in result.warnings) == warned
