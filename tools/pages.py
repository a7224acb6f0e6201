"""Writes the pages of the manual that repeat the code."""

from functools import partial
from pathlib import Path

from tools import api, catalogue, commands, figures, study_keys

DOCS = Path(__file__).resolve().parents[1] / "docs"
#: For each page, the function that gives its text.
PAGES = {
    "catalogue.md": catalogue.text,
    "study-keys.md": study_keys.text,
    "commands.md": commands.text,
    "benchmark-figures.md": figures.text,
    **{page: partial(api.text, page) for page in api.MODULES},
}

if __name__ == "__main__":
    for name, text in PAGES.items():
        (DOCS / name).write_text(text(), "utf-8", newline="\n")
