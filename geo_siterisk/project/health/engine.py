"""What the pipeline asks about risk."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geo_siterisk.catalog.parameters import PATHWAYS
from geo_siterisk.core.findings import Finding
from geo_siterisk.project.health.explanation import explanation
from geo_siterisk.project.health.findings import setup_findings
from geo_siterisk.project.health.settings import Settings, read_settings
from geo_siterisk.project.health.targets import Targets
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site
from geo_siterisk.risk.response import AT_THE_SURFACE
from geo_siterisk.risk.sheet import Source

if TYPE_CHECKING:
    import xarray as xr

    from geo_siterisk.catalog import Profile


def build_health(project: Project, site: Site) -> Health:
    """Check parameters, chemicals, targets and zone names. Risks are computed when asked for."""
    return Health(read_settings(project, site))


class Health:
    """Targets, risk grids, tables and explanations, all from the same unit risks."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._targets = Targets(settings)
        self.findings: list[Finding] = list(setup_findings(settings))

    @property
    def profile(self) -> Profile:
        """The profile in use. A user's own has a `path`."""
        return self._settings.model.profile

    def targets(
        self, medium: str, chemical: str, top_m: float | None = None, bottom_m: float | None = None
    ) -> dict[str, float]:
        """By zone, from the pathways that apply at that depth. A zone without one is left out."""
        by_zone = self._targets.by_zone(chemical, self._settings.source(medium, top_m, bottom_m))
        return {zone: target.value for zone, target in by_zone.items() if target.basis}

    def map_risk(
        self,
        concentration: xr.DataArray,
        zone_index: xr.DataArray,
        medium: str,
        chemical: str,
        top_m: float | None = None,
        bottom_m: float | None = None,
    ) -> dict[str, xr.DataArray]:
        """cancer_risk and hazard_index, where assessed. A lazy grid stays lazy."""
        source = self._settings.source(medium, top_m, bottom_m)
        return self._grids(concentration, zone_index, chemical, source, PATHWAYS)

    def map_layers(
        self,
        layers: Mapping[tuple[float, float], xr.DataArray],
        zone_index: xr.DataArray,
        chemical: str,
    ) -> dict[str, xr.DataArray]:
        """The same for all of a chemical's soil layers together, keyed by top and bottom.

        One person is exposed to them all, so contact and vapour each count once, at their worst.
        """
        join = np.fmax if self._settings.model.governing else _add_assessed
        total: dict[str, Any] = {}
        for pathways in (AT_THE_SURFACE, set(PATHWAYS) - set(AT_THE_SURFACE)):
            worst: dict[str, Any] = {}
            for layer, values in layers.items():
                grids = self._grids(values, zone_index, chemical, Source("soil", *layer), pathways)
                worst |= {
                    name: np.fmax(worst.get(name, grid), grid) for name, grid in grids.items()
                }
            total |= {name: join(total.get(name, np.nan), grid) for name, grid in worst.items()}
        return total

    def bulk_density(self, zone: str) -> float:
        """The dry bulk density of a zone's soil, in kg/m³."""
        return 1000 * float(self._settings.scenario_of[zone].values["bulk_density"].value)

    def assess(
        self,
        layers: Sequence[tuple[float, float]],
        modelled: Mapping[tuple[str, str], Mapping[str, float]],
    ) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
        """The risk tables, for these soil layers and the highest modelled cell of each zone."""
        from geo_siterisk.project.health.tables import assess

        return assess(self._settings, self._targets, layers, modelled)

    def explain(
        self,
        zone: str,
        medium: str,
        chemical: str,
        concentration: float,
        top_m: float | None = None,
        bottom_m: float | None = None,
    ) -> pd.DataFrame:
        """step, name, value, unit, source: the worksheet behind the run's risk and target."""
        settings = self._settings
        source = settings.source(medium, top_m, bottom_m)
        response = settings.model.response(settings.scenario_of[zone], chemical, source)
        target = self._targets.by_zone(chemical, source)[zone]
        rows = explanation(settings.model, response, target, medium, concentration)
        return pd.DataFrame(list(rows), columns=["step", "name", "value", "unit", "source"])

    def _grids(
        self,
        concentration: xr.DataArray,
        zone_index: xr.DataArray,
        chemical: str,
        source: Source,
        pathways: Container[str],
    ) -> dict[str, xr.DataArray]:
        from geo_siterisk.risk.grids import risk_grids

        settings = self._settings
        numbers = {scenario: number for number, scenario in enumerate(settings.zones_of)}
        responses = [
            settings.model.response(one, chemical, source).only(pathways) for one in numbers
        ]
        of_zone = np.array([numbers[scenario] for scenario in settings.scenario_of.values()])
        return risk_grids(concentration, zone_index, responses, of_zone)


def _add_assessed(first: Any, second: Any) -> Any:
    """NaN adds nothing, and stays where nothing else is known."""
    return np.fmax(first + second, np.fmax(first, second))
