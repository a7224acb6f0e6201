import numpy as np
import pytest

import wearcast as wc


def column(*cells, delimiter=";", beside="1"):
    return f"n{delimiter}x\n" + "".join(f'{beside}{delimiter}"{cell}"\n' for cell in cells)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1.234", "0.500"], [1.234, 0.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1 234,5", "1\u00a0234", "1\u202f234"], [1234.5, 1234, 1234]),
        (["1'234.5", "1’234"], [1234.5, 1234]),
        (["1,5E-3", "-,5", "+2"], [0.0015, -0.5, 2]),
        (["1.234E+03", "2.000E+00"], [1234, 2]),
        (["−1.5", "１２．５"], [-1.5, 12.5]),
        (["1,5 mm", "2mm", "0"], [1.5, 2, 0]),
        (["45 %", "Bad", "50 %"], [45, np.nan, 50]),
    ],
)
def test_numbers_as_people_write_them(table, cells, expected):
    np.testing.assert_array_equal(table(column(*cells)).numbers("x"), expected)


@pytest.mark.parametrize(("beside", "expected"), [("0,5", 1.234), ("0.5", 1234)])
def test_another_column_settles_the_decimal_mark(table, beside, expected):
    assert table(column("1,234", "750", beside=beside)).numbers("x")[0] == expected


def test_evidence_counts_from_the_last_row_and_from_rows_left_out(table):
    whole = table(column(*["1.234"] * 3000, "7,5"))
    assert whole.take(np.arange(len(whole)) < 2).numbers("x").tolist() == [1234, 1234]


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["1,234", "2,345"], ","),
        (["1,234", "2,345"], "\t"),
        (["1.234", "2.345"], ";"),
        (["1.000", "750"], "\t"),
        (["1,000", "750"], ";"),
    ],
)
def test_a_mark_in_doubt_is_refused_and_the_option_settles_it(table, cells, delimiter):
    text = column(*cells, delimiter=delimiter)
    with pytest.raises(wc.InputError, match=rf"row 2, column 'x': '{cells[0]}' .*--decimal"):
        table(text).numbers("x")
    both = sorted(table(text, decimal=mark).numbers("x")[0] for mark in ".,")
    assert both[1] == pytest.approx(1000 * both[0])


def test_between_commas_a_point_is_decimal(table):
    found = table(column("1.234", "750", delimiter=","))
    assert (found.numbers("x").tolist(), found.warnings) == ([1.234, 750], [])


def test_three_decimals_throughout_are_taken_as_such_with_a_warning(table):
    found = table(column("12.700", "12.654", delimiter="\t"))
    assert found.numbers("x").tolist() == [12.7, 12.654]
    assert "was read as a decimal" in found.warnings[0]


def test_asset_names_are_no_evidence_of_the_decimal_mark(read):
    with pytest.raises(wc.InputError, match="--decimal"):
        read("asset;hours;loss\n1.1;0;750\n1.1;1;1,234\n", asset="asset")


def test_both_marks_in_one_column_are_refused(table):
    with pytest.raises(wc.InputError, match=r"row 4.*'2,5' and '1.5' in row 2 have different"):
        table(column("1.5", "2", "2,5")).numbers("x")


def test_a_declared_mark_that_the_file_contradicts_is_refused(table):
    with pytest.raises(wc.InputError, match="'1,5' is not a number if the decimal mark is"):
        table(column("1,5"), decimal=".").numbers("x")


@pytest.mark.parametrize(
    "cell",
    ["1.2.3", "<0.1", "1O", "1_000", "0x10", "1e", "1-2", "12 34", "10²", "1/2", "3 mm", "1e999"],
)
def test_a_malformed_number_is_refused_by_its_place(table, cell):
    with pytest.raises(wc.InputError, match=r"wear\.csv, row 3, column 'x'"):
        table(column("1.5", cell, "2")).numbers("x")


def test_a_unit_beside_the_numbers_is_theirs(table):
    assert table(column("1 in", "2 in")).numbers("x", "mm") == pytest.approx([25.4, 50.8])
    assert table(column("1 in", "2 in", "3 in", "127 mm")).numbers("x")[3] == pytest.approx(5)


@pytest.mark.parametrize(
    "text", ["t,dP [mbar]\n0,50\n", "t,dP (mbar)\n0,50\n", "t,dP\ns,mbar\n0,50\n"]
)
def test_the_file_may_state_the_unit(table, text):
    assert table(text).numbers("dp", "Pa") == pytest.approx([5000])


def test_a_remark_in_a_header_is_no_unit(table):
    assert table("t,Loss (top)\n0,1\n").unit("loss") is None


def test_a_unit_that_is_not_known_is_never_taken_for_si(table):
    for header in ("P [kgf/qcm]", "P (kg/qcm)"):
        with pytest.raises(wc.InputError, match=r"column 'P .*not a known unit.*Declare"):
            table(f"t,{header}\n0,1\n").numbers("P", "Pa")


def test_a_declared_unit_overrides_the_files_with_a_warning(read):
    text = "hours,P [bar]\n0,1\n1,2\n"
    assert (
        "read in psi, as declared" in read(text, value={"column": "P", "unit": "psi"}).warnings[0]
    )
    assert read(text, value={"column": "P", "unit": "barg"}).warnings == ()


@pytest.mark.parametrize(
    ("unit", "to", "values", "doubt"),
    [
        ("bar", "Pa", [1450, 1500, 1380], "such as psi"),
        ("barg", "Pa", [0, 0, 0, 870, 900], "such as psi"),
        ("bar", "Pa", [100, 104, 95], None),
        ("psi", "Pa", [1450, 1500, 1380], None),
        ("%", "%", [0, 0.25, 0.8, 1], "fractions of 1"),
        ("%", "", [0, 25, 80], None),
        ("°C", "K", [350, 355], "another scale"),
        ("K", "K", [77, 82], "another scale"),
        ("°F", "K", [350, 355], None),
    ],
)
def test_values_that_are_implausible_in_their_unit_get_a_warning(table, unit, to, values, doubt):
    found = table(f"t,x [{unit}]\n" + "".join(f"0,{value}\n" for value in values))
    found.numbers("x", to)
    assert [doubt in warning for warning in found.warnings] == ([True] if doubt else [])
