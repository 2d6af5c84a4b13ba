"""What every surface offers, whichever method made it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import Finding
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.tiles import from_tiles
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces.experimental import experimental_variogram
from geo_siterisk.surfaces.problem import Prediction
from geo_siterisk.surfaces.settings import SurfaceSettings
from geo_siterisk.surfaces.transforms import Transform
from geo_siterisk.surfaces.variogram import Variogram


@dataclass(frozen=True, eq=False)
class Observations:
    """Samples in canonical order; `order` holds their positions among those given.

    `scores` are the transformed values, and are upper bounds where `censored`.
    """

    points: Array
    scores: Array
    censored: Mask
    transform: Transform
    order: Any


class Surface(ABC):
    """A concentration at any point, estimated from samples."""

    variogram: Variogram | None = None
    has_variance = False

    def __init__(self, observations: Observations, settings: SurfaceSettings) -> None:
        self.observations, self.settings = observations, settings
        self.findings: list[Finding] = []

    @property
    def censored(self) -> bool:
        """Whether any non-detect was taken as an upper bound."""
        return bool(self.observations.censored.any())

    @property
    def simulates(self) -> bool:
        """Whether there are realizations."""
        return self.has_variance and self.settings.realizations > 0

    def describe(self) -> dict[str, Any]:
        """How the surface was made, in JSON values."""
        return {
            "method": self.settings.method,
            **self.observations.transform.describe(),
            "samples": len(self.observations.points),
        }

    def evaluate(
        self,
        grid: Grid,
        *,
        target: Any = None,
        depth: float | None = None,
        quantile: float | None = None,
        chunks: int | tuple[int, int] | None = None,
    ) -> dict[str, Any]:
        """Float32 arrays over the grid, lazy with `chunks`.

        "concentration" is the median. "probability" is the chance of exceeding `target`, where the
        method has a variance. "quantile" is not exceeded with that chance.
        """
        self.require_depth(depth)
        names = ["concentration"]
        names += ["probability"] if target is not None and self.has_variance else []
        names += ["quantile"] if quantile is not None else []
        tile = partial(self._tile, depth=depth, quantile=quantile)
        return from_tiles(tile, grid, names, target if self.has_variance else None, chunks=chunks)

    def realizations(
        self, grid: Grid, *, depths: Sequence[float] | None = None, indices: range | None = None
    ) -> Iterator[Any]:
        """Equally likely concentration fields. A method without a variance has none."""
        return iter(())

    def leave_one_out(self) -> Array:
        """Each sample's concentration as the others predict it, in the order given."""
        result = np.empty(len(self.observations.order))
        result[self.observations.order] = self._concentration(self._left_out())
        return result

    def experimental_variogram(self) -> pd.DataFrame:
        """The samples' semivariance by distance, beside the model's if there is one."""
        table = experimental_variogram(self.observations.points, self.observations.scores)
        return table.assign(model=np.nan)

    def require_depth(self, depth: Any) -> None:
        """Refuse a depth for a plan surface, and the lack of one for a 3-D surface."""
        if (depth is not None) != (self.observations.points.shape[1] == 3):
            raise SiteRiskError("Give a depth for a 3-D surface, and none for a plan surface.")

    @abstractmethod
    def predict(self, grid: Grid, depth: float | None, *, variance: bool) -> Prediction:
        """The transformed concentration at the cells, row by row."""

    @abstractmethod
    def _left_out(self) -> Array:
        """Each sample's score as the others predict it."""

    def _concentration(self, scores: Array) -> Array:
        return np.maximum(self.observations.transform.back(scores), 0)

    def _tile(
        self, grid: Grid, target: Any, *, depth: float | None, quantile: float | None
    ) -> dict[str, Array]:
        unsure = self.has_variance and (target is not None or quantile not in (None, 0.5))
        estimate, variance = self.predict(grid, depth, variance=unsure)
        estimate = estimate.reshape(grid.shape)
        spread = np.sqrt(variance).reshape(grid.shape) if unsure else 0.0
        result = {"concentration": self._concentration(estimate)}
        if quantile is not None:
            result["quantile"] = self._concentration(estimate + ndtri(quantile) * spread)
        if target is not None:
            margin = estimate - self.observations.transform.forward(target)
            # Where nothing is unsure, a value that equals the target does not exceed it.
            result["probability"] = ndtr((margin - 1e-11) / np.maximum(spread, 1e-13))
        return result
