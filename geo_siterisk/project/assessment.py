"""What a run returns: all that the exports, the report and `explain` draw on."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from geo_siterisk.core.units import MEDIUM_UNITS

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr

    from geo_siterisk.core.findings import Finding
    from geo_siterisk.core.grid import Grid
    from geo_siterisk.project.health import Health
    from geo_siterisk.project.schema import Project
    from geo_siterisk.project.site import Site

_IDENTITY = ["medium", "chemical", "time_d", "top_m", "bottom_m"]
_FRAME_COLUMNS = [
    *_IDENTITY,
    *("unit", "locations", "maximum", "lowest_target"),
    *("area_m2", "area_p05_m2", "area_p95_m2", "delineated"),
]


@dataclass(eq=False, repr=False, kw_only=True)
class Result:
    """One chemical in one medium, at one time and in one depth layer."""

    medium: str
    chemical: str
    cas: str | None
    time_d: float | None = None
    top_m: float | None = None
    bottom_m: float | None = None
    name: str = ""
    """Unique in the assessment and safe as a file's name, as in "groundwater_benzene"."""

    results_read: int = 0
    non_detects: int = 0
    locations: int = 0
    maximum: float | None = None
    """The highest detect, or a modelled plume's highest cell."""
    samples: gpd.GeoDataFrame
    """The samples behind the map, with the columns of `Site.samples`, target and exceeds."""
    unplaced: list[str] = field(default_factory=list)
    """The locations that exceed, but are on no map for want of coordinates."""
    targets: dict[str, float] = field(default_factory=dict)
    """By zone. A zone without a target is left out."""

    method: str | None = None
    """kriging, idw, thiessen, plume or undetected. None where nothing is mapped."""
    grids: xr.Dataset | None = None
    """Variables of `core.variables` over (y, x): float32, NaN off the site, maybe Dask arrays."""
    exceedance: gpd.GeoDataFrame | None = None
    area_m2: float | None = None
    """None, not zero, where there is no map or no target."""
    area_p05_m2: float | None = None
    area_p50_m2: float | None = None
    area_p95_m2: float | None = None
    delineated: bool | None = None
    """Where this is False, a person must read "at least" before the area."""
    details: dict[str, Any] = field(default_factory=dict)
    """More keys of this result's entry in the summary, as plain JSON values."""

    @property
    def unit(self) -> str:
        """The unit of concentrations and targets."""
        return MEDIUM_UNITS[self.medium]

    @property
    def lowest_target(self) -> float | None:
        """That of the strictest zone."""
        return min(self.targets.values(), default=None)

    @property
    def exceeds(self) -> bool:
        """Whether any ground or any mapped sample is over its target."""
        return bool(self.area_m2 or self.samples["exceeds"].any())

    @property
    def title(self) -> str:
        """Its name in a message."""
        layer = "" if self.top_m is None else f", {self.top_m:g}–{self.bottom_m:g} m"
        time = "" if self.time_d is None else f", {self.time_d:g} d"
        return f"{self.chemical} ({self.medium}{layer}{time})"

    def identity(self) -> dict[str, Any]:
        """The columns that tie a row of a table or a feature to this result."""
        return {key: getattr(self, key) for key in _IDENTITY}

    def __repr__(self) -> str:
        return f"<Result {self.name}: area_m2={self.area_m2}>"


@dataclass(eq=False, repr=False, kw_only=True)
class Assessment:
    """A site's results. `docs/outputs.md` lists the names in `grids`, `layers` and `tables`."""

    project: Project
    site: Site
    health: Health
    grid: Grid | None
    """None on a site without coordinates."""
    results: list[Result] = field(default_factory=list)
    grids: dict[str, xr.DataArray] = field(default_factory=dict)
    """Grids over all chemicals, by a file-safe key. Each is named for its variable."""
    sections: dict[str, xr.DataArray] = field(default_factory=dict)
    """Vertical sections of plumes over (z, distance), by the name of their result."""
    layers: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    remediation_area_m2: dict[str, float] = field(default_factory=dict)
    """By medium: the footprint of all its results."""
    findings: list[Finding] = field(default_factory=list)

    def to_frame(self) -> pd.DataFrame:
        """A row per result: what exceeds, over how much ground, and how sure that is."""
        rows = [{name: getattr(result, name) for name in _FRAME_COLUMNS} for result in self.results]
        return pd.DataFrame(rows, columns=_FRAME_COLUMNS)

    def _repr_html_(self) -> str:
        """A tidy table in Jupyter."""
        table = self.to_frame() if self.results else self.tables["zones"]
        table = table.dropna(axis="columns", how="all")
        for column in table.filter(like="area_"):
            table[column] = table[column].map("{:,.0f}".format, na_action="ignore")
        if "area_m2" in table:
            unbounded = table.pop("delineated").eq(False)
            table.loc[unbounded, "area_m2"] = "at least " + table["area_m2"]
        figures = table.to_html(index=False, na_rep="", float_format="{:.6g}".format, border=0)
        doubts = "".join(
            f"<li>{escape(': '.join(filter(None, [each.level, each.where, each.message])))}</li>"
            for each in self.findings
            if each.level != "info"
        )
        return f"<p><b>{escape(self.site.name)}</b></p>{figures}<ul>{doubts}</ul>"

    def __repr__(self) -> str:
        return f"<Assessment of {self.site.name}: {len(self.results)} result(s)>"
