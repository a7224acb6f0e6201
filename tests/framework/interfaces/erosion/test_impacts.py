import math

import pandas as pd
import pytest

import wearcast as wc

# Finnie's law removes 7.8125e-8 m3 for a kilogram at 50 m/s and 30 degrees: this is 1 g/s on 1 cm2.
ONE = 7.8125e-8 * 1e-3 / 1e-4 * 1e3 * 365.25 * 86400
FILE = "Cell,Speed,Angle,sand_rate\na,50,30,0.001\nb,100,30,0.001\na,50,30,0.002\n"
COLUMNS = {"impact_velocity": "Speed", "impact_angle": {"column": "Angle", "unit": "deg"}}


@pytest.fixture
def law():
    return wc.erosion("impact-finnie", flow_stress="2 GPa", cutting_fraction=1)


def from_file(law, folder, text=FILE, **changes):
    (folder / "impacts.csv").write_text(text)
    arguments = {"face": "Cell", "columns": COLUMNS, "conditions": {"face_area": "1 cm2"}}
    return wc.wall_loss(law, folder / "impacts.csv", **arguments | changes)


def test_impacts_add_up_on_each_face_and_the_worst_comes_first(law, tmp_path):
    loss = from_file(law, tmp_path)
    assert loss.faces.tolist() == ["b", "a"]
    assert loss.impacts.tolist() == [1, 2]
    assert loss.mm_per_year == pytest.approx([4 * ONE, 3 * ONE])
    assert loss.rows.mm_per_year == pytest.approx([ONE, 4 * ONE, 2 * ONE])


def test_a_data_frame_with_the_conditions_own_names_needs_no_more(law):
    table = {"face": [7, 7], "impact_velocity": 50, "impact_angle": math.pi / 6}
    loss = wc.wall_loss(law, pd.DataFrame(table | {"sand_rate": 1e-3, "face_area": 1e-4}))
    assert loss.faces.tolist() == ["7"]
    assert loss.mm_per_year == pytest.approx([2 * ONE])


def test_range_warnings_travel_with_the_result(tmp_path):
    loss = from_file(
        wc.erosion("impact-dnv", material="duplex"), tmp_path, FILE.replace("100", "300")
    )
    assert "impact_velocity is outside" in loss.warnings[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"columns": COLUMNS | {"impact_angle": "Angle"}}, r"2, column 'Angle'.*is in rad"),
        ({"text": FILE.replace("100", "-100")}, r"3, column 'Speed'.*at least 0"),
        ({"text": FILE.replace("100", "")}, "3, column 'Speed'"),
        ({"text": FILE.replace("b,", ",")}, "3, column 'Cell'"),
        ({"columns": {"impact_speed": "Speed"}}, "columns.impact_speed: unknown condition"),
        ({"conditions": {}}, "needs face_area"),
        ({"conditions": {"impact_velocity": 5}}, "only once"),
        ({"face": "Face"}, "no column 'Face'"),
    ],
)
def test_a_fault_is_refused_by_its_place(law, tmp_path, changes, message):
    with pytest.raises(wc.InputError, match=message):
        from_file(law, tmp_path, **changes)
