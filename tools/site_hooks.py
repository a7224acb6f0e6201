"""MkDocs hooks that let the same Markdown read well in a clone and on the site."""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
#: Pages that stand at the top of the source tree, and are part of the site too.
AT_THE_TOP = ("CHANGELOG.md", "CONTRIBUTING.md")
#: These pages name nearly every term, and would come before the guides in a search.
LISTINGS = ("api", "catalogue", "errata", "results", "study-keys", "plugin-")
LINK = re.compile(r"\[([^\]]*)\]\((?!https?:|#)([^)\s]+)\)")


def on_files(files, config):
    for name in AT_THE_TOP:
        files.append(File.generated(config, name, abs_src_path=str(ROOT / name)))
    return files


def on_page_markdown(markdown, page, **_):
    """A link to a file of the source tree becomes its path, since the site does not hold it."""
    here = page.file.src_uri
    if here.startswith(LISTINGS):
        page.meta["search"] = {"boost": 0.2}
    folder = "" if here in AT_THE_TOP else posixpath.dirname(f"docs/{here}")

    def relink(link):
        words, target = link.groups()
        path = posixpath.normpath(posixpath.join(folder, target))
        file = path.partition("#")[0]
        if path.startswith("docs/") or file in AT_THE_TOP:
            way = posixpath.relpath(path.removeprefix("docs/"), posixpath.dirname(here) or ".")
            return f"[{words}]({way})"
        if not (ROOT / file).exists():
            return link[0]  # for MkDocs to report
        return f"`{file}`" if words.strip("`") in (file, target) else f"{words} (`{file}`)"

    return LINK.sub(relink, markdown)
