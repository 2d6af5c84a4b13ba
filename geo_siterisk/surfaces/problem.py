"""What a kriging engine is asked to solve."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.variogram import Variogram, covariance, in_ranges


class Prediction(NamedTuple):
    """The variance is empty where it was not asked for."""

    estimate: Array
    variance: Array


class Block(NamedTuple):
    """The points that stand for an area about its centre, with weights that sum to 1."""

    offsets: Array
    weights: Array


class Engine(Protocol):
    """Solves a problem at any points."""

    problem: Problem

    def predict(
        self, points: Array, covariates: Array | None = None, *, variance: bool = True
    ) -> Prediction:
        """Krige at points. Each point's result is independent of the others asked for."""

    def leave_one_out(self) -> Prediction:
        """Predict each sample from the others, without their own `errors` in the variance."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Samples at distinct points, and the model of the field.

    `errors` are variances that belong to single samples, not to the field. The trend is the known
    `mean`, or else a constant, with x and y if `linear`, and with the columns of `covariates`.
    """

    points: Array
    values: Array
    variogram: Variogram
    errors: Array
    mean: float | None = None
    linear: bool = False
    covariates: Array | None = None
    block: Block | None = None

    @classmethod
    def unfitted(
        cls,
        points: Array,
        values: Array,
        mean: float | None,
        linear: bool,
        covariates: Array | None = None,
    ) -> Problem:
        """Samples and their trend, with a placeholder for the variogram."""
        if mean is not None and (linear or covariates is not None):
            raise SiteRiskError("A known mean and a drift exclude each other. Give only one.")
        if mean is not None and not (isinstance(mean, Real) and np.isfinite(mean)):
            raise SiteRiskError(f"The known mean must be a number, not {mean!r}.")
        placeholder = Variogram("matern", 1, 1)
        return cls(points, values, placeholder, np.zeros(len(values)), mean, linear, covariates)

    @property
    def fewest_samples(self) -> int:
        """How many samples it takes to tell a variogram from the trend."""
        return max(self.sample_basis.shape[1], 1) + 2

    def fixes_trend(self) -> bool:
        """Whether the samples are enough, and far enough from a line, to determine the trend."""
        return len(self.points) > 0 and _is_regular(self.sample_basis.T @ self.sample_basis)

    def subset(self, which: Any) -> Problem:
        """The same model with some of the samples."""
        return replace(
            self,
            points=self.points[which],
            values=self.values[which],
            errors=self.errors[which],
            covariates=None if self.covariates is None else self.covariates[which],
        )

    @cached_property
    def origin(self) -> Array:
        """The samples' centre. Offsets from it keep the digits that map coordinates waste."""
        return self.points.mean(axis=0)

    @cached_property
    def sites(self) -> Array:
        """The samples' positions in ranges."""
        return self.place(self.points)

    @cached_property
    def residuals(self) -> Array:
        """The values less the known mean, if there is one."""
        return self.values - (self.mean or 0.0)

    @cached_property
    def sample_basis(self) -> Array:
        """The trend's terms at the samples."""
        return self.basis(self.points, self.covariates)

    @cached_property
    def target_variance(self) -> float:
        """The variance of what is estimated, before any sample is known."""
        if self.block is None:
            return self.variogram.sill
        nodes = in_ranges(self.variogram, self.block.offsets)
        within = covariance(self.variogram, cdist(nodes, nodes), nugget=False)
        return float(self.block.weights @ within @ self.block.weights)

    def place(self, points: Array) -> Array:
        """Positions in ranges."""
        return in_ranges(self.variogram, points - self.origin)

    def basis(self, points: Array, covariates: Array | None = None) -> Array:
        """The trend's terms, a column each, scaled to be of order 1."""
        if self.mean is not None:
            return np.empty((len(points), 0))
        centre, spread = self._term_scales
        terms = (self._terms(points, covariates) - centre) / spread
        return np.column_stack([np.ones(len(points)), terms])

    def sample_covariance(self, which: Any = slice(None)) -> Array:
        """The covariance of samples with each other."""
        sites = self.sites[which]
        matrix = covariance(self.variogram, cdist(sites, sites), nugget=False)
        matrix[np.diag_indices_from(matrix)] += self.variogram.nugget + self.errors[which]
        return matrix

    def target_covariance(self, targets: Array, lags_to: Callable[[Array], Array]) -> Array:
        """The covariance of samples with placed targets, given a way to find their lags."""
        if self.block is None:
            return covariance(self.variogram, lags_to(targets))
        nodes = in_ranges(self.variogram, self.block.offsets)
        total: Any = 0.0
        for node, weight in zip(nodes, self.block.weights, strict=True):
            total += weight * covariance(self.variogram, lags_to(targets + node), nugget=False)
        return total

    def _terms(self, points: Array, covariates: Array | None) -> Array:
        position = points[:, : 2 if self.linear else 0]
        return position if covariates is None else np.column_stack([position, covariates])

    @cached_property
    def _term_scales(self) -> tuple[Array, Array]:
        terms = self._terms(self.points, self.covariates)
        spread = np.ptp(terms, axis=0)
        if self.linear:
            spread[:2] = spread[:2].max()
        return terms.mean(axis=0), np.where(spread > 0, spread, 1)


def canonical_order(points: Array) -> Any:
    """An order of samples that survives shuffled rows, a new origin and rounding error."""
    return np.lexsort(np.round((points - points.min(axis=0)) * 997.0).T)


def search_tree(points: Array, nudge: float) -> KDTree:
    """A tree of slightly moved points, so that rounding cannot decide among equidistant ones."""
    return KDTree(points + np.random.default_rng(0).uniform(-nudge, nudge, points.shape))


def cell_points(grid: Grid, depth: float | None = None) -> Array:
    """The cells' centres, with a depth as their third coordinate if one is given."""
    centres = grid.centres()
    return centres if depth is None else np.column_stack([centres, np.full(grid.size, depth)])


def require_trend(normal: Array) -> None:
    """Refuse normal matrices of a trend that the samples do not determine."""
    if not _is_regular(normal):
        raise SiteRiskError(
            "The samples or detects do not determine the drift: they are too few, lie on a line, "
            "or share one value of a drift variable. Leave it out, or use more neighbours."
        )


def _is_regular(normal: Array) -> bool:
    return normal.shape[-1] <= 1 or bool((np.linalg.cond(normal) < 1e13).all())


def singular_error() -> SiteRiskError:
    """The error for equations that rounding would decide."""
    return SiteRiskError(
        "The kriging equations have no stable solution: the variogram is too smooth for samples "
        "this close together. Give it a small nugget, or use the exponential or spherical model."
    )
