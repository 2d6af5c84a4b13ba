"""The bands and weights of the tier score, and how measures become scores."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from geo_siterisk.catalog.tables import read_document
from geo_siterisk.core.errors import SiteRiskError, collect_into, raise_all
from geo_siterisk.risk.ahp import ahp_weights

CLASSES = ("low", "medium", "high")

_SLACK = 1e-6  # Relative. A value that misses an edge by float32 rounding is on it.


@dataclass(frozen=True, kw_only=True)
class Measures:
    """What the indicators score. Each is a number, a grid, or None where it is not known."""

    infiltration: Any = None
    """Over its limit, like `quality`."""
    share: Any = None
    quality: Any = None
    cancer_risk: Any = None
    hazard_quotient: Any = None
    travel_days: Any = None
    speed: Any = None
    receptor: str | None = None


@dataclass(frozen=True)
class Rules:
    """`weights` and `consistency` are by "tier1" to "tier3"; `given` overrides indicators."""

    weights: dict[str, dict[str, float]]
    consistency: dict[str, float]
    bands: dict[str, Sequence[float]]
    classes: Sequence[float]
    given: dict[str, float]

    def indicators(self, tier: int, measures: Measures) -> dict[str, Any]:
        """The score of each of a tier's indicators, and None for one that lacks its measure."""
        names = self.weights[f"tier{tier}"]
        return {n: self.given[n] if n in self.given else self._score(n, measures) for n in names}

    def total(self, tier: int, indicators: Mapping[str, Any]) -> Any:
        """The weighted sum."""
        return sum(
            weight * indicators[name] for name, weight in self.weights[f"tier{tier}"].items()
        )

    def class_index(self, score: Any) -> Any:
        """The position in `CLASSES`."""
        return sum((score > edge * (1 + _SLACK)) * 1 for edge in self.classes)

    def _score(self, name: str, m: Measures) -> Any:
        if name == "receptor":
            return published()["receptors"][m.receptor or "other"]
        if name == "health":
            both = [self._band(key, getattr(m, key)) for key in ("cancer_risk", "hazard_quotient")]
            known = [score for score in both if score is not None]
            return np.maximum(known[0], known[-1]) if known else None
        if name == "travel_time":
            if m.travel_days is None:
                return self._band("speed", m.speed)
            return self._band("travel_days", m.travel_days, falling=True)
        if name == "share":
            return self._band("share", m.share)
        return self._band("excess", getattr(m, name), offset=1)

    def _band(self, name: str, value: Any, offset: float = 0, falling: bool = False) -> Any:
        if value is None:
            return None
        scores = published()["scores"][:: -1 if falling else 1]
        steps = zip(self.bands[name], pairwise(scores), strict=True)
        return scores[0] + sum(
            (value > (edge + offset) * (1 + _SLACK)) * np.int8(above - below)
            for edge, (below, above) in steps
        )


def published() -> dict[str, Any]:
    """The method's own bands, weights, receptor scores and actions."""
    return read_document("tiers")


def make_rules(
    *,
    weights: Mapping[Any, Mapping[Any, float]] | None = None,
    comparisons: Mapping[Any, Sequence[Sequence[float]]] | None = None,
    bands: Mapping[Any, Sequence[float]] | None = None,
    classes: Sequence[float] | None = None,
    scores: Mapping[Any, float] | None = None,
) -> Rules:
    """The published rules with the user's changes, all checked."""
    weights, comparisons, bands, scores = (
        dict(g or {}) for g in (weights, comparisons, bands, scores)
    )
    default = published()
    require_among([*weights, *comparisons], default["weights"], "a tier")
    require_among(bands, default["bands"], "a measure")
    require_among(scores, default["weights"]["tier3"], "an indicator")
    chosen, consistency = dict(default["weights"]), {}
    errors: list[SiteRiskError] = []
    for tier in weights:
        with collect_into(errors):
            chosen[tier] = _checked_weights(tier, weights[tier], list(chosen[tier]))
    for tier in comparisons:
        try:
            if tier in weights:
                raise SiteRiskError(f"weights.{tier} is given too. Keep one of them.")
            chosen[tier], consistency[tier] = ahp_weights(comparisons[tier], list(chosen[tier]))
        except SiteRiskError as error:
            errors.append(SiteRiskError(f"comparisons.{tier}: {error}"))
    classes = classes or default["classes"]
    for name, edges in {"classes": classes, **{f"bands.{k}": v for k, v in bands.items()}}.items():
        count = 2 if name == "classes" else 4
        if len(edges) != count or list(edges) != sorted(set(edges)):
            errors.append(SiteRiskError(f"{name} is out of order. List {count} ascending edges."))
    raise_all(errors)
    return Rules(chosen, consistency, default["bands"] | bands, classes, scores)


def require_among(names: Iterable[Any], known: Iterable[Any], what: str) -> None:
    """Refuse a name that the method does not have."""
    for name in names:
        if name not in known:
            raise SiteRiskError(f"{name!r} is not {what}. Use {', '.join(map(str, known))}.")


def _checked_weights(tier: str, given: Mapping[str, float], names: list[str]) -> dict[str, float]:
    if set(given) != set(names):
        raise SiteRiskError(f"weights.{tier} has other indicators. Give {', '.join(names)}.")
    total = sum(given.values())
    if not abs(total - 1) <= 0.011 or min(given.values()) < 0:
        raise SiteRiskError(f"weights.{tier} adds up to {total:g}. Give shares that add up to 1.")
    return {name: given[name] / total for name in names}
