"""The page of study keys, from the JSON Schema of each kind of study."""

import json

import wearcast as wc
from tools import catalogue, markdown
from wearcast.tables.source import Source

INTRODUCTION = """# Study keys

Every key of a study file, by its `kind`. `wearcast schema KIND` prints the same as JSON Schema.

A key that takes a *column* is given its header, a list of headers to join, or a table such as
`{ column = "dP", unit = "mbar" }`. A key that takes a *plugin* is given its name, or a table with
`model` and the plugin's options."""
FILES = "Tables that read a file"
HEADERS = ["key", "takes", "default", "meaning"]
TYPES = {
    "string": "text",
    "number": "number",
    "integer": "whole number",
    "boolean": "true or false",
    "object": "table",
}


class Keys:
    """The sections of one kind. A table that an earlier section spelled out is linked to."""

    def __init__(self, kind, headings):
        self.kind, self.headings = kind, headings
        self.schema = wc.schema(kind)
        self.pending = []

    def sections(self):
        yield from self.section(f"## {self.kind}", self.schema, "")
        for heading, table, path in self.pending:  # grows as tables within tables are met
            yield from self.section(f"### {heading}", table, path)

    def section(self, heading, table, path):
        keys = table["properties"]
        reads = set(Source.model_fields) <= set(keys)
        own = [key for key in keys if not (reads and key in Source.model_fields)]
        yield heading
        yield table.get("description", "")
        if reads:
            yield f"It also takes the keys of [{FILES.lower()}](#{markdown.anchor(FILES)})."
        yield markdown.table(HEADERS, [self.row(table, key, path) for key in own]) if own else ""

    def row(self, table, key, path):
        node = table["properties"][key]
        if key == "kind" and not path:
            return f"`{key}`", self.takes(node, path), "**required**", "the kind of study"
        default = markdown.default(node.get("default"), required=key in table.get("required", []))
        takes = self.takes(node, f"{path}.{key}".lstrip("."))
        return f"`{key}`", takes, default, node.get("description", "")

    def takes(self, node, path):
        if "$ref" in node:
            return self.link(node["$ref"].rpartition("/")[2], path)
        if "anyOf" in node:
            choices = (self.takes(inner, path) for inner in node["anyOf"])
            return " or ".join(dict.fromkeys(filter(None, choices)))
        if "enum" in node or "const" in node:
            return ", ".join(f"`{json.dumps(v)}`" for v in node.get("enum", [node.get("const")]))
        if node.get("type") == "array":
            item = self.takes(node.get("items", {}), path)
            return f"list of ({item})" if " or " in item else f"list of {item}" if item else "list"
        if isinstance(inner := node.get("additionalProperties"), dict):
            item = self.takes(inner, f"{path}.NAME")
            return f"by name: {item}" if item else "table"
        return node.get("format") or TYPES.get(str(node.get("type")), "")

    def link(self, name, path):
        table = self.schema["$defs"][name]
        interface, plugin, _ = name.partition("-or-")
        if plugin:
            title = markdown.anchor(catalogue.TITLES.get(interface, ""))
            return f"[{interface} plugin](catalogue.md#{title})"
        if name == "Column":
            return "column"
        if "properties" not in table:
            return self.takes(table, path)
        identity = (table["title"], *table["properties"])
        if identity not in self.headings:
            self.headings[identity] = f"{self.kind}: {path}"
            self.pending.append((self.headings[identity], table, path))
        return f"[table](#{markdown.anchor(self.headings[identity])})"


def text():
    entries = wc.Registry().entries("study")
    headings = {}
    kinds = [Keys(e.plugin.name, headings) for e in entries if e.provider == "wearcast"]
    kinds.sort(key=lambda keys: keys.kind != "prognosis")  # the simplest spells out shared tables
    source = Source.model_json_schema()
    rows = [kinds[0].row(source, key, "") for key in source["properties"]]
    sections = (part for kind in kinds for part in kind.sections())
    return markdown.page(INTRODUCTION, *sections, f"## {FILES}", markdown.table(HEADERS, rows))
