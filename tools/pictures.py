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
#: For the last report of each tutorial, its pictures: the top so many pixels, or a figure by words
#: of its caption.
PICTURES = {
    "thickness": {"thickness": 520, "thickness-forecast": "Readings against"},
    "choke": {"choke-erosion": "(adjusted)", "choke-forecast": "to the threshold"},
    "proof-test": {"proof-test": 520},
}


def take(browser, run, pictures):
    page = browser.new_page(viewport={"width": WIDTH, "height": 800})
    page.goto(run.path.with_suffix(".html").resolve().as_uri())
    for name, part in pictures.items():
        if isinstance(part, int):
            clip = {"x": 0, "y": 0, "width": WIDTH, "height": part}
            shot = page.screenshot(clip=clip, full_page=True)
        else:
            shot = page.locator("figure", has_text=part).first.screenshot()
        picture = Image.open(io.BytesIO(shot)).convert("RGB")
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
            take(browser, wc.run(study, folder, report=True), {"report": 1100})


if __name__ == "__main__":
    main()
