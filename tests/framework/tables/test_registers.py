"""The layouts of inspection registers."""

import datetime

import pytest

import wearcast as wc
from wearcast.tables import register_words

WALLS = {"A,1": (9.5, 9.1), "A,2": (7, 6.5), "B,1": (8.5, 8.25)}


def rows(form):
    return "".join(form.format(name, *walls) + "\n" for name, walls in WALLS.items())


LONG = "Circuit,CML,Date,Wall\n" + rows("{0},2016-01-01,{1}\n{0},2020-01-01,{2}")
ROWS = "\n" + rows("{},{},{}")


def readings(paths):
    return paths.assets, paths.time.tolist(), paths.value.tolist()


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "Circuit,CML,2016-01-01,2020-01-01" + ROWS,
        "Circuit,CML,2016,2020" + ROWS,
        "Survey of unit 4\n\nCircuit,CML,1 Jan 2016,1 Jan 2020" + ROWS,
        "Circuit,CML,Wall 2016 [mm],Wall 2020 [mm]" + ROWS,
        "Circuit,CML,WT_2016,WT_2020" + ROWS,
        "Circuit,CML,Wall (2016),Wall (2020)" + ROWS,
        "Circuit,CML,Last date,Previous date,Previous,Last\n"
        + rows("{},2020-01-01,2016-01-01,{},{}"),
        "Circuit,CML,Date 1,Wall 1,Date 2,Wall 2\n" + rows("{},2016-01-01,{},2020-01-01,{}"),
    ],
)
def test_every_layout_gives_the_same_readings(read, text):
    assert readings(read(text)) == (
        ("A / 1", "A / 2", "B / 1"),
        [0, 1461] * 3,
        [9.5, 9.1, 7, 6.5, 8.5, 8.25],
    )


def test_a_workbook_may_have_dates_across_the_top(write_xlsx, tmp_path):
    top = ["CML", datetime.date(2016, 1, 1), datetime.date(2020, 1, 1)]
    file = write_xlsx(tmp_path / "a.xlsx", {"a": [top, ["x", 9.5, 9.1], ["y", 8.5, 8.25]]})
    assert readings(wc.read_paths(file))[1:] == ([0, 1461] * 2, [9.5, 9.1, 8.5, 8.25])


def test_dates_across_the_top_may_need_their_order(read):
    text = "Circuit,CML,01/02/2016,01/02/2020" + ROWS
    with pytest.raises(wc.InputError, match=r"across the top.*day_first"):
        read(text)
    assert str(read(text, day_first=True).origin[0]).startswith("2016-02-01")


@pytest.mark.parametrize("asset", [["CML", "Circuit"], "CML / Circuit", "cml,circuit"])
def test_several_columns_name_an_asset(read, asset):
    assert read(LONG, asset=asset).assets == ("1 / A", "2 / A", "1 / B")


def test_rows_are_chosen_by_a_value(read):
    assert read(LONG, where={"Circuit": "b"}).value.tolist() == [8.5, 8.25]
    with pytest.raises(wc.InputError, match=r"where: no row .* 'C'.*'A', 'B'"):
        read(LONG, where={"Circuit": ["A", "C"]})


def test_the_nominal_wall_is_the_first_point(read):
    text = "Tag,Built,Date,Nominal [in],Wall [mm]\nS,2020-01-01,2021-01-01,0.5,12\n"
    paths = read(text, nominal="Nominal", in_service="Built")
    assert (paths.time.tolist(), paths.value.tolist()) == ([0, 366], pytest.approx([12.7, 12]))
    with pytest.raises(wc.InputError, match="needs in_service"):
        read(text, nominal="Nominal")


def test_a_limit_is_neither_the_time_nor_left_out_in_silence(read):
    with pytest.raises(wc.InputError, match="dates or ages"):
        read("Line,t-min,Thickness\nL,2,7.9\nL,3,7.1\n")
    (warning,) = read("Age,Wall,Required wall\n1,7.9,3\n2,7.1,3\n").warnings
    assert "'Required wall' looks like a limit" in warning
    assert read("t_min,Leak\n1,2\n2,3\n").time.tolist() == [1, 2]


def test_what_looks_like_a_limit():
    limits = ["t-min", "Tmin (mm)", "Min. wall", "Minimum thickness", "T req", "MAWT", "Limit"]
    others = ["Time [min]", "Time min", "Min measured wall", "Retirement date", "Min temp", "Wall"]
    assert list(filter(register_words.is_limit, limits + others)) == limits
