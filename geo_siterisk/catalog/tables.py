"""Read the catalog's own data files."""

import csv
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

DATA = Path(__file__).parent / "data"


@cache
def read_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the catalog's tables. A blank cell means no value, never zero."""
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def read_document(name: str) -> dict[str, Any]:
    """One of the catalog's TOML files."""
    return tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))


def cite(key: str) -> str:
    """The source and vintage that a key of `sources.toml` stands for."""
    return str(read_document("sources")[key])


def split_header(header: str) -> tuple[str, str]:
    """The name and unit of a header such as "solubility [mg/L]"."""
    name, _, unit = header.partition(" [")
    return name, unit.removesuffix("]")
