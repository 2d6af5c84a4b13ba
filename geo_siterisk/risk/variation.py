"""How far results move with their parameters: one at a time, and all at once."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from geo_siterisk.catalog.values import Values, definition_of
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Floats
from geo_siterisk.risk.model import RiskModel
from geo_siterisk.risk.response import ENDPOINTS, Response
from geo_siterisk.risk.scenario import Scenario, conflicts
from geo_siterisk.risk.sheet import Sheet, Source

_STEP = 0.1
# A placeholder decides a target if doubling or halving it moves the target by this share.
_DECISIVE = 0.05


def sensitivity_ratios(
    model: RiskModel, scenario: Scenario, chemical: str, source: Source, concentration: float
) -> Iterator[tuple[str, float, float, float, float]]:
    """Each number that the response read, its change, and the ratios of risk, hazard and target.

    A ratio is the relative change of the result over that of the parameter (HJ 25.3-2019,
    appendix D). The parameter rises by a tenth, or falls where rising is impossible.
    """

    def results(response: Response) -> np.ndarray:
        risks = [response.at(endpoint, concentration) for endpoint in ENDPOINTS]
        figures = np.array([*risks, model.levels(response).lower])
        return np.where(figures > 0, figures, np.nan)

    base = model.response(scenario, chemical, source)
    values, before = model.values(scenario, chemical, source.medium), results(base)
    for key in _numbers_read(base, values):
        for step in (_STEP, -_STEP):
            if changed := _scaled(values, key, 1 + step):
                after = results(model.varied(scenario, chemical, source, changed))
                cancer, hazard, target = (after / before - 1) / step
                yield key, step, cancer, hazard, target
                break


def decisive_placeholders(values: Values, target: Callable[[Values], Floats]) -> Iterator[str]:
    """The stand-ins for site data on which a target depends."""
    before = target(values)
    for key in [key for key, value in values.items() if value.placeholder]:
        moved = (target(values | _scaled(values, key, factor)) / before for factor in (0.5, 2.0))
        if any(abs(ratio - 1) > _DECISIVE for ratio in map(float, moved)):
            yield key


def draw_parameters(scenario: Scenario, draws: int, seed: int) -> tuple[Values, int]:
    """A Latin hypercube of the distributions, and how many impossible draws were dropped.

    A parameter's draws depend only on the seed and its name, so adding one changes no other.
    """
    drawn = {}
    for key, value in scenario.values.items():
        if value.distribution is not None:
            random = np.random.default_rng([seed, zlib.crc32(key.encode())])
            chances = (random.permutation(draws) + random.uniform(1e-6, 1, draws)) / draws
            drawn[key] = replace(value, value=value.distribution.quantiles(chances))
    possible = np.ones(draws, dtype=bool)
    for wrong, _ in conflicts(Sheet(scenario.values | drawn)):
        possible &= ~np.asarray(wrong)
    if not possible.any():
        raise SiteRiskError(f"No draw of {', '.join(drawn)} is possible. Narrow the distributions.")
    kept = {key: replace(value, value=value.value[possible]) for key, value in drawn.items()}
    return kept, draws - int(possible.sum())


def _numbers_read(response: Response, values: Values) -> list[str]:
    keys = [line.key for line in response.lines if line.key]
    return [key for key in keys if definition_of(key).kind == "quantity" and values[key].value]


def _scaled(values: Values, key: str, factor: float) -> Values:
    """The one changed value, or nothing where the change is impossible."""
    changed = {key: replace(values[key], value=values[key].value * factor)}
    possible = definition_of(key).allows(changed[key].value)
    return changed if possible and not any(w for w, _ in conflicts(Sheet(values | changed))) else {}
