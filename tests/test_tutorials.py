"""Each tutorial works as written, and the numbers that it quotes are those that it gives."""

import re
from pathlib import Path

import pytest

from tests.manual_examples import ROOT, blocks, follow


@pytest.fixture
def tutorial(tmp_path, monkeypatch, no_figures):
    """Follows a tutorial. Gives its runs, and a function that finds the numbers (#) in a phrase."""
    monkeypatch.chdir(tmp_path)

    def start(name):
        page = ROOT / f"docs/tutorial-{name}.md"
        text = " ".join(page.read_text("utf-8").split())

        def quoted(words):
            found = re.search(re.escape(words).replace(r"\#", r"(\d+(?:[.,-]\d+)*)"), text)
            assert found, f"the tutorial no longer says {words!r}"
            numbers = [x if "-" in x else float(x.replace(",", "")) for x in found.groups()]
            return numbers[0] if len(numbers) == 1 else numbers

        return follow(page), quoted

    return start


def about(value):
    """A sampled quantile, which differs a little between platforms."""
    return pytest.approx(value, rel=0.1)


def test_the_thickness_tutorial(tutorial):
    runs, quoted = tutorial("thickness")
    listed = runs[-1].summary["assets"]
    assets = {one["asset"]: one for one in listed}
    overdue = {name for name, one in assets.items() if one["overdue"]}
    assert quoted("It has # corrosion") == len(assets)
    assert overdue == {"HC-204 / 7", "PW-101 / 6", "PW-101 / 9"}
    assert quoted("# locations are overdue") == len(overdue)
    thin, fast = assets["HC-204 / 7"], assets["PW-101 / 6"]
    assert quoted("has # mm left against a minimum of # mm") == [thin["level"], thin["minimum"]]
    assert quoted("mm. Its code life is # years") == round(thin["code_life"], 1)
    assert quoted("similar. Its code life is # years") == round(fast["code_life"], 1)
    assert quoted("median is about # years") == about(fast["q50"])
    assert quoted("not due until #") == listed[len(overdue)]["recommended_inspection"]
    assert all(word in " ".join(runs[-1].warnings) for word in ("echo", "replace", "FG-310"))
    assert Path("work-list.xlsx").is_file()
    (sample,) = (
        b.text for b in blocks(ROOT / "docs/tutorial-thickness.md") if b.language == "text"
    )
    assert Path("wearcast-demo/register.csv").read_text("utf-8").startswith(sample)


def test_the_choke_tutorial(tutorial):
    runs, quoted = tutorial("choke")
    (well,), (planned,) = (run.summary["assets"] for run in runs)
    said = quoted("At # % opening, Cv has risen by #")
    assert said == [well["reference_opening"], round(well["level"], 1)]
    assert quoted("is about # days on stream") == about(well["q50"])
    assert quoted("within about # days") == about(well["q05"])
    assert quoted("last reading, on #") == well["last_date"]
    assert quoted("falls in August #") == 2024 and well["q05_date"].startswith("2024-08")
    assert quoted("inspect by the middle of July #") == 2024
    assert planned["action"] == "inspect" and "2024-07-08" < planned["due_date"] < "2024-07-23"


def test_the_proof_test_tutorial(tutorial):
    runs, quoted = tutorial("proof-test")
    best = runs[-1].summary
    assert quoted("tests of # valves") == len(runs[0].summary["assets"])
    policies = {
        "badly worn (today)": best["present"],
        "badly worn": best["compared"][0],
        "slightly worn": best,
    }
    for label, found in policies.items():
        row = [
            found["policy"]["interval"],
            round(found["pfd_avg"], 4),
            round(found["cost_rate"], -2),
        ]
        assert quoted(f"| {label} | # months | # | # |") == row
    assert [one["meets_ceilings"] for one in policies.values()] == [False, True, True]
    assert quoted("to test every # months") == best["policy"]["interval"]
    assert quoted("as high as #") == round(best["pfd_interval"][1], 3)
    assert any("3 last readings" in warning for warning in runs[-1].warnings)
