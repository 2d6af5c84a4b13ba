"""The direction and gradient of flow, from planes through the wells' water levels."""

import math

import numpy as np
import pandas as pd

from geo_siterisk.core.types import Array

COLUMNS = ["basis", "date", "wells", "azimuth", "gradient", "r_squared"]

_ROUND = pd.Timedelta(days=7)
_FLATTEST_LAYOUT = 0.02  # Wells whose spread across is under this share of that along are in a row.


def fit_flow(levels: pd.DataFrame) -> pd.DataFrame:
    """A row for each round of measurements, then one for them all. Empty without a plane.

    `levels` has location, date, level_m, x and y. All rounds share one slope while each has its
    own height, so a seasonal rise is not taken for a gradient.
    """
    levels = levels.dropna(subset=["level_m", "x", "y"]).sort_values("date")
    rounds = [wells for _, wells in levels.groupby(_rounds(levels["date"])) if len(wells) > 1]
    rows = [
        {"basis": "round", "date": wells["date"].iloc[0], "wells": wells["location"].nunique()}
        | plane
        for wells in rounds
        if (plane := _plane(_centred(wells)))
    ]
    basis, overall = "all-rounds", _plane(np.vstack([np.empty((0, 3)), *map(_centred, rounds)]))
    if not overall and len(levels):
        means = levels.groupby("location")[["x", "y", "level_m"]].mean()
        basis, overall = "well-means", _plane(_centred(means))
    if overall:
        rows.append({"basis": basis, "wells": levels["location"].nunique()} | overall)
    return pd.DataFrame(rows, columns=COLUMNS)


def angle_between(first: Array, second: float) -> Array:
    """The smaller angle between azimuths, in degrees."""
    return np.abs((first - second + 180) % 360 - 180)


def _rounds(dates: pd.Series) -> list[int]:
    """Dates within a week of a round's first belong to it. Undated levels are one round."""
    numbers, first, count = [], None, 0
    for date in dates:
        if not pd.isna(date) and (first is None or date - first > _ROUND):
            first, count = date, count + 1
        numbers.append(0 if pd.isna(date) else count)
    return numbers


def _centred(wells: pd.DataFrame) -> Array:
    values = wells[["x", "y", "level_m"]].to_numpy(float)
    return values - values.mean(axis=0)


def _plane(centred: Array) -> dict[str, float]:
    if len(centred) < 3:
        return {}
    xy, level = centred[:, :2], centred[:, 2]
    slope, _, _, (along, across) = np.linalg.lstsq(xy, level)
    if across <= _FLATTEST_LAYOUT * along or math.hypot(*slope) < 1e-9:
        return {}
    return {
        "azimuth": math.degrees(math.atan2(-slope[0], -slope[1])) % 360,
        "gradient": math.hypot(*slope),
        "r_squared": float(1 - np.sum((level - xy @ slope) ** 2) / np.sum(level**2)),
    }
