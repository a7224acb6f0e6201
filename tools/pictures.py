"""Remakes the manual's pictures, by following the tutorials. It needs Chromium and Playwright."""

import contextlib
import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import wearcast as wc
from tests.manual_examples import ROOT, follow
from wearcast import examples

FOLDER = ROOT / "docs/pictures"
WIDTH, COLOURS = 1000, 64  # a palette keeps a picture small


def top(page, selector):
    """The report, down to the end of the first element that the selector finds."""
    bottom = page.locator(selector).first.evaluate(
        "e => e.getBoundingClientRect().bottom + scrollY"
    )
    return page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom}, full_page=True)


def figure(page, caption):
    page.evaluate("document.querySelectorAll('details').forEach(e => e.open = true)")
    return page.locator("figure", has_text=caption).first.screenshot()


def chart(page, asset):
    page.locator("tbody tr", has_text=asset).first.click()
    return figure(page, asset)


#: For the last report of each tutorial, its pictures by name.
PICTURES = {
    "thickness": {
        "thickness": (top, "tbody tr:nth-child(6)"),
        "thickness-forecast": (chart, "PW-101 / 6"),
    },
    "choke": {"choke-erosion": (figure, "(adjusted)"), "choke-forecast": (figure, "threshold")},
    "proof-test": {"proof-test": (top, ".table")},
}


def take(browser, run, pictures):
    page = browser.new_page(viewport={"width": WIDTH, "height": 800})
    page.goto(run.path.with_suffix(".html").resolve().as_uri())
    for name, (shoot, part) in pictures.items():
        picture = Image.open(io.BytesIO(shoot(page, part))).convert("RGB")
        small = picture.quantize(COLOURS, Image.Quantize.FASTOCTREE)
        small.save(FOLDER / f"{name}.png", optimize=True)


@contextlib.contextmanager
def empty_folder():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield Path(folder)


def main():
    FOLDER.mkdir(exist_ok=True)
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for tutorial, pictures in PICTURES.items():
            with empty_folder():
                take(browser, follow(ROOT / f"docs/tutorial-{tutorial}.md")[-1], pictures)
        with empty_folder() as folder:
            study, _ = examples.copy("wall-thickness", folder)
            take(browser, wc.run(study, folder, report=True), {"report": (top, "figure")})


if __name__ == "__main__":
    main()
