"""PyKrige as an engine, and its models in gstat's terms. Every conversion happens here."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pykrige import OrdinaryKriging, OrdinaryKriging3D, UniversalKriging, UniversalKriging3D

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.problem import Engine, Prediction
from geo_siterisk.surfaces.variogram import Variogram

_MOST_SAMPLES = 5000  # PyKrige holds every pair of them, several times
_BLOCK_ELEMENTS = 1_000_000
# PyKrige's range is the practical one.
_RANGE_FACTORS = {"spherical": 1, "exponential": 1 / 3, "gaussian": 4 / 7, "hole-effect": 1 / 3}


def from_pykrige(kriging: Any) -> Variogram:
    """The variogram of an OrdinaryKriging or UniversalKriging, fitted or given."""
    if not isinstance(kriging, OrdinaryKriging | UniversalKriging):
        raise SiteRiskError(
            "The variogram must be a Variogram, a model's name, or PyKrige's OrdinaryKriging or "
            f"UniversalKriging, not {type(kriging).__name__}."
        )
    if getattr(kriging, "coordinates_type", "euclidean") != "euclidean":
        raise SiteRiskError("This PyKrige model is in degrees. Fit it to coordinates in metres.")
    model, stretch = kriging.variogram_model, float(kriging.anisotropy_scaling)
    if model not in (*_RANGE_FACTORS, "linear", "power"):
        raise SiteRiskError(f"PyKrige's {model} variogram cannot be read. Give a Variogram.")
    psill, *shape, nugget = (float(value) for value in kriging.variogram_model_parameters)
    reach = shape[0] * _RANGE_FACTORS[model] if model in _RANGE_FACTORS else 1.0
    # Its angle runs anticlockwise from east, and its scaling multiplies distances across that.
    azimuth = (90 if stretch >= 1 else 0) - float(kriging.anisotropy_angle)
    return Variogram(
        model,
        psill,
        reach / min(stretch, 1),
        nugget,
        azimuth=azimuth % 180 if stretch != 1 else 0,
        ratio=min(stretch, 1 / stretch),
        smoothness=shape[0] if model == "power" else 1.5,
    )


def drift_of(kriging: UniversalKriging) -> str | None:
    """The drift of a universal model, for when the user names none."""
    others = ("external_Z_drift", "point_log_drift", "specified_drift", "functional_drift")
    if any(getattr(kriging, other, False) for other in others):
        raise SiteRiskError(
            "This PyKrige model has a drift that cannot be read from it. Give that as `drift`."
        )
    return "linear" if getattr(kriging, "regional_linear_drift", False) else None


class PyKrigeEngine:
    """PyKrige solves for the cells, a block at a time; cross-validation stays with `own`."""

    def __init__(self, own: Engine, neighbours: int | None) -> None:
        problem = self.problem = own.problem
        drift = problem.sample_basis[:, 1:]
        lacks = {
            "simple kriging": problem.mean is not None,
            "block kriging": problem.block is not None,
            "drift within a moving neighbourhood": drift.size > 0 and neighbours is not None,
            f"room for over {_MOST_SAMPLES:,} samples": len(problem.points) > _MOST_SAMPLES,
        }
        for what in (what for what, needed in lacks.items() if needed):
            raise SiteRiskError(f"PyKrige has no {what}. Use the builtin engine.")
        self._own, self._neighbours = own, neighbours
        in_plan = replace(problem.variogram, ratio=1.0)
        kind = _KINDS[problem.points.shape[1], drift.size > 0]
        terms = {"drift_terms": ["specified"], "specified_drift": list(drift.T)}
        self._kriging: Any = kind(
            *(problem.sites.T * in_plan.range),
            problem.values,
            variogram_model="custom",
            variogram_parameters=[],
            variogram_function=partial(_semivariance, in_plan),
            **(terms if drift.size else {}),
        )
        self._kriging.errors = problem.errors

    def predict(
        self, points: Array, covariates: Array | None = None, *, variance: bool = True
    ) -> Prediction:
        """Krige at points."""
        problem = self.problem
        targets = problem.place(points) * problem.variogram.range
        drift = problem.basis(points, covariates)[:, 1:]
        result = np.empty((2, len(points)))
        step = max(_BLOCK_ELEMENTS // len(problem.points), len(problem.points))
        for part in (slice(start, start + step) for start in range(0, len(points), step)):
            options: dict[str, Any] = {}
            if drift.size:
                options = {"specified_drift_arrays": list(drift[part].T)}
            elif self._neighbours is not None:
                options = {"backend": "loop", "n_closest_points": self._neighbours}
            result[:, part] = self._kriging.execute("points", *targets[part].T, **options)
        return Prediction(result[0], np.maximum(result[1], 0))

    def leave_one_out(self) -> Prediction:
        """Predict each sample from the others."""
        return self._own.leave_one_out()


def _semivariance(variogram: Variogram, _parameters: Any, distances: Array) -> Array:
    return variogram(distances)


class _WithErrors:
    """PyKrige has no variance per sample, so it is added to the diagonal of its matrix."""

    errors: Any = 0.0

    def _get_kriging_matrix(self, count: int, *others: int) -> Array:
        matrix = super()._get_kriging_matrix(count, *others)  # type: ignore[misc]
        matrix[range(count), range(count)] += self.errors
        return matrix


class _Ordinary(_WithErrors, OrdinaryKriging): ...


class _Universal(_WithErrors, UniversalKriging): ...


class _Ordinary3D(_WithErrors, OrdinaryKriging3D): ...


class _Universal3D(_WithErrors, UniversalKriging3D): ...


_KINDS = {
    (2, False): _Ordinary,
    (2, True): _Universal,
    (3, False): _Ordinary3D,
    (3, True): _Universal3D,
}
