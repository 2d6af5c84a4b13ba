"""Doubts about the data, kept as data so that every output can show them."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from geo_siterisk.core.errors import SiteRiskWarning

Level = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Finding:
    """One doubt. `code` is stable; "error" means that a part of the job was not done."""

    code: str
    level: Level
    message: str
    message_zh: str
    where: str | None = None


def warn_of(findings: Iterable[Finding]) -> None:
    """Pass findings on as warnings, for public functions that return no assessment."""
    for finding in findings:
        if finding.level != "info":
            warnings.warn(finding.message, SiteRiskWarning, stacklevel=3)


def name_some(names: Iterable[object], most: int = 12) -> str:
    """A list for a message, cut short where it would drown the sentence."""
    unique = list(dict.fromkeys(str(name) for name in names))
    rest = f", … (+{len(unique) - most})" if len(unique) > most else ""
    return ", ".join(unique[:most]) + rest
