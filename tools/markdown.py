"""The pieces of Markdown that the generated pages share."""

import json
import re

#: Marks every generated page, which also keeps it out of the count of hand-written words.
GENERATED = "<!-- Written by `make generated`. Edit its sources, not this page. -->"


def page(introduction, *parts):
    """The title comes first, since MkDocs looks for it there."""
    title, _, rest = introduction.partition("\n\n")
    return "\n\n".join(filter(None, [title, GENERATED, rest, *parts])) + "\n"


def anchor(heading):
    """The name by which a link reaches a heading, on the site and on GitHub."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def table(headers, rows):
    def line(cells):
        return "| " + " | ".join(" ".join(str(c).split()).replace("|", r"\|") for c in cells) + " |"

    return "\n".join(map(line, [headers, ["---"] * len(headers), *rows]))


def default(value, *, required=False):
    """A default as it is typed in a study file. An empty one is not worth showing."""
    if required:
        return "**required**"
    return "" if value in (None, "", [], (), {}) else f"`{json.dumps(value)}`"
