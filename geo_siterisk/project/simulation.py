"""How far off an area may be: count the exceeding ground in conditional simulations."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.fitting import Fit, spread
from geo_siterisk.project.site_grid import SiteGrid
from geo_siterisk.surfaces import Surface

PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}

_BATCH = 50
_NEGLIGIBLE_CHANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The exceeding cells of each realization, from the least exceeding to the most."""

    cells: SiteGrid
    packed: NDArray[np.uint8]
    loads: Array
    """The concentration summed over the exceeding ground, in the medium's unit times m²."""

    def areas(self) -> Array:
        """Each realization's exceeding area."""
        return np.bitwise_count(self.packed).sum(axis=1) * self.cells.cell_area

    def zone_areas(self) -> Array:
        """The same by zone, as (realization, zone)."""
        zone, zones = self.cells.zone_index.to_numpy().ravel(), self.cells.site.zones
        counts = [
            np.bincount(zone[np.unpackbits(row, count=zone.size).view(bool)], minlength=len(zones))
            for row in self.packed
        ]
        return np.minimum(np.array(counts) * self.cells.cell_area, zones.area.to_numpy())


def percentiles(values: Array, key: str) -> dict[str, Any]:
    """The range of the values along their first axis, under keys such as "area_{}_m2"."""
    figures = np.percentile(values, list(PERCENTILES.values()), axis=0).tolist()
    return {key.format(name): figure for name, figure in zip(PERCENTILES, figures, strict=True)}


def unite(ensembles: list[Ensemble]) -> Ensemble:
    """The ground where any exceeds. Pairing by rank has them err together, as one source does."""
    packed = reduce(np.bitwise_or, [ensemble.packed for ensemble in ensembles])
    return Ensemble(ensembles[0].cells, packed, np.full(len(packed), np.nan))


def simulate_areas(fits: dict[Result, Fit], cells: SiteGrid) -> dict[Result, Ensemble]:
    """Simulate every kriged result that stands a chance of exceeding, all on one coarse grid."""
    reaches = {
        result: reach
        for result, fit in fits.items()
        if fit.surface.simulates and (reach := _reach(result, cells.grid)) is not None
    }
    if not reaches:
        return {}
    coarse = cells.coarse(tuple(shapely.total_bounds(list(reaches.values()))))
    owners, jobs = [], []
    for result in reaches:
        fit, targets = fits[result], coarse.by_zone(result.targets)
        targets = np.where(coarse.zone_index >= 0, targets, np.nan)
        count = fit.settings.realizations
        step = _BATCH if cells.chunks else count
        for start in range(0, count, step):
            indices = range(start, min(start + step, count))
            owners.append(result)
            jobs.append((fit.surface, coarse.grid, fit.depths(result), targets, indices))
    batches = list(zip(owners, spread(_count, jobs, bool(cells.chunks)), strict=True))
    return {
        result: _ranked(coarse, [batch for owner, batch in batches if owner is result])
        for result in reaches
    }


def _reach(result: Result, grid: Grid) -> Any:
    """The box around every cell that may exceed, or None where none may."""
    if result.grids is None or "probability" not in result.grids:
        return None
    possible = result.grids["probability"] > _NEGLIGIBLE_CHANCE
    rows, columns = (np.flatnonzero(possible.any(other).to_numpy()) for other in ("x", "y"))
    if rows.size == 0:
        return None
    window = grid.tile(slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))
    return shapely.box(*window.bounds)


def _count(
    surface: Surface, grid: Grid, depths: list[Any], targets: Array, indices: range
) -> tuple[NDArray[np.uint8], Array]:
    packed, loads = [], []
    cuts = None if depths == [None] else depths
    for field in surface.realizations(grid, depths=cuts, indices=indices):
        slices = field.reshape(-1, *grid.shape)
        exceeds = slices.max(axis=0) > targets.astype(slices.dtype)
        packed.append(np.packbits(exceeds))
        loads.append(slices.mean(axis=0, dtype=float)[exceeds].sum())
    return np.array(packed), np.array(loads)


def _ranked(cells: SiteGrid, batches: list[tuple[NDArray[np.uint8], Array]]) -> Ensemble:
    packed, loads = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    order = np.argsort(np.bitwise_count(packed).sum(axis=1), kind="stable")
    return Ensemble(cells, packed[order], loads[order] * cells.cell_area)
