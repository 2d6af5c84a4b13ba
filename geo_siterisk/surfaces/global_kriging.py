"""Kriging from every sample: one factorization, then blocks of cells through BLAS."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.problem import Prediction, Problem, require_trend, singular_error
from geo_siterisk.surfaces.variogram import COVARIANCE_MODELS, covariance

_BLOCK_ELEMENTS = 60_000  # covariances at a time, to stay in the processor's cache
_MOST_AMPLIFICATION = 1e11  # of rounding error, which leaves five digits


class GlobalKriging:
    """Simple, ordinary or universal kriging in dual form.

    With K the samples' covariance, `root` and `signs` satisfy K⁻¹ = rootᵀ · diag(signs) · root.
    """

    def __init__(self, problem: Problem, matrix: Array | None = None) -> None:
        self.problem = problem
        matrix = problem.sample_covariance() if matrix is None else matrix
        self.triangular = problem.variogram.model in COVARIANCE_MODELS
        self.root, self.signs = _triangular_root(matrix) if self.triangular else eigen_root(matrix)
        self._inverse_diagonal = np.einsum("i,ij,ij->j", self.signs, self.root, self.root)
        if not self._inverse_diagonal.max() * problem.variogram.sill < _MOST_AMPLIFICATION:
            raise singular_error()
        self._trend_weights = self._solve(problem.sample_basis)
        normal = problem.sample_basis.T @ self._trend_weights
        require_trend(normal)
        self._trend_covariance = np.linalg.inv(normal)
        self.weights, self._trend = self._dual(problem.residuals[:, None])

    def predict(
        self, points: Array, covariates: Array | None = None, *, variance: bool = True
    ) -> Prediction:
        """Krige at points. Each point's result is independent of the others asked for."""
        problem = self.problem
        basis = problem.basis(points, covariates)
        duals = np.ascontiguousarray(np.hstack([self.weights, self._trend_weights]).T)
        products = np.empty((len(duals), len(points)))
        explained = np.empty(len(points) if variance else 0)
        for part, covariances in self._blocks(points):
            size = part.stop - part.start
            products[:, part] = (duals @ covariances)[:, :size]
            if variance:
                explained[part] = self._explained(covariances)[:size]
        estimate = products[0] + (basis * self._trend.T).sum(axis=1) + (problem.mean or 0.0)
        if not variance:
            return Prediction(estimate, explained)
        unexplained = problem.target_variance - explained
        gaps = basis.T - products[1:]
        for (row, column), entry in np.ndenumerate(self._trend_covariance):
            unexplained += entry * gaps[row] * gaps[column]
        return Prediction(estimate, np.maximum(unexplained, 0))

    def interpolate(self, residuals: Array, points: Array) -> Array:
        """Krige each column of other residuals at the same samples into a row of estimates."""
        weights, trend = self._dual(residuals)
        result = trend.T @ self.problem.basis(points).T
        for part, covariances in self._blocks(points):
            result[:, part] += (weights.T @ covariances)[:, : part.stop - part.start]
        return result

    def error_covariance(self, first: Array, second: Array) -> Array:
        """The covariance of the kriging errors at two sets of points."""
        problem = self.problem
        placed = [problem.place(points) for points in (first, second)]
        left, right = (covariance(problem.variogram, cdist(problem.sites, p)) for p in placed)
        left_gap = problem.basis(first) - left.T @ self._trend_weights
        right_gap = problem.basis(second) - right.T @ self._trend_weights
        result = covariance(problem.variogram, cdist(*placed)) - left.T @ self._solve(right)
        return result + left_gap @ self._trend_covariance @ right_gap.T

    def leave_one_out(self) -> Prediction:
        """Predict each sample from the others, by the inverse's diagonal."""
        shares = ((self._trend_weights @ self._trend_covariance) * self._trend_weights).sum(axis=1)
        precision = self._inverse_diagonal - shares
        # A sample without which the trend is undetermined has no prediction.
        precision[precision < 1e-9 * np.abs(shares)] = np.nan
        estimate = self.problem.values - self.weights[:, 0] / precision
        return Prediction(estimate, 1 / precision - self.problem.errors)

    @cached_property
    def precision(self) -> Array:
        """The inverse covariance of the samples, with the trend projected out."""
        trend = self._trend_weights @ self._trend_covariance @ self._trend_weights.T
        return self.root.T @ self.root - trend

    def log_likelihood(self) -> float:
        """The restricted log likelihood of the values, less a constant."""
        determinants = 2 * np.log(self.root.diagonal()).sum()
        determinants += np.linalg.slogdet(self._trend_covariance)[1]
        return 0.5 * float(determinants - self.problem.residuals @ self.weights[:, 0])

    def _solve(self, columns: Array) -> Array:
        return self.root.T @ (self.signs[:, None] * (self.root @ columns))

    def _dual(self, residuals: Array) -> tuple[Array, Array]:
        trend = self._trend_covariance @ (self._trend_weights.T @ residuals)
        return self._solve(residuals - self.problem.sample_basis @ trend), trend

    def _blocks(self, points: Array) -> Iterator[tuple[slice, Array]]:
        """Covariances for a fixed number of points at a time, so BLAS treats every cell alike."""
        problem = self.problem
        width = int(np.clip(_BLOCK_ELEMENTS // len(problem.points) // 48, 4, 20)) * 48
        targets = np.pad(problem.place(points), ((0, -len(points) % width), (0, 0)), mode="edge")
        lags_to = partial(cdist, problem.sites, out=np.empty((len(problem.points), width)))
        for start in range(0, len(points), width):
            covariances = problem.target_covariance(targets[start : start + width], lags_to)
            yield slice(start, min(start + width, len(points))), covariances

    def _explained(self, covariances: Array) -> Array:
        """kᵀK⁻¹k per column. Panels skip the root's zeros and, unlike trmm, release the GIL."""
        if not self.triangular:
            return (self.signs[:, None] * (self.root @ covariances) ** 2).sum(axis=0)
        count = len(self.root)
        step = max(32, count // 80 * 8)
        whitened = np.empty_like(covariances)
        for end in range(count, 0, -step):  # Upwards, so that the odd panel is the narrowest.
            rows = slice(max(end - step, 0), end)
            np.matmul(self.root[rows, :end], covariances[:end], out=whitened[rows])
        return np.einsum("ij,ij->j", whitened, whitened)


def eigen_root(matrices: Array) -> tuple[Array, Array]:
    """The root and signs of matrices that need not be positive definite."""
    values, vectors = np.linalg.eigh(matrices)
    if not (np.abs(values).min(axis=-1) > 1e-14 * np.abs(values).max(axis=-1)).all():
        raise singular_error()
    return np.swapaxes(vectors, -1, -2) / np.sqrt(np.abs(values))[..., None], np.sign(values)


def _triangular_root(matrix: Array) -> tuple[Array, Array]:
    upper, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
    if failed:
        raise singular_error()
    return lapack.dtrtri(upper, overwrite_c=True)[0].T, np.ones(len(matrix))
