"""Charts that show how far a kriged map can be trusted."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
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
from geo_siterisk.plot.words import Words, unit_text
from geo_siterisk.project.assessment import Assessment, Result

_MOST_TARGETS = 3
_BLUE, _ORANGE = palette.SERIES[:2]


def fit_figure(assessment: Assessment, result: Result, language: Language) -> Figure | None:
    """A result's variogram beside its cross-validation, or None where it has neither."""
    charts = [
        (draw, rows)
        for draw, name in ((_draw_variogram, "variograms"), (_draw_validation, "cross_validation"))
        if len(rows := _rows_of(assessment, name, result))
    ]
    if not charts:
        return None
    figure = new_figure(PAGE_WIDTH, 3.0)
    for index, (draw, rows) in enumerate(charts, start=1):
        draw(figure.add_subplot(1, len(charts), index), rows, result, figure_words(language))
    return finish(figure)


def tradeoff_figure(assessment: Assessment, result: Result, language: Language) -> Figure | None:
    """The area drawn against the exceeding ground that it is expected to leave behind."""
    rows = _rows_of(assessment, "tradeoff", result)
    if rows.empty or not rows["area_m2"].any():
        return None
    words = figure_words(language)
    figure = new_figure(PAGE_WIDTH, 2.4)
    ax = figure.add_subplot()
    rows = rows.sort_values("contour_probability")
    percent = rows["contour_probability"] * 100
    drawn = words("Area inside the line", "边界内面积")
    missed = words("Exceeding ground expected outside it", "预计遗漏的超标面积")
    ax.plot(percent, rows["area_m2"], "o-", color=_BLUE, ms=4, label=drawn)
    ax.plot(percent, rows["expected_missed_m2"], "s--", color=_ORANGE, ms=4, label=missed)
    chosen = assessment.project.surface.contour_probability * 100
    ax.axvline(chosen, color=palette.INK, lw=0.8, ls=":", label=words("Line used", "本次采用"))
    ax.set_ylim(bottom=0)
    x_label = words("Chance of exceedance on the line (%)", "边界线上的超标概率（%）")
    style_chart(ax, "", x_label, words("Area (m²)", "面积（m²）"))
    _legend(ax, "upper right")
    return finish(figure)


def _rows_of(assessment: Assessment, table: str, result: Result) -> pd.DataFrame:
    rows = assessment.tables.get(table)
    return pd.DataFrame() if rows is None or rows.empty else rows[rows["result"] == result.name]


def _draw_variogram(ax: Axes, rows: pd.DataFrame, result: Result, words: Words) -> None:
    sizes = 6 + 40 * rows["pairs"] / rows["pairs"].max()
    measured = words("Sample pairs (size: how many)", "样点对（大小表示对数）")
    ax.scatter(rows["distance_m"], rows["gamma"], sizes, color=_BLUE, label=measured, zorder=3)
    if rows["model"].notna().any():
        ax.plot(rows["distance_m"], rows["model"], color=_ORANGE, label=words("Model", "模型"))
    ax.set_xlim(left=0)
    ax.set_ylim(0, ax.get_ylim()[1] * 1.25)
    x_label, y_label = words("Distance (m)", "距离（m）"), words("Semivariance", "半方差")
    style_chart(ax, words("Variogram", "变异函数"), x_label, y_label)
    _legend(ax, "upper left")


def _draw_validation(ax: Axes, rows: pd.DataFrame, result: Result, words: Words) -> None:
    wrong = rows["wrong_side"].fillna(False).to_numpy(bool)
    detected = rows["detected"].to_numpy(bool)
    size = float(np.clip(60 / np.sqrt(len(rows)), 0.8, 3.8))
    groups = (
        (detected & ~wrong, words("Detected", "检出"), "o", _BLUE, _BLUE),
        (
            ~detected & ~wrong,
            words("Not detected, at its limit", "未检出（按检出限）"),
            "o",
            "white",
            _BLUE,
        ),
        (wrong, words("Wrong side of the target", "误判"), "X", _ORANGE, _ORANGE),
    )
    for chosen, label, marker, face, edge in groups:
        if chosen.any():
            x, y = rows["observed"][chosen], rows["predicted"][chosen]
            ax.plot(x, y, marker, ms=size, mfc=face, mec=edge, mew=0.6, label=label)
    targets = sorted(set(result.targets.values()))
    targets = targets if len(targets) <= _MOST_TARGETS else []
    ax.set(xscale="log", yscale="log")
    for set_limits, column in ((ax.set_xlim, "observed"), (ax.set_ylim, "predicted")):
        values = np.concatenate([rows[column], rows["observed"], targets])
        values = values[values > 0] if np.any(values > 0) else np.ones(1)
        set_limits(values.min() / 2, values.max() * 2)
    ax.plot(ax.get_ylim(), ax.get_ylim(), color=palette.MUTED, lw=0.6)
    line: dict[str, Any] = {"color": palette.INK, "lw": 0.7, "ls": ":"}
    for target in targets:
        ax.axhline(
            target, label=words("Target", "目标值") if target == targets[0] else None, **line
        )
        ax.axvline(target, **line)
    unit = unit_text(result.unit)
    style_chart(
        ax,
        words("Cross-validation", "交叉验证"),
        words(f"Measured ({unit})", f"实测值（{unit}）"),
        words(f"Predicted from the others ({unit})", f"由其余点位预测的值（{unit}）"),
    )
    _legend(ax, "lower right")


def _legend(ax: Axes, corner: Any) -> None:
    ax.legend(loc=corner, fontsize=TYPE_SIZE - 1.5, framealpha=0.8, edgecolor="none")
