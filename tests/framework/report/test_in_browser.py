"""Each shipped example's report, as Chromium shows it."""

import os
import shutil
import tomllib

import pytest
from playwright.sync_api import sync_playwright

import wearcast as wc
from wearcast import examples

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed"
)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--no-sandbox"])


def opened(browser, run):
    """The page, and everything else that it asked for or complained of."""
    page, stray = browser.new_page(viewport={"width": 1000, "height": 700}, offline=True), []
    address = run.path.with_suffix(".html").as_uri()
    page.on("request", lambda r: r.url.startswith(("data:", address)) or stray.append(r.url))
    page.on("console", lambda message: stray.append(message.text))
    page.goto(address)
    return page, stray


@pytest.mark.parametrize("name", examples.names())
def test_a_report_opens_with_its_answer_and_needs_no_other_file(browser, name, tmp_path):
    study, _ = examples.copy(name, tmp_path)
    assert "simulated" in study.read_text().lower() or "data" not in tomllib.loads(
        study.read_text()
    )
    run = wc.run(study, tmp_path, report=True)
    page, stray = opened(browser, run)
    answer = page.locator("#answer")
    assert answer.bounding_box()["y"] < 200 and answer.inner_text().endswith(".")
    widths = page.eval_on_selector_all("figure img", "all => all.map(image => image.naturalWidth)")
    assert widths and all(widths)
    assert page.locator("#assumptions li").count() > 0
    assert page.locator("#warnings li").all_text_contents() == run.warnings
    page.set_viewport_size({"width": 400, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert stray == []


def test_names_from_a_file_stay_text(browser, fleet_study, tmp_path):
    names = ["<img src=x onerror=console.log(1)>", "</td><b>bold", r"$\alpha$", "_under"]
    page, stray = opened(browser, wc.run(fleet_study(names, title="<i>x"), tmp_path, report=True))
    shown = page.locator("table").first.locator("td:first-child").all_text_contents()
    assert sorted(shown) == sorted(names)
    assert page.title() == "<i>x" and stray == []
