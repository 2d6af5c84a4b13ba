"""The project file's keys, as JSON Schema for editors and as a page for people."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from geo_siterisk.project.schema import Project

Node = dict[str, Any]

_INTRODUCTION = """\
# The project file

<!-- Generated: geo-siterisk schema --markdown > docs/project-file.md -->

A project file is TOML. `geo-siterisk init` drafts one from your files, and `geo-siterisk check`
validates it. The least that runs:

```toml
format = 1

[site]
crs = "EPSG:4547"

[[samples]]
file = "wells.csv"
medium = "groundwater"
```

- Paths are relative to the project file.
- A quantity is text with its unit. Any unit of the same kind will do: "5 m", "16.4 ft".
- Keys that are not plain ASCII words need quotes: `[zones.parameters."西区"]`.
- A table in double brackets may be repeated. An unknown key is an error.
- [parameters.md](parameters.md) lists the names that `[parameters]` takes.

For completion in an editor that reads JSON Schema, run `geo-siterisk schema > site.schema.json`
and point the editor at that file.
"""
_KINDS = {
    "string": "text",
    "number": "number",
    "integer": "whole number",
    "boolean": "true or false",
}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


class _ForToml(GenerateJsonSchema):
    """Describes what is written in the file, which has no null and gives quantities as text."""

    def nullable_schema(self, schema: Any) -> Node:
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Node:
        node = super().default_schema(schema)
        default = node.pop("default", None)
        if isinstance(default, int | float) and "x-unit" in node:
            default = f"{default:g} {node['x-unit']}"
        return node if default in (None, [], {}) else node | {"default": default}


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a project file. `x-unit` names one unit that a quantity may have."""
    schema = Project.model_json_schema(schema_generator=_ForToml)
    heading = {"title": "geo-siterisk project", "description": "A site's files and settings."}
    return {"$schema": _ForToml.schema_dialect} | schema | heading


def reference_markdown() -> str:
    """Every table and key of a project file, with its type, default and meaning."""
    schema = json_schema()
    return "\n".join([_INTRODUCTION, *_sections(schema, "", "Top level", schema["$defs"])])


def _sections(table: Node, path: str, heading: str, known: Node) -> Iterator[str]:
    rows, children = [], []
    for key, node in table["properties"].items():
        inner = list(_tables_in(node, f"{path}.{key}".lstrip(".")))
        children += inner
        if path or not inner or "description" in node:
            rows.append(_row(key, node, required=key in table.get("required", [])))
    header = ["| key | takes | default | meaning |", "|---|---|---|---|"]
    yield "\n".join([f"## {heading}", "", _prose(table), "", *header, *rows, ""])
    for name, inner_path, repeated in children:
        title = f"`[[{inner_path}]]`" if repeated else f"`[{inner_path}]`"
        yield from _sections(known[name], inner_path, title, known)


def _tables_in(node: Any, path: str, repeated: bool = False) -> Iterator[tuple[str, str, bool]]:
    """The definitions that a key holds, each with its TOML path and whether it repeats."""
    if not isinstance(node, dict):
        return
    if "$ref" in node:
        yield node["$ref"].rpartition("/")[2], path, repeated
    for option in node.get("anyOf", []):
        yield from _tables_in(option, path, repeated)
    yield from _tables_in(node.get("items"), path, repeated=True)
    yield from _tables_in(node.get("additionalProperties"), f"{path}.NAME")


def _row(key: str, node: Node, *, required: bool) -> str:
    default = _literal(node["default"]) if "default" in node else "required" * required
    cells = [f"`{key}`", _takes(node), default, _prose(node)]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _takes(node: Any) -> str:
    if not isinstance(node, dict):
        return "any value"
    if "anyOf" in node:
        return "; or ".join(dict.fromkeys(map(_takes, node["anyOf"])))
    if "const" in node or "enum" in node:
        return ", ".join(map(_literal, node.get("enum", [node.get("const")])))
    if "x-unit" in node:
        return f"quantity ({node['x-unit']})"
    if node.get("format") == "path":
        return "path"
    if node.get("type") == "array":
        count = node.get("minItems") if node.get("minItems") == node.get("maxItems") else None
        return f"list{f' of {count}' if count else ''}: {_takes(node.get('items'))}"
    if "$ref" in node or node.get("type") == "object":
        names = node.get("propertyNames", {}).get("enum")
        return f"table by {', '.join(f'`{name}`' for name in names)}" if names else "table"
    bounds = ", ".join(f"{sign} {node[name]:g}" for name, sign in _BOUNDS.items() if name in node)
    return f"{_KINDS.get(node.get('type', ''), 'any value')} {bounds}".strip()


def _literal(value: object) -> str:
    return f"`{json.dumps(value, ensure_ascii=False)}`"


def _prose(node: Node) -> str:
    return " ".join(node.get("description", "").split())
