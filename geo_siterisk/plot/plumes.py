"""Charts of modelled plumes and of the tier score."""

import math
from collections.abc import Iterator
from itertools import cycle, islice
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from geo_siterisk.core.types import Language
from geo_siterisk.plot import palette
from geo_siterisk.plot.canvas import (
    PAGE_WIDTH,
    TYPE_SIZE,
    figure_words,
    finish,
    new_figure,
    style_chart,
)
from geo_siterisk.plot.words import Words, number
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.tier_settings import tier_rules

_MOST_CHEMICALS = 3
_MOST_SECTIONS = 4
_MOST_CURVES = 6
_LONGEST_LABEL = 40
_CLASS_NAMES = {"low": ("Low", "低"), "medium": ("Medium", "中"), "high": ("High", "高")}


def plume_figures(
    assessment: Assessment, language: Language = "en"
) -> Iterator[tuple[str, Figure]]:
    """Each modelled chemical's sections, breakthrough curves and fit, with their captions."""
    caption, words = Words(language), figure_words(language)
    modelled = [result for result in assessment.results if result.method == "plume"]
    for chemical in islice(dict.fromkeys(result.chemical for result in modelled), _MOST_CHEMICALS):
        name = caption.chemical(chemical)
        own = [result for result in modelled if result.chemical == chemical]
        if shown := [
            r for r in own if r.name in assessment.sections and assessment.sections[r.name].any()
        ]:
            english = (
                f"The plume of {name} in section, along the flow through its strongest source."
            )
            text = caption(english, f"{name}污染羽沿流向经过最强污染源的剖面。")
            yield text, _sections(assessment, shown, words)
        if len(curves := _rows(assessment, "breakthrough", chemical)):
            english = (
                f"Breakthrough of {name} where the plume first arrives, or else comes closest."
            )
            text = caption(english, f"{name}在污染羽最先到达（或最接近）处的穿透曲线。")
            yield text, _breakthrough(curves, _rows(assessment, "arrivals", chemical), words)
        if len(wells := _rows(assessment, "calibration_fit", chemical)):
            english = f"Modelled against measured {name}. A non-detect fits on or under the line."
            text = caption(
                english, f"{name}模拟值与实测值的对比。未检出点位于直线上或其下方即为吻合。"
            )
            yield text, _fit(wells, words)


def tier_figures(assessment: Assessment, language: Language = "en") -> Iterator[tuple[str, Figure]]:
    """The site's score over time, where a plume is scored at several times."""
    table = assessment.tables.get("tiers")
    if table is None or table["time_d"].nunique() < 2:
        return
    words = figure_words(language)
    figure = new_figure(PAGE_WIDTH, 2.7)
    ax = figure.add_subplot()
    edges = [0, *tier_rules(assessment.project).classes, 10.6]
    for (name, colour), low, high in zip(
        palette.TIER_CLASSES.items(), edges, edges[1:], strict=False
    ):
        ax.axhspan(low, high, color=colour, alpha=0.3, lw=0)
        text, beside = words(*_CLASS_NAMES[name]), ax.get_yaxis_transform()
        ax.text(1.01, (low + high) / 2, text, transform=beside, va="center", size=TYPE_SIZE)
    series = table.dropna(subset="time_d").groupby("chemical", sort=False)
    for (chemical, rows), colour in zip(series, cycle(palette.SERIES)):
        label = words.chemical(str(chemical))
        ax.plot(rows["time_d"], rows["score"], "o:", color=colour, ms=4, lw=1, label=label)
        for row in rows.itertuples() if len(series) == 1 and len(rows) <= 8 else ():
            text = words(
                f"{row.score:.3g}, tier {row.tier}", f"{row.score:.3g}，第 {row.tier} 层次"
            )
            at, size = (row.time_d, row.score), TYPE_SIZE - 1
            ax.annotate(text, at, (-4, 7), textcoords="offset points", ha="center", size=size)
    ax.set_ylim(0, edges[-1])
    ax.margins(x=0.08)
    style_chart(ax, "", _days_label(words), words.variable("tier_score"))
    _legend(ax, "lower right")
    yield (
        Words(language)("The site's tier score over time.", "地块分级评分随时间的变化。"),
        finish(figure),
    )


def _rows(assessment: Assessment, name: str, chemical: str) -> pd.DataFrame:
    table = assessment.tables.get(name)
    return pd.DataFrame() if table is None else table[table["chemical"] == chemical]


def _days_label(words: Words) -> str:
    return words("Days since the release began", "释放开始后的天数")


def _legend(ax: Axes, place: Literal["best", "upper left", "lower right"]) -> None:
    # Labels are passed outright, since matplotlib drops a name that starts with an underscore.
    lines = [line for line in ax.get_lines() if not str(line.get_label()).startswith("_child")]
    legend = ax.legend(
        lines, ["-"] * len(lines), loc=place, fontsize=TYPE_SIZE - 1, edgecolor="none"
    )
    for text, line in zip(legend.get_texts(), lines, strict=True):
        text.set_text(str(line.get_label()))


def _sections(assessment: Assessment, results: list[Result], words: Words) -> Figure:
    picks = np.linspace(0, len(results) - 1, min(len(results), _MOST_SECTIONS)).round()
    results = [results[int(pick)] for pick in picks]
    sections = [assessment.sections[result.name] for result in results]
    target = min(results[0].targets.values(), default=None)
    highest = max(float(section.max()) for section in sections)
    breaks, colours = palette.classes_for("concentration", 0, highest, target)
    norm = BoundaryNorm([0, *breaks, max(highest, 2 * breaks[-1])], len(colours))
    figure = new_figure(PAGE_WIDTH, 0.6 + 1.3 * len(results))
    axes = figure.subplots(len(results), sharex=True, squeeze=False)[:, 0]
    for ax, result, section in zip(axes, results, sections, strict=True):
        distance, depth = section["distance"].to_numpy(), -section["z"].to_numpy()
        extent = (0, distance[-1] + distance[0], depth[-1] + depth[0], 0)
        style = {"cmap": ListedColormap(colours), "norm": norm, "interpolation": "nearest"}
        image = ax.imshow(section, extent=extent, aspect="auto", **style)
        if target and section.min() < target < section.max():
            ax.contour(distance, depth, section, [target], colors=palette.EXCEEDS, linewidths=0.9)
        day = number(result.time_d or 0)
        along = words(
            "Distance along the flow, from the site's edge (m)", "自地块边界起沿流向的距离（m）"
        )
        title = words(f"Day {day}", f"第 {day} 天")
        style_chart(
            ax,
            title,
            along if ax is axes[-1] else "",
            words("Below water table (m)", "水位以下（m）"),
        )
        ax.grid(False)
    bar = figure.colorbar(image, ax=axes, ticks=breaks, aspect=8 + 7 * len(results), pad=0.02)
    bar.set_ticklabels([number(value) for value in breaks], fontsize=TYPE_SIZE - 1)
    label = "µg/L"
    if target:
        bar.ax.axhline(target, color=palette.EXCEEDS, lw=1.5)
        label = words("µg/L (line: the target)", "µg/L（红线为目标值）")
    bar.set_label(label, fontsize=TYPE_SIZE)
    return finish(figure)


def _breakthrough(curves: pd.DataFrame, arrivals: pd.DataFrame, words: Words) -> Figure:
    figure = new_figure(PAGE_WIDTH, 2.8)
    ax = figure.add_subplot()
    limit, highest = arrivals["limit"].iloc[0], 0.0
    soonest = arrivals.sort_values("days").head(_MOST_CURVES)
    for row, colour in zip(soonest.itertuples(), palette.SERIES, strict=False):
        curve = curves[curves["at"] == row.at]
        name = (
            words("Site boundary", "地块边界")
            if row.kind == "boundary"
            else row.at[:_LONGEST_LABEL]
        )
        when = words("never", "不会到达")
        if not math.isnan(row.days):
            when = words(f"day {row.days:,.0f}", f"第 {row.days:,.0f} 天")
            ax.plot(row.days, limit, "o", color=colour, ms=4, zorder=3)
        ax.plot(
            curve["time_d"],
            curve["concentration"],
            color=colour,
            label=name + words(": ", "：") + when,
        )
        highest = max(highest, curve["concentration"].max())
    label = words(f"Limit, {number(limit)} µg/L", f"限值 {number(limit)} µg/L")
    ax.axhline(limit, color=palette.INK, lw=0.8, ls="--", label=label)
    if highest > 20 * limit:
        ax.set(yscale="log", ylim=(limit / 100, 3 * highest))
    else:
        ax.set_ylim(0, 1.15 * max(highest, limit))
    ax.set_xlim(left=0)
    style_chart(ax, "", _days_label(words), words("Concentration (µg/L)", "浓度（µg/L）"))
    _legend(ax, "best")
    return finish(figure)


def _fit(wells: pd.DataFrame, words: Words) -> Figure:
    figure = new_figure(PAGE_WIDTH / 2, 3.3)
    ax = figure.add_subplot(xscale="log", yscale="log")
    span = wells["observed"].min() / 10, 3 * wells[["observed", "modelled"]].to_numpy().max()
    groups = (
        (wells[wells["detected"]], words("Detected", "检出"), palette.SERIES[0]),
        (
            wells[~wells["detected"]],
            words("Not detected, at its limit", "未检出（按检出限）"),
            "white",
        ),
    )
    for rows, label, fill in groups:
        if len(rows):
            style: dict[str, Any] = {
                "mfc": fill,
                "mec": palette.SERIES[0],
                "ms": 4,
                "clip_on": False,
            }
            ax.plot(
                rows["observed"], rows["modelled"].clip(lower=span[0]), "o", label=label, **style
            )
    ax.plot(span, span, color=palette.MUTED, lw=0.8)
    ax.set(xlim=span, ylim=span, aspect="equal")
    modelled = words("Modelled (µg/L; lower values on the axis)", "模拟值（µg/L，更低者绘于轴上）")
    style_chart(ax, "", words("Measured (µg/L)", "实测值（µg/L）"), modelled)
    _legend(ax, "upper left")
    return finish(figure)
