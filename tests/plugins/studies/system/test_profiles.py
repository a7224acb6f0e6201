import pytest

import wearcast as wc


@pytest.fixture
def profiled(study, tmp_path):
    def build(text, constants=None, **columns):
        (tmp_path / "profile.csv").write_text(text)
        profile = {"file": str(tmp_path / "profile.csv"), "time": "t", **columns}
        constants = {"liquid_flow": 1} if constants is None else constants
        return study | {"source": [{"name": "well", **constants, "profile": profile}]}

    return build


SAND = "t [year],sand [g/s]\n0,10\n4,0\n6,30\n"


def test_each_row_holds_until_the_next_and_the_last_goes_on(profiled, run):
    result = run(profiled(SAND, sand_rate="sand") | {"horizon": "10 year"})
    pipe = result.summary["components"][0]
    assert pipe["life_years"] == pytest.approx(6 + (10 - 4) / 3)
    assert (pipe["mm_per_year"], pipe["peak_mm_per_year"]) == pytest.approx((1.6, 3))
    assert result.results["wall/thickness"][0] == pytest.approx([10, 6, 6, -6])
    assert (
        "The profile of 'well' ends in year 6; its last row holds after that."
        not in result.warnings
    )
    assert any("ends in year 6" in text for text in run(profiled(SAND, sand_rate="sand")).warnings)


def test_rows_may_be_in_any_order_and_any_unit_of_time(profiled, parts):
    study = profiled("t [month],sand [g/s]\n72,30\n0,10\n48,0\n", sand_rate="sand")
    assert parts(study)["pipe"]["life_years"] == pytest.approx(8)


def test_a_well_that_is_shut_for_good_wears_no_further(profiled, parts):
    pipe = parts(profiled("t [year],sand [g/s]\n0,10\n4,0\n", sand_rate="sand"))["pipe"]
    assert (pipe["status"], pipe["life_years"]) == ("no-trend", None)


def test_wells_in_one_table_share_a_calendar_and_a_late_one_is_shut_till_then(profiled, pipe, run):
    text = "well,t,q [m3/s]\nwell,2030-01-01,1\nlate,2034-01-01,1\nwell,2036-01-01,1\n"
    study = profiled(text, {"sand_rate": 0.01}, liquid_flow="q", asset="well")
    study["source"].append(study["source"][0] | {"name": "late"})
    study["component"] = [pipe(inlets=["well", "late"])]
    result = run(study)
    assert result.summary["first_failure"]["life_years"] == pytest.approx(4 + 6 / 8)
    assert (
        wc.minor_warning("The profile of 'late' begins in year 4; till then it is shut.")
        in result.warnings
    )


def test_a_components_profile_gives_an_outside_models_condition(study, parts):
    table = {"t": [0, 2], "film": [1, 4]}
    columns = {"time": {"column": "t", "unit": "year"}, "biofilm": {"column": "film", "unit": "mm"}}
    study["component"][0] |= {"mechanisms": ["microbes"], "profile": {"table": table, **columns}}
    assert parts(study)["pipe"]["life_years"] == pytest.approx(4)


def test_oil_and_water_columns_add_up(profiled, parts):
    text = "t [year],oil [Sm3/s],water [Sm3/h]\n0,0.3,1800\n"
    constants = {"sand_rate": 0.01, "formation_volume_factor": 1.25}
    study = profiled(text, constants, liquid_flow=["oil", "water"])
    assert parts(study)["pipe"]["mm_per_year"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("flow", "pressure", "expected"),
    [
        ("100 m3/s", "100 bara", 100),
        ("100 Sm3/s", "100 bara", 100 * 1.01325 / 100 * 350 / 288.15 * 0.9),
        ("100 Sm3/s", "100 barg", 100 * 1.01325 / 101.01325 * 350 / 288.15 * 0.9),
        ("100 Nm3/s", "100 bara", 100 * 1.01325 / 100 * 350 / 273.15 * 0.9),
    ],
)
def test_the_unit_tells_standard_from_line_conditions(study, run, flow, pressure, expected):
    study["fluid"] |= {"temperature": 350, "compressibility": 0.9, "gas_density": "0.8 kg/Sm3"}
    study["source"][0] |= {"gas_flow": flow, "pressure": pressure}
    results = run(study).results
    assert results["steps/gas_flow"].item() == pytest.approx(expected)
    if "Sm3" in flow:
        assert results["steps/gas_density"].item() * expected == pytest.approx(80)


def test_a_standard_flow_expands_as_the_profiles_pressure_falls(profiled, run):
    text = "t [year],gas [Sm3/s],p [bara]\n0,100,101.325\n1,100,50.6625\n"
    study = profiled(
        text, {"sand_rate": 0.01, "temperature": "15 degC"}, gas_flow="gas", pressure="p"
    )
    assert run(study).results["steps/velocity"][0] == pytest.approx([10, 20])


def test_a_standard_density_that_is_given_as_a_line_density_is_flagged(study, run):
    study["fluid"] |= {"gas_density": "0.8 kg/m3", "pressure": "90 bar", "temperature": 330}
    assert any("gas density of 'well' does not fit" in text for text in run(study).warnings)


def test_a_blank_cell_keeps_the_value_before_it_with_a_warning(profiled, run):
    result = run(profiled("t [year],sand [g/s]\n0,10\n4,\n6,10\n", sand_rate="sand"))
    assert result.summary["first_failure"]["life_years"] == pytest.approx(10)
    assert "row 3, column 'sand [g/s]' is blank" in result.warnings[0]


def test_a_blank_time_and_a_blank_first_value_are_gaps(profiled, run):
    result = run(profiled("t [year],sand [g/s]\n0,No Data\n,99\n4,10\n9,10\n", sand_rate="sand"))
    assert result.summary["first_failure"]["life_years"] == pytest.approx(10)
    assert "1 row without a time, the first at profile.csv, row 3" in result.warnings[0]
    assert "row 2, column 'sand [g/s]' is blank" in result.warnings[1]
    assert "holds from the start" in result.warnings[1]


def test_a_stored_run_is_run_again_without_its_file(profiled, run, tmp_path):
    first = run(profiled(SAND, sand_rate="sand"), out=tmp_path / "runs")
    (tmp_path / "profile.csv").unlink()
    assert run(wc.load_run(first.path)).summary == first.summary | {"run": None}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,sand [g/s]\n0,1\n", "profile.time: in 'well': needs a unit"),
        ("t [year],sand\n0,1\n", "profile.sand_rate: in 'well': its column needs a unit"),
        ("t [year],sand [bar]\n0,1\n", "profile.sand_rate: in 'well'"),
        ("t [year],sand [g/s]\n0,1\n1,-1\n", "row 3, column 'sand [g/s]': sand_rate must be at"),
        ("t [year],sand [g/s]\n0,1\n0,2\n", "row 3, column 't [year]': this time comes twice"),
        ("t [year],sand [g/s]\n0,\n1,Bad\n", "no row has a value"),
        ("t [year],sand [g/s]\n,1\nBad,2\n", "no row has a time"),
        ("t [year],sand [g/s]\n2030,1\n", "For calendar years, give dates"),
        ("t [year],grit [g/s]\n0,1\n", "no column 'sand'"),
    ],
)
def test_a_fault_in_the_file_names_its_place(profiled, refusal, text, message):
    assert message in refusal(profiled(text, sand_rate="sand"))


def test_a_value_cannot_be_both_constant_and_in_the_profile(profiled, refusal):
    assert "is given as a constant too" in refusal(profiled(SAND, liquid_flow="sand"))


def test_a_record_that_ends_in_a_shut_in_warns_and_gives_its_first_date(profiled, run):
    text = "t,q [m3/s]\n2030-01-01,1\n2031-01-01,0\n"
    result = run(profiled(text, {"sand_rate": 0.01}, liquid_flow="q") | {"horizon": "1 year"})
    assert result.summary["time_zero"] == "2030-01-01"
    assert any("permanently shut in" in warning for warning in result.warnings)


@pytest.mark.parametrize(("slow", "outside"), [(0, []), (0.1, ["velocity"])])
def test_a_shut_in_leaves_no_validated_range_but_a_slow_flow_does(profiled, parts, slow, outside):
    text = f"t [year],q [m3/s]\n0,1\n1,{slow}\n2,1\n"
    study = profiled(text, {"sand_rate": 0.01, "particle_diameter": 2e-4}, liquid_flow="q")
    study["component"][0]["mechanisms"] = [{"model": "dnv-probe", "material": "duplex"}]
    assert parts(study)["pipe"]["mechanisms"][0]["outside"] == outside
