"""Reports as Chromium shows them: on a screen, on a phone, on paper, and without scripts."""

import dataclasses
import os
import re
import shutil
import subprocess
import tomllib

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import wearcast as wc
from wearcast import examples
from wearcast.report import html
from wearcast.runner import reports
from wearcast.studies import Brief, Table

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed"
)
A4_TEXT_WIDTH = 688  # 210 mm less two margins of 14 mm, at 96 pixels an inch
#: The cells that are shown, but not wholly between the page's edges.
LOST = """() => [...document.querySelectorAll("td")]
    .filter(cell => cell.checkVisibility())
    .filter(cell => cell.getBoundingClientRect().right > innerWidth + 1
        || cell.scrollWidth > cell.clientWidth + 6)
    .map(cell => cell.textContent)"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--no-sandbox"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. It must ask for no other file, and complain of nothing."""
    stray, pages = [], []

    def opened(report, **options):
        path = tmp_path / f"page-{len(pages)}.html"
        path.write_text(report, "utf-8")
        page = browser.new_page(viewport={"width": 1000, "height": 700}, offline=True, **options)
        own = "data:", path.as_uri()
        page.on("request", lambda asked: asked.url.startswith(own) or stray.append(asked.url))
        page.on("console", lambda message: stray.append(message.text))
        page.on("pageerror", lambda error: stray.append(error.message))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert stray == []


def column(page, position=1):
    return page.locator(f"#table-1 tbody tr:visible td:nth-child({position})").all_text_contents()


def printed(page, folder):
    """The text of each sheet."""
    page.pdf(path=folder / "report.pdf", prefer_css_page_size=True)
    command = ["pdftotext", "-layout", folder / "report.pdf", "-"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split("\f")


def assert_nothing_is_lost(page):
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    for media, width in (("screen", 500), ("print", A4_TEXT_WIDTH)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate(LOST) == [], media
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("name", examples.names())
def test_a_demo_opens_with_its_answer_and_fits_a_phone_and_a4(show, name, tmp_path):
    study, _ = examples.copy(name, tmp_path)
    text = study.read_text()
    assert "simulated" in text.lower() or "data" not in tomllib.loads(text)
    run = wc.run(study)
    page = show(reports.render(run))
    answer = page.locator("#answer")
    assert answer.bounding_box()["y"] < 200 and answer.inner_text().endswith(".")
    widths = page.eval_on_selector_all("figure img", "all => all.map(image => image.naturalWidth)")
    assert widths and all(widths)
    assert page.locator("#assumptions li").count() and page.locator("#sources td").count()
    assert page.locator("#warnings li, #notes li").count() == len(run.warnings)
    headings = page.locator("#answer, h2, th:visible, figcaption").all_text_contents()
    assert not re.findall(r"\w+_\w+|ceiling", " ".join(headings))
    for row in page.locator("#table-1 tbody tr").all_inner_texts():
        assert not ("\tok\t" in row and " now\t" in row)
    page.evaluate("document.querySelectorAll('.charted tbody tr').forEach(row => row.click())")

    if shutil.which("pdftotext"):
        titles = page.locator("h2").all_text_contents()
        for sheet in printed(page, tmp_path):
            lines = [line.strip() for line in sheet.splitlines() if line.strip()]
            assert not set(lines[-2:]) & set(titles)  # the very last may be the page's number
    assert_nothing_is_lost(page)


def test_a_wide_table_with_long_names_loses_no_column(show, fleet_study):
    header = ["asset", *(f"measurement {i} [mm/year]" for i in range(16))]
    rows = [["TAG" * 40, *np.linspace(1e-7, 3e8, 16).tolist()]] * 3
    assert_nothing_is_lost(
        show(html.render(wc.run(fleet_study(3)), Brief("Wait.", Table(header, rows)), []))
    )


def test_a_table_sorts_by_value_with_the_unknown_last(show, fleet_study):
    lives = {"A-10": 1200.0, "A-9": np.inf, "A-1": None, "A-2": 9.5, "A-3": "> 200", "A-4": 2e-7}
    brief = Brief("Wait.", Table(["asset", "life"], list(lives.items())))
    page = show(html.render(wc.run(fleet_study(3)), brief, []))
    rising = ["A-4", "A-2", "A-3", "A-10", "A-9"]
    for expected in ([*rising, "A-1"], [*rising[::-1], "A-1"], list(lives)):
        page.get_by_role("button", name="life").click()
        assert column(page) == expected
    page.get_by_role("button", name="asset").click()
    assert column(page) == ["A-1", "A-2", "A-3", "A-4", "A-9", "A-10"]


def test_a_row_shows_its_own_chart_after_sorting_and_filtering(show, fleet_study, no_figures):
    run = wc.run(fleet_study(12))
    page = show(reports.render(run))
    page.get_by_role("button", name="level").click()
    page.get_by_placeholder("Filter the rows").first.fill("a-1")
    assert sorted(column(page)) == ["A-1", "A-10", "A-11"]
    assert "3 of 12 rows" in page.locator(".tools").first.inner_text()
    page.get_by_role("cell", name="A-10", exact=True).click()
    assert page.locator(".chart h3").inner_text() == "A-10"
    (own,) = (row for row in run.summary["assets"] if row["asset"] == "A-10")
    median = re.search(r"median: age ([\d.]+)", page.locator(".chart figcaption").inner_text())[1]
    assert float(median) == pytest.approx(own["age"] + own["q50"], abs=0.01)
    heights = re.findall(r" ([\d.]+)", page.locator(".chart .readings").get_attribute("d"))
    levels = run.inputs["readings/level"][run.inputs["readings/asset"] == 10]
    assert np.corrcoef(np.array(heights, float), levels)[0, 1] < -0.999999


def test_without_scripts_every_row_and_figure_is_there(show, fleet_study):
    page = show(reports.render(wc.run(fleet_study(12))), java_script_enabled=False)
    assert len(column(page)) == 12 and page.locator("figure img:visible").count() == 2
    assert page.locator("input, button").count() == 0


def test_only_a_weighty_warning_raises_the_banner(show, fleet_study, no_figures):
    run = wc.run(fleet_study(3))

    def shown(*warnings):
        summary = run.summary | {"warnings": list(warnings)}
        return show(reports.render(dataclasses.replace(run, summary=summary)))

    page = shown(trifle := wc.minor_warning("A trifle."))
    assert page.locator(".notice").count() == 0
    assert page.locator("#notes li").all_text_contents() == ["A trifle."]
    page = shown(trifle, "Unknown.", grave := wc.serious_warning("Unsafe."))
    assert page.locator("#warnings li").all_text_contents() == [grave, "Unknown."]
    assert "Unsafe." in page.locator(".notice").inner_text()


def test_names_from_a_file_stay_text(show, fleet_study):
    names = ["<img src=x onerror=console.log(1)>", "</td><b>bold", r"$\alpha$", "_under"]
    names += ["</script><script>console.log(1)</script>", '"; <!--']
    study = fleet_study(names, title="<i>x")
    label = '</script></style>"<b>'
    study["data"]["table"][label] = study["data"]["table"].pop("wear")
    study["data"]["value"] = label
    page = show(reports.render(wc.run(study)))
    assert sorted(column(page)) == sorted(names) and page.title() == "<i>x"
    for name in names:
        page.get_by_placeholder("Filter the rows").first.fill(name)
        page.locator("#table-1 tbody tr:visible").click()
        assert page.locator(".chart h3").text_content() == name
    assert label in page.locator(".chart text").all_text_contents()
    assert page.locator("main :is(i, td b, h3 *, img[onerror])").count() == 0


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_a_long_table_prints_whole_with_its_header_on_every_sheet(show, fleet_study, tmp_path):
    table = Table(["location", "life [year]"], [[f"CML-{i}", i] for i in range(150)])
    page = show(html.render(wc.run(fleet_study(3)), Brief("Wait.", table), []))
    sheets = [sheet for sheet in printed(page, tmp_path) if "CML-" in sheet]
    assert len(sheets) > 1 and all("life [year]" in sheet for sheet in sheets)
    assert "".join(sheets).count("CML-") == 150
