"""Kriging from each point's nearest samples. Points with the same ones share a factorization."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from geo_siterisk.core.tiles import map_threads
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.global_kriging import eigen_root
from geo_siterisk.surfaces.problem import (
    Prediction,
    Problem,
    require_trend,
    search_tree,
    singular_error,
)
from geo_siterisk.surfaces.variogram import COVARIANCE_MODELS, covariance

_BATCH_ELEMENTS = 2**20  # of the matrices of one batch of points
_CACHE_ELEMENTS = 2**15  # of the matrices that are factorized together
_NUDGE_M = 3e-7  # small enough to choose the neighbours that gstat does
_SAMPLES_PER_JOB = 8192


class LocalKriging:
    """A moving neighbourhood. Nearness is measured in ranges, so it follows the anisotropy."""

    def __init__(self, problem: Problem, neighbours: int) -> None:
        self.problem, self.neighbours = problem, neighbours
        self._tree = search_tree(problem.sites, _NUDGE_M / problem.variogram.range)
        self._columns = np.column_stack([problem.residuals, problem.sample_basis])
        self._axes = np.ascontiguousarray(problem.sites.T)

    def predict(
        self, points: Array, covariates: Array | None = None, *, variance: bool = True
    ) -> Prediction:
        """Krige at points. Each point's result is independent of the others asked for."""
        basis = self.problem.basis(points, covariates)
        return Prediction(*self._in_batches(self.problem.place(points), basis, None))

    def leave_one_out(self) -> Prediction:
        """Predict each sample from its nearest others."""
        problem = self.problem
        samples = np.arange(len(problem.points))
        jobs = np.array_split(samples, len(samples) // _SAMPLES_PER_JOB + 1)
        parts = map_threads(
            lambda own: self._in_batches(problem.sites[own], problem.sample_basis[own], own), jobs
        )
        return Prediction(*np.hstack(parts))

    def _in_batches(self, targets: Array, basis: Array, own: Any) -> Array:
        result = np.empty((2, len(targets)))
        size = max(_BATCH_ELEMENTS // self.neighbours**2, 1)
        # A tree's order puts points that share neighbours into the same batch.
        order = KDTree(targets, leafsize=64, balanced_tree=False, compact_nodes=False).indices
        for start in range(0, len(targets), size):
            batch = order[start : start + size]
            nearest = self._nearest(targets[batch], None if own is None else own[batch])
            result[:, batch] = self._solve(targets[batch], basis[batch], nearest)
        return result

    def _nearest(self, targets: Array, own: Any) -> Any:
        count = self.neighbours + (own is not None)
        nearest = self._tree.query(targets, count)[1].astype(np.int32).reshape(-1, count)
        if own is not None:
            nearest[nearest == own[:, None]] = len(self._columns)  # Sorted last, and cut off.
        nearest.sort(axis=1)
        return np.ascontiguousarray(nearest[:, : self.neighbours])

    def _solve(self, targets: Array, basis: Array, nearest: Any) -> tuple[Array, Array]:
        problem = self.problem
        keys = nearest.view(f"V{nearest.strides[0]}").ravel()
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        sets, around = nearest[first], self._axes.take(nearest, axis=1)
        covariances = problem.target_covariance(targets, lambda at: _lags(around, at.T[..., None]))
        columns, target, signs = self._whiten(sets, group, covariances)

        # Every product below is uᵀK⁻¹v, for u and v among the residuals, trend terms and target.
        columns = np.ascontiguousarray(columns)
        normal = np.einsum("gik,gjk->gij", columns * signs[:, None], columns)
        signed = target * signs[group]
        products = np.einsum("mik,mk->mi", columns[group], signed)
        require_trend(normal[:, 1:, 1:])
        gaps = basis - products[:, 1:]
        multipliers = (np.linalg.inv(normal[:, 1:, 1:])[group] * gaps[:, None]).sum(axis=2)
        estimate = products[:, 0] + (multipliers * normal[group, 0, 1:]).sum(axis=1)
        variance = problem.target_variance - np.einsum("mk,mk->m", signed, target)
        variance += (multipliers * gaps).sum(axis=1)
        return estimate + (problem.mean or 0.0), np.maximum(variance, 0)

    def _whiten(self, sets: Any, group: Any, covariances: Array) -> tuple[Array, Array, Array]:
        """Multiply the samples' columns and the targets' covariances by the roots of K⁻¹."""
        count, matrices_of = self.neighbours, self._matrix_maker(sets)
        columns = self._columns.take(sets, axis=0).transpose(0, 2, 1)
        if self.problem.variogram.model not in COVARIANCE_MODELS:
            roots, signs = eigen_root(matrices_of(slice(None)))
            target = np.einsum("mij,mj->mi", roots[group], covariances)
            return np.einsum("gij,gcj->gci", roots, columns), target, signs
        lower = _bordered_cholesky(matrices_of, columns)
        pivots = np.einsum("gii->gi", lower[:, :count])[group]
        if pivots.min() ** 2 < 1e-10 * self.problem.variogram.sill:
            raise singular_error()
        for i in range(count):  # Forward substitution, which NumPy has no batches of.
            covariances[:, i] -= np.einsum("mj,mj->m", lower[group, i, :i], covariances[:, :i])
            covariances[:, i] /= pivots[:, i]
        return lower[:, count:], covariances, np.ones(sets.shape)

    def _matrix_maker(self, sets: Any) -> Callable[[slice], Array]:
        """A function from some of the sets of samples to their covariance matrices."""
        problem = self.problem
        used = np.unique(sets)
        if len(used) ** 2 < sets.size * self.neighbours:  # Then each pair is worked out once.
            shared, local = problem.sample_covariance(used), np.searchsorted(used, sets)
            rows = local * len(used)
            return lambda part: shared.take(rows[part, :, None] + local[part, None, :], mode="wrap")

        def afresh(part: slice) -> Array:
            around = self._axes[:, sets[part]]
            lags = _lags(around[..., None], around[:, :, None])
            matrices = covariance(problem.variogram, lags, nugget=False)
            diagonals = np.einsum("gii->gi", matrices)
            diagonals += problem.variogram.nugget + problem.errors[sets[part]]
            return matrices

        return afresh


def _bordered_cholesky(matrices_of: Callable[[slice], Array], borders: Array) -> Array:
    """Each matrix's Cholesky factor L, and below it the rows of its border times L⁻ᵀ."""
    sets, extra, count = borders.shape
    step = max(_CACHE_ELEMENTS // count**2, 1)
    lower = np.empty((sets, count + extra, count))
    work = np.zeros((step, count + extra, count + extra))
    work[:, count:, count:] = np.eye(extra) * 1e200  # Keeps the whole positive definite.
    for part in (slice(start, start + step) for start in range(0, sets, step)):
        bordered = work[: len(borders[part])]
        bordered[:, :count, :count], bordered[:, count:, :count] = matrices_of(part), borders[part]
        try:
            lower[part] = np.linalg.cholesky(bordered)[..., :count]
        except np.linalg.LinAlgError:
            raise singular_error() from None
    return lower


def _lags(first: Array, second: Array) -> Array:
    """Distances between broadcast points whose first axis is the coordinate."""
    total = np.square(first[0] - second[0])
    for one, other in zip(first[1:], second[1:], strict=True):
        total += np.square(one - other)
    return np.sqrt(total, out=total)
