import csv

import pytest

GAS_CONSTANT = 8.314462618


@pytest.fixture
def water(study, pipe):
    """The first liquid example of IEC 60534-2-1: 360 m3/h from 680 to 220 kPa needs Kv 164.995."""

    def build(flow="360 m3/h", **valve):
        fluid = {"liquid_density": 965.4, "pressure": "680 kPa", "sand_rate": 0.01}
        fluid |= {"vapour_pressure": "70.1 kPa", "critical_pressure": "22120 kPa"}
        source = [{"name": "well", "liquid_flow": flow}]
        return study | {"fluid": fluid, "source": source, "component": [pipe(valve=valve)]}

    return build


@pytest.fixture
def gas(study, pipe):
    """Its gas example: 3800 Nm3/h of CO2 from 680 to 310 kPa needs Kv 62.652 without fittings."""

    def build(flow="3800 Nm3/h", **valve):
        fluid = {"gas_density": f"{101325 * 0.04401 / GAS_CONSTANT / 273.15} kg/Nm3"}
        fluid |= {"pressure": "680 kPa", "temperature": 433, "compressibility": 0.988}
        fluid |= {"heat_capacity_ratio": 1.3, "sand_rate": 0.01}
        parts = [pipe(valve={"choked_pressure_ratio": 0.6, **valve}), pipe("after", ["pipe"])]
        source = [{"name": "well", "gas_flow": flow}]
        return study | {"fluid": fluid, "source": source, "component": parts}

    return build


@pytest.fixture
def valve(run):
    return lambda study: run(study).summary["valves"][0]


@pytest.mark.parametrize(
    ("recovery", "kv", "choked"), [(0.9, 164.995, False), (0.6, 238.058, True)]
)
def test_flow_and_outlet_pressure_give_the_opening(water, valve, recovery, kv, choked):
    found = valve(water(cv="400 Kv", outlet_pressure="220 kPa", pressure_recovery=recovery))
    assert found["opening"] == pytest.approx(kv / 4, rel=1e-5)
    assert found["cv"] == pytest.approx(1.1561 * kv, rel=1e-5)
    assert found["choked"] is choked


def test_flow_and_opening_give_the_outlet_pressure(water, valve):
    found = valve(water(cv="329.99 Kv", opening=50))
    assert found["outlet_pressure"] == pytest.approx(220e3, rel=1e-4)


def test_opening_and_outlet_pressure_set_the_flow_and_its_sand(water, run):
    result = run(water(flow="36 m3/h", cv="329.99 Kv", opening="50 %", outlet_pressure="220 kPa"))
    assert result.results["steps/liquid_flow"].item() == pytest.approx(0.1, rel=1e-5)
    assert result.results["steps/sand_rate"].item() == pytest.approx(0.1, rel=1e-5)


def test_a_shut_valve_passes_nothing(water, parts):
    assert parts(water(cv=100, opening=0, outlet_pressure="220 kPa"))["pipe"]["mm_per_year"] == 0


def test_gas_needs_the_cv_of_the_standards_example_and_expands_downstream(gas, run):
    result = run(gas(cv="100 Kv", outlet_pressure="310 kPa"))
    # The standard rounds the constant of its gas equation to 24.6, which is 0.2 % off its others.
    assert result.summary["valves"][0]["opening"] == pytest.approx(62.652, rel=3e-3)
    before, after = result.results["steps/gas_density"][:, 0]
    assert after / before == pytest.approx(310 / 680)
    before, after = (part["mm_per_year"] for part in result.summary["components"])
    assert after / before == pytest.approx((680 / 310) ** 2)


def test_choked_gas_flows_no_faster_at_a_lower_outlet_pressure(gas, valve):
    low, lower = (valve(gas(cv=70, opening=80, outlet_pressure=p)) for p in ("2 bar", "1 bar"))
    assert low["choked"] and low["gas_flow"] == pytest.approx(lower["gas_flow"])


def test_a_mixture_needs_the_cv_of_the_homogeneous_formula(study, valve):
    study["fluid"] |= {"pressure": "100 bar", "heat_capacity_ratio": 1.4}
    keys = {"cv": 20000, "outlet_pressure": "70 bar", "choked_pressure_ratio": 0.5}
    study["component"][0]["valve"] = keys
    specific_volume = 200 / 260 / 800 + 60 / 260 / (80 * 0.8**2)
    assert valve(study)["cv"] == pytest.approx(
        260 * 3600 / 27.3 * (specific_volume / 30) ** 0.5, 2e-3
    )


def test_a_tabulated_curve_is_met_at_its_points_and_inverted_between_them(water, valve):
    curve = {"opening": [10, 40, 70, 100], "cv": [5, 60, 164.995, 400], "unit": "Kv"}
    drop = {"curve": curve, "outlet_pressure": "220 kPa"}
    assert valve(water(**drop, opening=70))["liquid_flow"] == pytest.approx(0.1, rel=1e-5)
    between = valve(water(**drop, opening=55))["liquid_flow"]
    assert 0.1 * 60 / 165 < between < 0.1
    assert valve(water(flow=between, **drop))["opening"] == pytest.approx(55)


def test_the_opening_can_follow_a_profile(water, run):
    study = water(cv="329.99 Kv", outlet_pressure="220 kPa")
    time = {"column": "t", "unit": "year"}
    table = {"t": [0, 1, 2], "h": [50, 0, 100]}
    study["component"][0]["profile"] = {"table": table, "time": time, "opening": "h"}
    assert run(study).results["steps/liquid_flow"][0] == pytest.approx([0.1, 0, 0.2], rel=1e-5)


def test_two_valves_cannot_both_set_one_flow(water, pipe, refusal):
    study = water(cv=100, opening=50, outlet_pressure="4 bar")
    second = {"cv": 100, "opening": 50, "outlet_pressure": "2 bar"}
    study["component"].append(pipe("second", ["pipe"], valve=second))
    assert "'second' has an opening and an outlet pressure" in refusal(study)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"outlet_pressure": "7 bar"}, "(7 bar) is not below the inlet pressure (6.8 bar)"),
        ({"cv": 100, "opening": 50, "outlet_pressure": "7 bar"}, "not below the inlet pressure"),
        ({"cv": 100, "opening": 50}, "needs a Cv of at least 165.1, but the valve has 50"),
        ({"cv": 100, "outlet_pressure": "220 kPa"}, "at least 190.8, but the valve has 100"),
        ({"curve": {"opening": [20, 80], "cv": [100, 900]}, "opening": 90}, "outside its Cv curve"),
        ({"curve": {"opening": [20, 80], "cv": [100, 90]}, "opening": 50}, "nor fall as the valve"),
        ({"curve": {"opening": [0, 1], "cv": [0, 90]}, "opening": 0.5}, "in percent"),
        ({"curve": {"opening": [0, 100], "cv": [90]}, "opening": 50}, "as many values"),
        ({"cv": 100}, "needs an opening, an outlet_pressure, or both"),
        ({"opening": 50}, "is required with an opening"),
        ({"outlet_pressure": 5}, "A plain number is in Pa"),
    ],
)
def test_an_impossible_valve_is_refused_by_name(water, refusal, keys, message):
    found = refusal(water(**keys))
    assert found.startswith("component[1].valve") and "in 'pipe'" in found and message in found


def test_gas_is_refused_without_the_valves_choked_pressure_ratio(gas, refusal):
    study = gas(cv=100, opening=80, choked_pressure_ratio=None)
    assert "choked_pressure_ratio: in 'pipe': is required" in refusal(study)


def reference(shared, phase):
    with open(shared / "reference" / f"iec60534_{phase}.csv") as file:
        rows = list(csv.DictReader(file))
    return [
        {key: x == "True" if key == "choked" else float(x) for key, x in r.items()} for r in rows
    ]


def agrees(found, row, tolerance):
    assert found["cv"] / 1.15609923 == pytest.approx(row["Kv_m3_per_h"], rel=tolerance)
    assert found["choked"] == row["choked"]


def test_liquid_agrees_with_fluids(shared, water, valve):
    for row in reference(shared, "liquid"):
        keys = {"cv": 1e6, "outlet_pressure": row["P2_Pa"], "pressure_recovery": row["FL"]}
        study = water(flow=row["Q_m3_per_s"], **keys)
        study["fluid"] |= {"liquid_density": row["rho_kg_per_m3"], "pressure": row["P1_Pa"]}
        study["fluid"] |= {"vapour_pressure": row["Psat_Pa"], "critical_pressure": row["Pc_Pa"]}
        agrees(valve(study), row, 1e-6)


def test_gas_agrees_with_fluids(shared, gas, valve):
    for row in reference(shared, "gas"):
        keys = {"cv": 1e6, "outlet_pressure": row["P2_Pa"], "choked_pressure_ratio": row["xT"]}
        study = gas(flow=f"{row['Q_m3_per_s_at_0C_1atm']} Nm3/s", **keys)
        density = 101.325 * row["MW_g_per_mol"] / GAS_CONSTANT / 273.15
        study["fluid"] |= {"gas_density": f"{density} kg/Nm3", "pressure": row["P1_Pa"]}
        study["fluid"] |= {"temperature": row["T_K"], "compressibility": row["Z"]}
        study["fluid"]["heat_capacity_ratio"] = row["gamma"]
        agrees(valve(study), row, 2e-3)


def test_an_opening_that_looks_like_a_fraction_earns_a_warning(study, run):
    study["fluid"] |= {"pressure": "80 bara", "heat_capacity_ratio": 1.3}
    valve = {"cv": 200, "opening": 0.5, "outlet_pressure": "40 bara", "choked_pressure_ratio": 0.7}
    study["component"][0]["valve"] = valve
    assert any("never more than 1 % open" in warning for warning in run(study).warnings)
