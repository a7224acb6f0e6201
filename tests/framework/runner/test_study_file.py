import pytest

import wearcast as wc
from wearcast.runner.study_file import read_study
from wearcast.tables import limits

STUDY = """\
kind = "prognosis"
title = "Slitasje på ventil"

[data]
file = "new/Table 1.csv"
value = "loss"

[threshold]
level = 10

[degradation]
model = "gamma"
"""


@pytest.fixture
def save(tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new/Table 1.csv").write_text("hours,loss\n0,0\n1,1.1\n2,1.9\n3,3.2\n4,4\n")

    def write(content):
        path = tmp_path / "study.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    "content",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.encode("utf-16"),
        STUDY.replace("\n", "\r\n"),
        STUDY.replace("\n", "\r"),
        STUDY.replace(" = ", "\u00a0= "),
        STUDY.replace("å", "a\u030a"),
        STUDY.replace("new/", ".\\new\\"),
        STUDY.replace("new/", "new\\\\"),
        STUDY.replace('"new/Table 1.csv"', "'new\\Table 1.csv'"),
        STUDY.replace("new/Table 1.csv", "NEW\\table 1.CSV"),
    ],
)
def test_a_study_as_editors_save_it(save, content):
    run = wc.run(save(content))
    assert (run.title, run.summary["assets"][0]["level"]) == ("Slitasje på ventil", 4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("level", "levle", r"line 9: threshold.levle: unknown key. Did you mean 'level'"),
        ("level = 10", "", "line 8: threshold.level: is required"),
        ('"prognosis"', '"prognose"', "line 1: kind: .*Did you mean 'prognosis'"),
        ('"loss"', '"los"', "line 6: data.value: Table 1.csv has no column 'los'"),
        ("Table 1", "Table 2", r"line 5: data.file: .*does not exist. Did you mean 'Table 1.csv'"),
        ("new/", "C:\\Users\\", "line 5: data.file: .*does not exist"),
        ('file = "new/Table 1.csv"', "", "line 4: data.file: is required"),
        ("10", "10,5", "line 9: level: write numbers with a decimal point"),
        ("10", "10 mm", "line 9: level: .*need quotes"),
        ('"loss"', "loss", "line 6: value: .*need quotes"),
        ('"loss"', "“loss”", "line 6: value: use straight quotation marks"),
        ("level = 10", "level = 10\nlevel = 11", "line 10: level: this key is given twice"),
        ("[threshold]", "[threshold", r"line 8: '\[threshold'"),
        (STUDY, "# nothing", "is empty"),
    ],
)
def test_a_fault_names_its_key_and_line_and_leaves_no_run(save, tmp_path, old, new, message):
    with pytest.raises(wc.InputError, match=f"study.toml,? {message}"):
        wc.run(save(STUDY.replace(old, new)), out=tmp_path / "runs")
    assert not list(tmp_path.glob("runs/*"))


def test_a_legacy_code_page_is_refused_by_its_line(save):
    with pytest.raises(wc.InputError, match=r"line 2: this is not UTF-8 text\. Save it as UTF-8"):
        read_study(save(STUDY.encode("cp1252")))


NESTED = '''\
title = """a [b]
name = 1"""
a.b = 1
[[component]]
name = "one"  # name = "x"
[[component]]
name = "two"
mechanisms = [
    { model = "p", sizes = [1, 2] },
    # { model = "no" },
    { model = "q", "gap" = { mean = 3 } },
]
[component.wall]
loss = 1
[[component.sensor]]
[[component.sensor]]
tag = 'x'
'''


@pytest.mark.parametrize(
    ("key", "line"),
    [
        ("a.b", 3),
        ("component", 4),
        ("component[1].name", 5),
        ("component[2].name", 7),
        ("component[2].diameter", 6),
        ("component[2].mechanisms[1].sizes[2]", 9),
        ("component[2].mechanisms[2].gap.mean", 11),
        ("component[2].mechanisms[2].material", 11),
        ("component[2].wall.loss", 14),
        ("component[2].sensor[2].tag", 17),
    ],
)
def test_keys_are_traced_through_lists_and_inline_tables(save, key, line):
    error = read_study(save(NESTED)).place(wc.OptionError(key, "wrong"))
    assert str(error).endswith(f"study.toml, line {line}: {key}: wrong")


def test_of_two_files_the_missing_one_is_named(save):
    study = read_study(save('[data]\nfile = "a.csv"\n[valve]\nfile = "curves/b.csv"\n'))
    assert "line 4: valve.file" in str(study.place(wc.OptionError("file", "b.csv does not exist")))


@pytest.mark.parametrize(
    "text",
    ["a = " + "[" * 10**5, "a = " + "{a = " * 10**4, "a." * 10**5 + "a = 1", f"[{'a.' * 30}a]"],
    ids=["lists", "tables", "dotted key", "dotted table"],
)
def test_deep_nesting_is_refused(save, text):
    with pytest.raises(wc.InputError, match="line 1: tables and lists are nested more than 20"):
        read_study(save(text))


@pytest.mark.parametrize("start", ['file = "', 'title = """', '"'])
def test_a_long_string_that_is_never_closed_is_refused(save, start):
    with pytest.raises(wc.InputError, match="line 1"):
        read_study(save(start + '\\"' * 10**5))


def test_a_huge_study_or_number_is_refused(save):
    with pytest.raises(wc.InputError, match="too large"):
        read_study(save("#" * (limits.STUDY_BYTES + 1)))
    with pytest.raises(wc.InputError, match="not a valid TOML file"):
        read_study(save("seed = " + "9" * 10**4))
