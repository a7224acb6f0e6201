"""Files with several habits at once, each of which holds the same four readings."""

import datetime

import pytest

import wearcast as wc

DAYS = datetime.date(2023, 1, 15), datetime.date(2023, 1, 25)
LONG = (
    "Asset,Date,Loss\n007,2023-01-15,0.1\n007,2023-01-25,0.4\n"
    "012,2023-01-15,0.2\n012,2023-01-25,0.6\n"
)


def readings(paths):
    return paths.time.tolist(), paths.value.tolist()


def assert_clean(paths, names=("007", "012")):
    assert (paths.assets, *readings(paths)) == (names, [0, 10, 0, 10], [0.1, 0.4, 0.2, 0.6])


@pytest.mark.parametrize(
    "foot",
    [
        "Average,,0.3\nStd Dev,,0.2\nMax loss,,0.6\n",
        "\nExported by,J. Smith,\nExported on,2023-06-12,\nPage 1 of 1\n",
        "Report date:,2023-06-12 10:00\nRecords:,4\n",
        "Total,,1.3\nDate,2023-06-12,\n",
        "012,2023-02-01,[-11059] No Good Data For Calculation\n012,2023-02-02,#¡DIV/0!\n",
    ],
)
def test_what_stands_under_the_readings_is_no_asset(read, foot):
    paths = read(LONG + foot)
    assert_clean(paths)
    assert len(paths.warnings) == 1 and paths.warnings[0].startswith("Left out")


def test_a_last_asset_with_only_a_gap_is_no_note(read):
    assert read(LONG + "North,2023-01-15,Bad\n").assets == ("007", "012", "North")


def test_a_french_report_with_the_initials_of_its_inspectors(save):
    text = (
        "Contrôle;;;\nÉdité le 12/06/2023;;;\n;;;\nRepère;Date;Perte (mm);Visa\n"
        "007;15/01/2023;0,1;JP\n007;25/01/2023;0,4;MD\n012;15/01/2023;0,2;JP\n"
        "012;25/01/2023;0,6;MD\nMoyenne;;0,3;\nÉcart type;;0,2;\n"
    )
    assert_clean(wc.read_paths(save(text, encoding="cp1252")))


def test_a_name_in_its_first_row_only_holds_for_the_rows_below(read):
    paths = read(
        LONG.replace("007,2023-01-25", ",2023-01-25").replace("012,2023-01-25", ",2023-01-25")
    )
    assert_clean(paths)
    assert "took the name above" in paths.warnings[0]


def test_details_above_a_workbooks_table_are_not_its_header(write_xlsx, tmp_path):
    rows = [["Report date", DAYS[1], "Rev", 2], [], ["Tag", "Date", "Loss"], ["", "", "mm"]]
    rows += zip(["007", "007", "012", "012"], DAYS * 2, [0.1, 0.4, 0.2, 0.6], strict=True)
    assert_clean(wc.read_paths(write_xlsx(tmp_path / "wear.xlsx", {"Data": rows})))


def test_the_row_above_like_headers_names_the_assets(read):
    paths = read(",P1,P2\nDate,Loss [mm],Loss [mm]\n2023-01-15,0.1,0.2\n2023-01-25,0.4,0.6\n")
    assert_clean(paths, ("P1", "P2"))
    assert paths.source["value_unit"] == "mm"


@pytest.mark.parametrize("other", ["Avg loss", "Well mean", "Well temp", "Well 1 status", "Days"])
def test_a_column_beside_those_of_the_assets_is_none_of_them(read, other):
    text = f"Date,Well 1,Well 2,{other}\n2023-01-15,0.1,0.2,5\n2023-01-25,0.4,0.6,7\n"
    paths = read(text, time="Date")
    assert_clean(paths, ("Well 1", "Well 2"))
    assert f"not read as assets: {other!r}" in paths.warnings[0]


def test_assets_may_have_the_names_of_symbols_for_time(read):
    assert_clean(read("Date,T1,H1\n2023-01-15,0.1,0.2\n2023-01-25,0.4,0.6\n"), ("T1", "H1"))


def test_a_tag_is_never_read_at_the_times_of_another(read):
    text = "Time,P1,Time,P2\n2023-01-15,0.1,2023-01-15,0.2\n2023-01-25,0.4,2023-01-{},0.6\n"
    assert_clean(read(text.format(25), time="Time #1"), ("P1", "P2"))
    with pytest.raises(wc.InputError, match="times in 'Time #2' are not those in 'Time'"):
        read(text.format(28), time="Time #1")


@pytest.mark.parametrize("level", ["Leak rate", "Minimum thickness"])
def test_a_likely_reading_is_not_passed_over_for_another_column(read, level):
    with pytest.raises(wc.InputError, match=f"'{level}', 'Opening'.*--value"):
        read(f"Date,{level},Opening\n2023-01-15,0.1,20\n2023-01-25,0.4,30\n")


def test_one_name_on_two_sites_gets_a_warning(read):
    rows = [
        f"L{day % 2},{point},2023-01-{day},{day}\n" for point in (1, 2) for day in range(11, 17)
    ]
    (warning,) = read("Site,CML,Date,Loss\n" + "".join(rows)).warnings
    assert "rows of '1' differ in 'Site'" in warning


def test_lakhs_are_thousands(read):
    assert read('Cycles,Loss\n"50,000",1\n"1,25,000",2\n').time.tolist() == [50_000, 125_000]


@pytest.mark.parametrize(("typed", "asked"), [("101.0000", 101), ("101.0000", "101"), ("007", 7)])
def test_a_name_asked_for_as_a_number_is_offered_as_it_was_typed(read, typed, asked):
    with pytest.raises(wc.OptionError, match=f"Did you mean '{typed}'"):
        read(LONG.replace("007", typed), assets=[asked])


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Year,Month,Loss\n2022,Dec,1\n2023,Feb,2\n", 62),
        ("Tag,Year,Month,Loss\n1,2022,12,1\n1,2023,2,2\n", 62),
        ("Tag;Monat;Jahr;Abtrag\n1;12;2022;1\n3;2;2023;2\n", 64),
    ],
)
def test_years_months_and_days_in_columns_of_their_own_are_dates(read, text, days):
    paths = read(text)
    assert readings(paths) == ([0, days], [1, 2])
    assert "joined into dates" in paths.warnings[0]


def test_ages_in_years_and_in_months_are_not_joined(read):
    assert read("Year,Month,Loss\n1,12,1\n2,24,2\n", time="Month").time.tolist() == [12, 24]


@pytest.mark.parametrize(
    ("head", "days"), [("Date (dd/mm/yyyy),Loss", 28), ("Date,Loss\nMM/DD/YYYY,mm", 1)]
)
def test_a_header_that_states_the_order_of_day_and_month_settles_it(read, head, days):
    assert read(f"{head}\n01/02/2023,1\n01/03/2023,2\n").time.tolist() == [0, days]


def test_dates_that_are_in_order_only_with_the_year_first_are_not_read_day_first(read):
    with pytest.raises(wc.InputError, match="may start or end with the year"):
        read("Date,Loss\n15-01-15,1\n18-07-19,2\n21-02-21,3\n23-05-17,4\n")


def test_thousands_with_dots_between_commas_ask_for_the_decimal_mark(read):
    text = "Hours,Loss\n500,1\n1.500,2\n3.000,3\n"
    with pytest.raises(wc.InputError, match="--decimal"):
        read(text)
    assert read(text, decimal=",").time.tolist() == [500, 1500, 3000]


def test_numbered_assets_beside_a_blank_corner(read):
    assert_clean(read(",007,012\n2023-01-15,0.1,0.2\n2023-01-25,0.4,0.6\n"))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("Loss", "Loss [%]", "Are they fractions of 1?"),
        ("012,2023-01-15", "012,1970-01-01", "row 4, column 'Date' is 1970-01-01"),
        ("007,2023-01-25", "7,2023-01-25", "'007' and '7' differ only in"),
    ],
)
def test_what_a_spreadsheet_may_have_changed_gets_a_warning(read, old, new, warning):
    assert warning in read(LONG.replace(old, new)).warnings[0]


def test_psi_under_a_heading_of_bar_gets_a_warning(read):
    assert "psi" in read("Hours,dP [bar]\n0,900\n10,950\n").warnings[0]


def test_lines_that_a_spreadsheet_has_saved_as_one_cell_each(read):
    lines = LONG.replace("007", '""007""').split()
    assert_clean(read("".join(f'"{line}"\r\n' for line in lines)))


def test_a_name_that_ends_like_a_date_is_no_date(table):
    assert table("Where,Loss\nWell 1.2.21,1\nWell 1.3.21,2\n").kind("Where") == "text"
