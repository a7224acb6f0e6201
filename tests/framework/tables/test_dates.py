import datetime

import numpy as np
import pytest

import wearcast as wc


@pytest.fixture
def dates(table):
    def parse(*cells, header="date", **options):
        text = f"{header};x\n" + "".join(f"{cell};1\n" for cell in cells)
        found = table(text, **options)
        return [
            str(t).removesuffix(".000000").removesuffix("T00:00:00") for t in found.times(header)
        ]

    return parse


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-17", "2024/3/17", "2024.03.17", "20240317", "17/03/2024", "3/17/2024", "3/17/24",
        "17.03.24", "17. 3. 2024", "17-03-2024", "17-Mar-24", "17MAR2024", "March 17, 2024",
        "Sunday, 17th of March 2024", "2024-Mar-17", "17. März 2024", "17. Mrz. 24", "17 mars 2024",
        "dim. 17 mars 2024", "17 de marzo de 2024", "17 marzo 2024", "17 de março de 2024",
        "17 mrt 2024", "søndag 17. marts 2024", "17 marca 2024", "45368",
        "2024年3月17日", "2024년 3월 17일", "17.03.2024 г.", "17.03.2024 r.", "Sun 3/17/2024",
        "'17/03/2024", "17032024", "3172024",
    ],
)  # fmt: skip
def test_one_day_in_many_spellings(dates, cell):
    assert dates(cell) == ["2024-03-17"]


@pytest.mark.parametrize(
    "months",
    [
        "Jan Feb Mar Apr May Jun Jul Aug Sept Oct Nov Dec",
        "Jän Feb Mär Apr Mai Juni Juli Aug Sep Okt Nov Dez",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "jan. feb. mar. apr. mai jun. jul. aug. sep. okt. nov. des.",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    ],
)
def test_month_names(dates, months):
    expected = [f"2023-{month:02}-05" for month in range(1, 13)]
    assert dates(*(f"5 {name} 2023" for name in months.split())) == expected


@pytest.mark.parametrize(
    ("cell", "utc"),
    [
        ("2024-03-17 14:30", "2024-03-17T14:30:00"),
        ("2024-03-17T14:30:05.25Z", "2024-03-17T14:30:05.250000"),
        ("2024-03-17T00:30:00+01:00", "2024-03-16T23:30:00"),
        ("2024-03-17 14:30:00 -0330", "2024-03-17T18:00:00"),
        ("2024-03-17 14:30 UTC+2", "2024-03-17T12:30:00"),
        ("17.03.2024 14:30:00,5 CET", "2024-03-17T13:30:00.500000"),
        ("17.03.2024 14.30.00", "2024-03-17T14:30:00"),
        ("3/17/2024 12:05 AM", "2024-03-17T00:05:00"),
        ("3/17/2024 12:05:00 pm", "2024-03-17T12:05:00"),
        ("17-Mar-24 2:30:00\u202fPM", "2024-03-17T14:30:00"),
        ("2024-03-17 24:00", "2024-03-18"),
        ("45368,75", "2024-03-17T18:00:00"),
        ("1710633600", "2024-03-17"),
        ("1710633600000000000", "2024-03-17"),
        ("20240317143005", "2024-03-17T14:30:05"),
        ("20240317T143005Z", "2024-03-17T14:30:05"),
        ("17.03.2024 kl. 14.30", "2024-03-17T14:30:00"),
        ("17/03/2024 à 14h30", "2024-03-17T14:30:00"),
        ("17/03/2024 2:30:00 p. m.", "2024-03-17T14:30:00"),
        ("2024/3/17 下午 2:30:00", "2024-03-17T14:30:00"),
        ("17-MAR-24 02.30.00.000000 PM", "2024-03-17T14:30:00"),
        ("Sun Mar 17 14:30:00 UTC 2024", "2024-03-17T14:30:00"),
        ("2024-03-17 14:30 AWST", "2024-03-17T06:30:00"),
        ("2024-03", "2024-03-01"),
        ("Mar 2024", "2024-03-01"),
    ],
)
def test_times_of_day_and_zones(dates, cell, utc):
    assert dates(cell) == [utc]


@pytest.mark.parametrize(
    "cells",
    [
        ("Oct-23", "Jan-24"), ("okt. 23", "jan. 24"), ("10-2023", "01-2024"), ("202310", "202401"),
        ("10.2023", "01.2024"), ("2023.10", "2024.01"), ("Q4 2023", "2024-Q1"),
    ],
)  # fmt: skip
def test_months_and_quarters_are_dates_not_ages(read, cells):
    paths = read("Month,Loss\n{},1\nNo Data,2\n{},3\n".format(*cells))
    assert (paths.origin[0], paths.time.tolist()) == (np.datetime64("2023-10-01"), [0, 92])
    assert "is 2023-10-01" in paths.warnings[0] or "is 2024-01-01" in paths.warnings[0]


@pytest.mark.parametrize(
    ("header", "ages"), [("Date", [2021.5, 2022.25]), ("Cycles", [202101, 202102])]
)
def test_ages_that_resemble_months_stay_ages(read, header, ages):
    assert read(f"{header},Loss\n{ages[0]},1\n{ages[1]},2\n").time.tolist() == ages


def test_digits_run_together_in_an_order_in_doubt_ask_for_it(dates):
    with pytest.raises(wc.InputError, match=r"DDMMYYYY or .*MMDDYYYY.*--day-first"):
        dates("01022024", "01032024")
    assert dates("01022024", "01032024", day_first=False) == ["2024-01-02", "2024-01-03"]


def test_a_zone_name_with_several_meanings_gets_a_warning(read):
    paths = read("Date,Loss\n2024-01-01 00:00 CST,1\n2024-07-01 01:00 CDT,2\n")
    assert paths.time.tolist() == [0, 182]
    assert "CST was taken as UTC-6" in paths.warnings[0]


def test_one_date_settles_the_order_of_all(dates):
    assert dates("01/02/2024", "13/02/2024")[0] == "2024-02-01"
    assert dates("01/02/2024", "02/13/2024")[0] == "2024-01-02"


def test_another_column_settles_the_order(table):
    found = table("installed,date,x\n25/12/2020,01/02/2024,1\n")
    assert found.times("date")[0] == np.datetime64("2024-02-01")


def test_an_order_in_doubt_is_refused_and_the_option_settles_it(dates):
    cells = "01/01/2024", "01/02/2024", "01/03/2024"
    with pytest.raises(wc.InputError, match=r"row 3, column 'date': '01/02/2024'.*--day-first"):
        dates(*cells)
    assert dates(*cells, day_first=True)[2] == "2024-03-01"
    assert dates(*cells, day_first=False)[2] == "2024-01-03"


def test_dates_with_dots_are_day_first_with_a_warning(table):
    found = table("date;x\n08.07.2021;1\n")
    assert found.times("date")[0] == np.datetime64("2021-07-08")
    assert "read day first" in found.warnings[0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/01/2024", "01/14/2024"], "row 3.*different orders"),
        (["2024-01-01", "2024-02-30"], "row 3.*'2024-02-30' is not a date"),
        (["2024-01-01", "0024-02-03"], "row 3.*year .* is out of range"),
        (["2024-01-01", "2204-03-15"], "row 3.*year of '2204-03-15' is out of range"),
        (["13.01.2024", "15.03.1024"], "row 3.*year .* is out of range"),
        (["2024-01-01", "2024-01-02 25:00"], "row 3.*'25:00' is not a time of day"),
        (["2024-01-01", "2024-01-02 10:00 IST"], "row 3.*is not a time of day"),
        (["2024-01-01", "5 jui 2024"], "row 3.*is not a date"),
        (["2024-01-01", "Jan-24"], "row 3.*is not a date"),
        (["24/01/05", "24/02/20", "24/03/15"], "may start or end with the year"),
        (["Thu. 01/02/2024"], "--day-first"),
        (["Jan-05", "Jan-19", "Feb-02"], "row 2.*nor a date"),
        (["240105", "240220"], "YYMMDD or .*DDMMYY"),
        (["10:00", "11:00"], "time of day, with no column of dates"),
    ],
)
def test_a_doubtful_date_is_refused(dates, cells, message):
    with pytest.raises(wc.InputError, match=message):
        dates(*cells)


def test_a_declared_order_that_the_file_contradicts_is_refused(dates):
    with pytest.raises(wc.InputError, match="not a date if the month comes first"):
        dates("13/01/2024", day_first=False)


def test_status_text_among_dates_is_a_gap(dates):
    assert dates("2024-03-17", "No Data", "", "45369") == ["2024-03-17", "NaT", "NaT", "2024-03-18"]


def test_a_mix_of_times_with_and_without_a_zone_is_reported(table):
    found = table("date,x\n2024-01-01 10:00Z,1\n2024-01-01 11:00,2\n")
    found.times("date")
    assert "only some times have a zone" in found.warnings[0]


@pytest.mark.parametrize("asked", ["Date", "Time"])
def test_a_date_joins_the_time_of_day_beside_it(table, asked):
    found = table("Date,Time,x\n2021-07-08,23:59:59,1\n2021-07-09,00:00:01,2\n")
    assert np.diff(found.times(asked))[0] == np.timedelta64(2, "s")


def test_a_duration_beside_a_date_is_not_its_time_of_day(table):
    found = table("Date,On stream,x\n2021-07-08,12:30,1\n")
    assert found.times("Date")[0] == np.datetime64("2021-07-08")


def test_serial_numbers_are_dates_only_if_the_header_or_the_option_says_so(read):
    body = ",loss\n45292,1\n45302,2\n"
    assert read(f"Dato{body}").time.tolist() == [0, 10]
    assert read(f"Month{body}").time.tolist() == [0, 10]
    hours = read(f"Hours{body}")
    assert (hours.time[0], hours.warnings) == (45292, ())
    doubtful = read(f"Time{body}")
    assert doubtful.time[0] == 45292 and "--serial-dates" in doubtful.warnings[0]
    settled = read(f"Time{body}", serial_dates=True)
    assert (settled.origin[0], settled.warnings) == (np.datetime64("2024-01-01"), ())
    assert read(f"Date{body}", serial_dates=False).time[0] == 45292


def test_dates_that_a_spreadsheet_has_half_converted_are_refused(write_xlsx, tmp_path):
    # 05/01, 20/01 and 04/02, opened under an American locale
    cells = [datetime.date(2024, 5, 1), "20/01/2024", datetime.date(2024, 4, 2)]
    rows = [["date", "loss"], *([cell, i] for i, cell in enumerate(cells))]
    with pytest.raises(wc.InputError, match="may have swapped their day and month"):
        wc.read_paths(write_xlsx(tmp_path / "wear.xlsx", {"Data": rows}))
