"""A Griffe extension that gives the API reference what the source says of attributes."""

import ast
import itertools

import griffe


class AttributeDocstrings(griffe.Extension):
    """Takes an attribute's text from the `#:` comment above it, or from its `Field`."""

    def on_attribute_instance(self, *, node, attr, agent, **_):
        if attr.docstring or not isinstance(node, ast.Assign | ast.AnnAssign):
            return
        above = map(str.strip, reversed(agent.code.splitlines()[: node.lineno - 1]))
        comment = list(itertools.takewhile(lambda line: line.startswith("#:"), above))
        text = " ".join(line[2:].strip() for line in reversed(comment)) or description(node.value)
        if text:
            attr.docstring = griffe.Docstring(text, parent=attr)


def description(value):
    for keyword in value.keywords if isinstance(value, ast.Call) else ():
        if keyword.arg == "description" and isinstance(keyword.value, ast.Constant):
            text = keyword.value.value
            return f"{text[:1].upper()}{text[1:]}."
    return ""
