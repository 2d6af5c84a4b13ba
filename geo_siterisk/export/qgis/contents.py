"""Which layers a QGIS project holds, and how they are grouped."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element

import geopandas as gpd
import pandas as pd
import shapely

from geo_siterisk.export.grids import Raster
from geo_siterisk.export.names import GEOPACKAGE
from geo_siterisk.export.qgis import raster_styles, vector_styles
from geo_siterisk.export.qgis.nodes import Bounds, Group, MapLayer, Period
from geo_siterisk.export.qgis.symbols import quoted
from geo_siterisk.export.vectors import Layer
from geo_siterisk.plot.scene import REMEDIATION, Scene
from geo_siterisk.plot.words import Words, number, sentence_case

if TYPE_CHECKING:
    from geo_siterisk.project.assessment import Assessment, Result

# The temporal controller needs dates, even where a site has none.
_NOMINAL_START = date(2000, 1, 1)
_STEP = ("medium", "time_d", "top_m", "bottom_m")
_SITE_TOPICS = ("suggested_wells", "sources", "receptors", "boundary")


class Contents:
    """The layers of one project: `tree` for the Layers panel, and `sheet` for a result's map."""

    def __init__(
        self,
        assessment: Assessment,
        layers: list[Layer],
        rasters: dict[Raster, Element],
        words: Words,
    ) -> None:
        self.assessment, self.words = assessment, words
        self._layers, self._rasters, self._count = layers, rasters, 0
        self.periods = _periods(assessment)
        self.bounds: Bounds = Scene(assessment, None, REMEDIATION).ground().bounds
        # The largest area leads, and the latest of equal ones.
        self.results = sorted(
            (r for r in assessment.results if r.grids is not None or self._has_points(r)),
            key=lambda r: (r.grids is None, -(r.area_m2 or 0), -(r.time_d or 0)),
        )
        self._site = self._site_layers()
        self._remediation = self._remediation_layers()
        self._own = {result: self._result_layers(result) for result in self.results}
        self.tree = self._tree()

    def sheet(self, result: Result) -> list[MapLayer]:
        """The layers on a result's printed map, from the top down."""
        step = self._remediation.get(tuple(getattr(result, key) for key in _STEP))
        own = [layer for layer in self._own[result] if layer.checked]
        over = [layer for layer in own if layer.geometry and "Polygon" not in layer.geometry]
        under = [layer for layer in own if layer not in over]
        layers = [*over, *([step] if step else []), *self._site, *under]
        return [layer for layer in layers if layer.is_in_view]

    def _tree(self) -> Group:
        words = self.words
        footprints = self._vectors("footprint", checked=False)
        maps = [*self._series_groups(), *self._overall_groups(), self._land_use()]
        leading = {layer for result in self.results[:1] for layer in self._own[result]}
        for group in maps:
            group.checked = group.expanded = not leading.isdisjoint(group.layers())
        groups = [
            Group(words("Remediation", "修复范围"), [*self._remediation.values(), *footprints]),
            Group(words("Site", "地块"), [*self._site]),
            Group(words("Maps (one at a time)", "专题图（单选）"), [*maps], exclusive=True),
        ]
        return Group("", [group for group in groups if group.children])

    def _land_use(self) -> Group:
        title = self.words("Land use", "用地类型")
        layers = self._vectors("zones", title=title)
        for layer in layers:
            layer.style = layer.style[:1]  # The outlines carry the names.
        return Group(title, [*layers])

    def _site_layers(self) -> list[MapLayer]:
        layers = [layer for topic in _SITE_TOPICS for layer in self._vectors(topic)]
        if len(self.assessment.site.zones) > 1:
            for zones in self._vectors("zones"):
                zones.style = vector_styles.zone_outlines()
                layers.append(zones)
        return [layer for layer in layers if not layer.is_empty]

    def _remediation_layers(self) -> dict[tuple[Any, ...], MapLayer]:
        """One for each medium, time and depth."""
        mapped = [result for result in self.assessment.results if result.grids is not None]
        steps = {tuple(getattr(result, key) for key in _STEP): result for result in mapped}
        words, layers = self.words, {}
        # The first gets the solid line: the latest time, or else the top layer.
        order = sorted(steps, key=lambda step: -(steps[step].time_d or 0))
        for step, result in steps.items():
            place = words(", ", "，").join([words.term(result.medium), *self._step_words(result)])
            for layer in self._vectors("remediation", dict(zip(_STEP, step, strict=True))):
                layer.title += words(": ", "：") + place
                layer.legend_title = words(
                    "Remediation area, all chemicals", "修复范围（全部污染物）"
                )
                layer.period = self.periods.get(result.time_d)
                if len(steps) > 1:
                    brief = " ".join(self._step_words(result)) or place
                    layer.style = vector_styles.step_outline(order.index(step), brief)
                layers[step] = layer
        return layers

    def _result_layers(self, result: Result) -> list[MapLayer]:
        own = {"result": result.name}
        layers = [
            layer
            for topic in ("samples", "open_contour", "exceedance")
            for layer in self._vectors(topic, own)
            if not layer.is_empty
        ]
        layers += [x for x in self._vectors("tier_classes", own, checked=False) if not x.is_empty]
        rasters = [raster for raster in self._rasters if raster.result is result]
        # The concentration lies lowest, so that ticking any other raster shows it.
        rasters.sort(key=lambda raster: raster.variable == "concentration")
        layers += [self._raster(raster, raster.variable == "concentration") for raster in rasters]
        for layer in layers:
            layer.period = self.periods.get(result.time_d)
        return layers

    def _series_groups(self) -> list[Group]:
        """A group per chemical and depth. Its time steps all stay on, the latest on top."""
        series: dict[tuple[Any, ...], list[Result]] = {}
        for result in (each for each in self.assessment.results if each in self._own):
            series.setdefault((result.medium, result.chemical, result.top_m), []).append(result)
        groups = []
        for results in series.values():
            results.sort(key=lambda result: -(result.time_d or 0))
            steps = [
                Group(sentence_case(self.words.result(r)), [*self._own[r]], expanded=n == 0)
                for n, r in enumerate(results)
            ]
            title = sentence_case(self.words.chemical(results[0].chemical))
            groups.append(steps[0] if len(steps) == 1 else Group(title, [*steps]))
        return groups

    def _overall_groups(self) -> list[Group]:
        rasters = [raster for raster in self._rasters if raster.result is None]
        return [Group(self._overall_title(r), [self._raster(r, True)]) for r in rasters]

    def _overall_title(self, raster: Raster) -> str:
        words, medium = self.words, raster.stem.removesuffix(raster.variable).strip("_")
        subject = words.term(medium) or words("all assessed chemicals", "已评估的全部污染物")
        if chemical := raster.values.attrs.get("chemical"):
            subject = words.chemical(chemical)
        return words.variable(raster.variable) + words(": ", "：") + subject

    def _step_words(self, result: Result) -> list[str]:
        parts = []
        if result.top_m is not None and result.bottom_m is not None:
            parts.append(f"{number(result.top_m)}–{number(result.bottom_m)} m")
        if result.time_d is not None:
            parts.append(self.words("day {}", "第 {} 天").format(number(result.time_d)))
        return parts

    def _has_points(self, result: Result) -> bool:
        samples = self.assessment.layers.get("samples")
        return samples is not None and bool((samples["result"] == result.name).any())

    def _vectors(
        self,
        topic: str,
        where: dict[str, Any] | None = None,
        *,
        title: str | None = None,
        checked: bool = True,
    ) -> list[MapLayer]:
        """A topic's layers, with only the features whose fields have the values in `where`."""
        where, view = where or {}, shapely.box(*self.bounds).buffer(1)
        return [
            MapLayer(
                self._new_id(),
                title or vector_styles.title_of(layer, self.words),
                f"./{GEOPACKAGE}|layername={layer.name}{_subset(where)}",
                vector_styles.vector_style(replace(layer, features=features), self.words),
                layer.geometry_type,
                checked,
                is_empty=features.empty,
                is_in_view=bool(features.intersects(view).any()),
            )
            for layer in self._layers
            if layer.topic == topic and set(where) <= set(layer.features)
            for features in [_matching(layer.features, where)]
        ]

    def _raster(self, raster: Raster, checked: bool) -> MapLayer:
        title = raster_styles.title_of(raster, self.words)
        style = [self._rasters[raster]]
        return MapLayer(self._new_id(), title, f"./{raster.file}", style, checked=checked)

    def _new_id(self) -> str:
        self._count += 1
        return f"geo_siterisk_layer_{self._count:04}"


def _periods(assessment: Assessment) -> dict[float | None, Period]:
    """Each time step lasts until the next. A second between them keeps QGIS from joining them."""
    days = sorted({r.time_d for r in assessment.results if r.time_d is not None})
    if len(days) < 2:
        return {}
    dated = [s.start for s in assessment.project.sources if isinstance(s.start, date)]
    origin = datetime.combine(min(dated, default=_NOMINAL_START), time())
    ends = [*days, 2 * days[-1] - days[-2]]
    try:
        moments = [origin + timedelta(days=day) for day in ends]
    except OverflowError:  # No calendar reaches past the year 9999.
        return {}
    spans = [(start, end - timedelta(seconds=1)) for start, end in pairwise(moments)]
    return dict(zip(days, spans, strict=True))


def _subset(where: dict[str, Any]) -> str:
    tests = [f'"{field}" {_comparison(value)}' for field, value in where.items()]
    return f"|subset={' AND '.join(tests)}" if tests else ""


def _comparison(value: Any) -> str:
    if value is None:
        return "IS NULL"
    if isinstance(value, str):
        return f"= {quoted(value)}"
    # SQLite may read a long decimal as a neighbouring float.
    return f"= {value:.0f}" if value % 1 == 0 else f"BETWEEN {value - 1e-6:f} AND {value + 1e-6:f}"


def _matching(features: gpd.GeoDataFrame, where: dict[str, Any]) -> gpd.GeoDataFrame:
    selected = pd.Series(True, features.index)
    for field, value in where.items():
        selected &= features[field].isna() if value is None else features[field] == value
    return features[selected]
