"""Doubts about how a plume is set up."""

import math
from collections.abc import Iterator

import shapely

from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.grid import Grid
from geo_siterisk.project.plume_setup import has_real_boundary
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import Source
from geo_siterisk.surfaces.plume.reach import plume_width

_FEWEST_CELLS_ACROSS = 4


def of_setup(
    project: Project, site: Site, plumes: dict[str, Plume], times: list[float]
) -> Iterator[Finding]:
    """What can be said before anything is computed."""
    sources = [source for plume in plumes.values() for source in plume.sources]
    aquifer = next(iter(plumes.values())).aquifer
    if not project.plume.times:
        yield Finding(
            "plume-time-assumed",
            "info",
            f"Plumes are mapped on day {times[0]:g} of the release. [plume] times sets other "
            "times.",
            f"污染羽按释放后第 {times[0]:g} 天绘制。可用 [plume] times 设置其他时刻。",
        )
    if not has_real_boundary(project):
        yield Finding(
            "no-site-boundary",
            "warning",
            "The site has no boundary, so the map's extent was chosen to hold the plumes. No "
            "arrival at the boundary is given, and the tier score takes its share from that "
            "extent. Add [site] boundary.",
            "地块没有边界，图幅按污染羽范围确定。因此不给出到达边界的时间，"
            "分级评分的污染面积占比也按该图幅计算。请设置 [site] boundary。",
        )
    elif off := [s for s in sources if not shapely.intersects_xy(site.boundary, s.x, s.y)]:
        away = (shapely.distance(site.boundary, shapely.Point(s.x, s.y)) for s in off)
        names = name_some(
            f"{s.name} ({metres:,.0f} m)" for s, metres in zip(off, away, strict=True)
        )
        yield Finding(
            "source-off-site",
            "warning",
            f"These sources lie outside the site: {names}. Their plumes are modelled, and arrival "
            "at the boundary is when one enters. If that is not meant, check x, y and the CRS.",
            f"以下污染源位于地块之外：{names}。其污染羽照常模拟，到达边界的时间即进入地块的时间。"
            "若非如此，请核实 x、y 和坐标系。",
        )
    yield from _off_the_worst_depth(project.plume.depth, sources)
    if not aquifer.velocity:
        yield Finding(
            "no-flow",
            "info",
            "The velocity is zero, so plumes spread by dispersion and diffusion alone.",
            "流速为零，污染羽仅靠弥散和扩散作用扩展。",
        )
    if aquifer.boundaries == "water-table" and aquifer.thickness:
        spread = math.sqrt(2 * aquifer.dispersion[2] * max(times[-1], 0))
        bottoms = (
            s.depth + s.height + 2 * spread / math.sqrt(s.retardation)
            for s in sources
            if s.has_depth
        )
        if max(bottoms, default=0) > aquifer.thickness:
            yield Finding(
                "plume-passes-base",
                "warning",
                "The plume spreads below the aquifer's thickness, which dilutes it. If the base "
                'is tight, set [aquifer] boundaries = "both".',
                "污染羽扩展到含水层厚度以下，浓度因此偏低。若底板隔水，"
                '请设置 [aquifer] boundaries = "both"。',
            )


def _off_the_worst_depth(depth: float | None, sources: list[Source]) -> Iterator[Finding]:
    if depth is None:
        return
    missed = (s for s in sources if s.has_depth and not s.depth <= depth <= s.depth + s.height)
    if names := name_some(source.name for source in missed):
        yield Finding(
            "plan-view-misses-source",
            "warning",
            f"[plume] depth is {depth:g} m, which is not that of {names}. Areas, risks, arrivals "
            "and scores hold for that depth alone: remove it to take the worst.",
            f"[plume] depth 为 {depth:g} m，不在 {names} 的深度上。面积、风险、到达时间和评分"
            "仅代表该深度；删去此项则取最不利深度。",
        )


def of_unused_keys(project: Project) -> Iterator[Finding]:
    """`[plume]` does nothing without a source."""
    if project.plume.model_fields_set:
        yield Finding(
            "no-sources",
            "warning",
            "[plume] has no effect, since there are no [[sources]].",
            "未设置 [[sources]]，[plume] 不起作用。",
        )


def no_limit(chemical: str) -> Finding:
    """A plume without a target is mapped, and no more."""
    return Finding(
        "no-arrival-limit",
        "warning",
        "The chemical has no groundwater target, so no arrival time or tier score is given. Add "
        "one under [targets.groundwater].",
        "该污染物没有地下水目标值，无法给出到达时间和分级评分。请在 [targets.groundwater] 中设置。",
        chemical,
    )


def of_cell_size(
    plume: Plume, chemical: str, grid: Grid, times: list[float], limit: float
) -> Iterator[Finding]:
    """A warning where, at some time, the plume can slip between the cells' centres."""
    widths = [width for time in times if (width := plume_width(plume, time, limit))]
    if (width := min(widths, default=math.inf)) < _FEWEST_CELLS_ACROSS * grid.cell_size:
        finer = float(f"{width / 10:.1g}")
        yield Finding(
            "plume-narrower-than-cells",
            "warning",
            f"The plume is at times only {width:.2g} m wide and a cell {grid.cell_size:g} m, so "
            "its area, maximum and score may be far off. "
            f"Set [site] cell_size to {finer:g} m or less.",
            f"污染羽最窄时宽约 {width:.2g} m，而网格为 {grid.cell_size:g} m，"
            "面积、最大值和评分可能有较大偏差。"
            f"请将 [site] cell_size 设为 {finer:g} m 或更小。",
            chemical,
        )
