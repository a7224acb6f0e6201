"""Encodings, delimiters and what stands around a table."""

import os

import pytest

import wearcast as wc

ROWS = [("Åsgard 1", 0, 1.5), ("Åsgard 1", 100, 2.25), ("007", 0, 0.5), ("007", 100, 0.75)]
BODY = "".join(f"{name},{hours},{loss}\n" for name, hours, loss in ROWS)
CLEAN = f"asset,hours,loss\n{BODY}"


def rows(paths):
    names = [paths.assets[i] for i in paths.owner]
    return list(zip(names, paths.time.tolist(), paths.value.tolist(), strict=True))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(read, encoding, ending):
    assert rows(read(CLEAN.replace("\n", ending).encode(encoding))) == ROWS


def test_an_assumed_code_page_is_reported_with_a_word_to_check(read):
    paths = read(CLEAN.encode("cp1252"))
    assert paths.source["encoding"] == "cp1252"
    assert "'Åsgard'" in paths.warnings[0] and "--encoding" in paths.warnings[0]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Скважина", "cp1251"), ("阀门", "gbk"), ("バルブ", "cp932")]
)
def test_another_script_needs_its_code_page_named(read, name, encoding):
    data = CLEAN.replace("Åsgard 1", name).encode(encoding)
    with pytest.raises(wc.InputError, match=r"line 2.*--encoding"):
        read(data)
    assert read(data, encoding=encoding).assets == (name, "007")


def test_two_encodings_in_one_file_do_not_split_an_asset(read):
    with pytest.raises(wc.InputError, match="line 6: this is not UTF-8"):
        read(CLEAN.encode() + "Åsgard 1,200,3\n".encode("cp1252"))


@pytest.mark.parametrize("encoding", ["klingon", "rot13", "zlib", ""])
def test_an_encoding_that_is_none_is_refused(read, encoding):
    with pytest.raises(wc.OptionError, match=r"encoding: .* is not an encoding"):
        read(CLEAN, encoding=encoding)


SAME = {
    "semicolons": CLEAN.replace(",", ";"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace("Åsgard 1", '"Åsgard 1"').replace(",", "   "),
    "spaces and decimal commas": (
        CLEAN.replace("Åsgard 1", '"Åsgard 1"').replace(",", " ").replace(".", ",")
    ),
    "aligned columns": CLEAN.replace(",", "    "),
    "a space after each comma": CLEAN.replace(",", ", "),
    "a tab after each comma": CLEAN.replace(",", ",\t"),
    "quotes": '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "Excel's guard for zeros": CLEAN.replace("007", '="007"'),
    "a title": f"Wall loss, north field\n\n{CLEAN}",
    "a padded title": f"Inspection 2024,,\n,,\n{CLEAN}",
    "details of the export": f"Exported,2024-03-01\nRows,4\nFrom,2023-01-01,2024-01-01\n\n{CLEAN}",
    "comments": f"# by the rig, 2024\n{CLEAN}".replace("007,0", "# pause at 12\n007,0"),
    "a commented header": f"# {CLEAN}",
    "group names": f"Item,Reading,Reading\n{CLEAN}",
    "a row of units": f"asset,hours,loss\n,h,mm\n{BODY}",
    "bracketed units": f"asset,hours,loss\n[-],[h],[mm]\n{BODY}",
    "units in headers": f"Asset,Hours [h],Loss (mm)\n{BODY}",
    "another case and stray spaces": f" ASSET , Hours,LOSS \n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n,,\n   \n\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "a data frame's index": ",asset,hours,loss\n"
    + "".join(f"{i},{line}\n" for i, line in enumerate(BODY.splitlines())),
    "totals": f"{CLEAN}\nTotal,200,5\nAverage,50,1.25\nChecked on 3 March\n",
    "totals in German": f"{CLEAN}Summe:,,5\n",
    "subtotals": CLEAN.replace("007,0", "Åsgard 1 Total,100,3.75\n007,0") + "007 Total,100,1.25\n",
    "two files joined": CLEAN.replace("007,0", "asset,hours,loss\n007,0"),
    "an exact repeat": f"{CLEAN}007,100,0.750\n",
    "decomposed accents": CLEAN.replace("Å", "A\u030a", 1),
    "a no-break space and a NUL": CLEAN.replace(" 1,", "\u00a01\0,", 1),
    "the end-of-file mark of DOS": f"{CLEAN}\x1a",
    "a note with a line break": "asset,hours,loss,note\n"
    + BODY.replace("\n", ',"pitted,\nsee photo"\n'),
}


@pytest.mark.parametrize("form", SAME)
@pytest.mark.parametrize("columns", [{}, {"asset": "asset", "time": "hours", "value": "loss"}])
def test_an_ordinary_file_gives_what_a_clean_one_does(read, form, columns):
    assert rows(read(SAME[form], **columns)) == ROWS


def test_rows_come_in_any_order(read):
    backwards = "asset,hours,loss\n" + "\n".join(reversed(BODY.splitlines()))
    assert sorted(rows(read(backwards))) == sorted(ROWS)


def test_totals_that_are_left_out_are_reported(read):
    assert "3 rows of totals or notes" in read(SAME["totals"]).warnings[0]


def test_an_asset_may_be_called_total(read):
    assert read(CLEAN.replace("007", "Total")).assets == ("Åsgard 1", "Total")


def test_a_total_without_a_label_is_reported(read):
    paths = read("hours,loss\n1,1\n2,2\n3,4\n4,5\n10,12\n")
    assert "row 6, column 'loss' is the sum of the rows above" in paths.warnings[0]


@pytest.mark.parametrize(
    "text", ["Bad", "No Data", "#N/A", "#DIV/0!", "-", "NaN", "I/O Timeout", ""]
)
def test_status_text_is_a_gap_that_is_counted(read, text):
    paths = read(CLEAN.replace("1.5", text).replace("0.75", text))
    assert rows(paths) == ROWS[1:3]
    assert paths.warnings == ("Left out 2 gaps, the first at wear.csv, row 2, column 'loss'.",)


def test_rows_are_numbered_as_in_the_file(read):
    text = 'Title\n\nasset,hours,loss,note\nA,0,1,"two\nlines"\n\nA,1,2x7,\n'
    with pytest.raises(wc.InputError, match=r"wear\.csv, row 7, column 'loss': '2x7' is not a"):
        read(text, value="loss")


def test_rows_keep_their_numbers_and_quotes_across_chunks(table, monkeypatch):
    monkeypatch.setattr("wearcast.tables.delimited._CHUNK", 16)
    lines = [f'{i},{i / 4},"a\nb"' if i % 3 else f"{i},{i / 4}," for i in range(30)]
    found = table("hours,loss,note\n" + "\n".join(lines))
    assert found.numbers("loss").tolist() == [i / 4 for i in range(30)]
    assert found.where(29, "loss") == "wear.csv, row 50, column 'loss'"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("2.25", "2,25"), "row 3 has 4 cells, but the header .row 1. has 3"),
        ("asset hours loss\nA 0 1\nA 2\nA 3 4\n", "row 3 has 2 cells"),
        (CLEAN.replace("007,0", '"007,0'), "row 4: a quotation mark opens a cell"),
        (f"{CLEAN}asset,loss,hours\nB,1,0\n", "row 6: a second table starts here"),
        (f"{CLEAN},200,0.8\n", "row 6, column 'asset': this reading has no asset name"),
        ("", "wear.csv is empty"),
        ("asset,hours,loss\n", "has no rows of data"),
        ("<html><table><tr><td>1</td></tr></table>", "holds HTML"),
        (b"%PDF-1.7\n", "is a PDF document"),
        (bytes(range(128)) * 9, "is not text"),
    ],
)
def test_a_fault_is_refused_by_its_place(read, text, message):
    with pytest.raises(wc.InputError, match=message):
        read(text)


def test_a_short_row_is_reported(read):
    assert "fewer cells than its header (the first is row 6)" in read(f"{CLEAN}007,2").warnings[0]


def test_a_file_without_a_header_has_numbered_columns(read):
    assert rows(read(BODY, asset="column 1", time="column 2", value="column 3")) == ROWS


def test_header_row_settles_where_the_table_starts(read):
    assert rows(read(f"a,b,c\n1,2,3\n4,5,6\n7,8,9\n1,1,1\n2,2,2\n{CLEAN}", header_row=7)) == ROWS
    with pytest.raises(wc.InputError, match="header_row is 9, but that row is empty"):
        read(CLEAN, header_row=9)


def test_between_spaces_a_date_keeps_its_time_and_a_header_its_unit(table):
    found = table("time dP [mbar]\n2024-03-01 12:00 1.5\n2024-03-01 13:00 2.5\n")
    assert found.numbers("dP", "Pa") == pytest.approx([150, 250])
    assert str(found.times("time")[1]) == "2024-03-01T13:00:00.000000"


def test_quoted_cells_that_hold_spaces_are_still_split_at_commas(table):
    rows = '"2024-03-01 12:00","1 234,5","2 345,5"\n' * 3
    assert table(f'"time","a","b"\n{rows}').numbers("b").tolist() == [2345.5] * 3


def test_a_no_break_space_groups_thousands_even_between_spaces(table):
    assert table("hours loss\n750 0,5\n1\u00a0000 1,5\n").numbers("hours").tolist() == [750, 1000]


def test_two_columns_of_one_name_must_be_told_apart(read):
    text = "hours,loss,loss\n0,1,5\n1,2,6\n"
    with pytest.raises(wc.OptionError, match=r"value: .*'loss #1', 'loss #2'"):
        read(text, value="loss")
    assert read(text, value="loss #1").value.tolist() == [1, 2]
    assert read(text, value="loss #2").value.tolist() == [5, 6]


def test_a_mistyped_column_or_file_gets_a_suggestion(read, tmp_path):
    with pytest.raises(wc.OptionError, match=r"time: wear\.csv has no column 'hour'.*'hours'"):
        read(CLEAN, time="hour")
    with pytest.raises(wc.InputError, match=r"does not exist\. Did you mean 'wear\.csv'"):
        wc.read_paths(tmp_path / "waer.csv")


def test_a_folder_is_not_opened(tmp_path):
    with pytest.raises(wc.InputError, match="is a folder"):
        wc.read_paths(tmp_path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a pipe in the file system")
def test_a_pipe_is_not_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(wc.InputError, match="is a pipe"):
        wc.read_paths(tmp_path / "pipe")


def test_the_record_says_how_the_file_was_read(read):
    source = read("Title\n" + SAME["semicolons and decimal commas"]).source
    expected = {"encoding": "utf-8", "delimiter": ";", "decimal": ",", "header_row": 2, "rows": 4}
    assert expected.items() <= source.items()
    assert source["columns"] == {"asset": "asset", "time": "hours", "value": "loss"}


def test_a_table_can_shed_its_exact_repeats(table):
    found = table(f"{CLEAN}007,0,0.5\n007,0,0.6\n").without_repeats()
    assert found.numbers("loss").tolist() == [1.5, 2.25, 0.5, 0.75, 0.6]
    assert found.warnings == ["Left out 1 exact repeat in wear.csv."]
