"""Which results belong to one location. Only case and outer spaces are ever ignored."""

import re

import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.errors import nearest_name
from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.text import each, fold, plain

_DUPLICATE = re.compile(r"[\s_(（-]*(?:field[\s_-]?)?(?:dup(?:licate)?|fd|平行样?)[\s_-]?\d*[)）]?")
_RESURVEY_M = 10.0
_FAR = 10.0
_MOST_SUGGESTIONS = 12


def unify_locations(table: pd.DataFrame, intake: Intake) -> None:
    """Give each location of one medium one spelling and one position, in place."""
    table["location"] = _usual_spelling(table["location"])
    _adopt_field_duplicates(table, intake)
    places = table[["location", "x", "y"]].dropna().drop_duplicates().sort_values(["x", "y"])
    by_name = places.groupby("location")[["x", "y"]]
    spread = np.hypot(*(by_name.max() - by_name.min()).to_numpy().T)
    spread = pd.Series(spread, by_name.size().index)
    centre = by_name.median()[spread <= _RESURVEY_M].reindex(table["location"]).to_numpy()
    table[["x", "y"]] = np.where(np.isnan(centre), table[["x", "y"]], centre)
    if names := name_some(spread.index[(spread > 0.1) & (spread <= _RESURVEY_M)]):
        intake.inform(
            "position-varies",
            f"The coordinates of these locations vary by up to {_RESURVEY_M:g} m from row to row, "
            f"and the median was used: {names}.",
            f"以下点位各行的坐标相差不超过 {_RESURVEY_M:g} m，已取中位数：{names}。",
        )
    apart = places[places["location"].isin(spread.index[spread > _RESURVEY_M])]
    if names := name_some(apart["location"]):
        number = (apart.groupby("location").cumcount() + 1).astype(str)
        renamed = apart.assign(new=apart["location"] + " #" + number)
        new = table[["location", "x", "y"]].merge(renamed, how="left")["new"].to_numpy(object)
        table["location"] = np.where(pd.isna(new), table["location"], new)
        intake.warn(
            "name-at-several-places",
            f"These names stand at several places, which were numbered and kept apart: {names}.",
            f"以下点位名称对应多个位置，已编号并分别处理：{names}。",
        )


def report_unplaced(lost: pd.Series, placed: list[str], intake: Intake) -> None:
    """Name the locations whose results have no coordinates, each with the likeliest name."""
    names = sorted(set(lost))
    guesses = [nearest_name(name, placed, fold) for name in names[:_MOST_SUGGESTIONS]]
    english, chinese = list(names), list(names)
    for index, guess in enumerate(guesses):
        if guess:
            english[index] += f" (did you mean {guess}?)"
            chinese[index] += f"（是否为 {guess}？）"
    intake.warn(
        "no-coordinates",
        f"{len(lost):,} results are left off the maps, because their locations have no "
        f"coordinates: {name_some(english)}.",
        f"{len(lost):,} 条结果因点位无坐标而未参与成图：{name_some(chinese)}。",
    )


def report_odd_locations(table: pd.DataFrame, intake: Intake) -> None:
    """Names that differ only in punctuation, and positions far from all the others."""
    places = table[["location", "x", "y"]].dropna().drop_duplicates("location")
    key = each(
        places["location"], lambda name: re.sub(r"(?<=\D)[\s_-]+|(?<=\D)0+(?=\d)", "", plain(name))
    )
    alike = places[pd.Series(key, places.index).duplicated(keep=False)].sort_values("location")
    if names := name_some(alike["location"]):
        intake.warn(
            "similar-names",
            f"These names nearly match, and were kept as different locations: {names}.",
            f"以下点位名称十分相近，已按不同点位处理：{names}。",
        )
    xy = places[["x", "y"]].to_numpy(float)
    if len(xy) < 5:
        return
    distance = np.hypot(*(xy - np.median(xy, axis=0)).T)
    usual = np.quantile(distance, 0.75)
    remote = distance > max(_FAR * usual, 100.0)
    if remote.any() and usual > 0:
        rest = shapely.multipoints(xy[~remote]).convex_hull
        gaps = shapely.distance(rest, shapely.points(xy[remote]))
        order = np.argsort(-gaps)
        far = zip(places["location"].to_numpy()[remote][order], gaps[order], strict=True)
        names = name_some(f"{name} ({gap / 1000:,.1f} km)" for name, gap in far)
        intake.warn(
            "far-location",
            f"These locations lie far from the rest, so check their coordinates: {names}.",
            f"以下点位远离其余点位，请核对坐标：{names}。",
        )


def _usual_spelling(names: pd.Series) -> np.ndarray:
    counts = names.value_counts().sort_index(ascending=False).sort_values(kind="stable")
    usual = {plain(name): name for name in counts.index}
    return each(names, lambda name: usual[plain(name)])


def _adopt_field_duplicates(table: pd.DataFrame, intake: Intake) -> None:
    """A sample named as a duplicate joins the location at its point, or else in its name."""
    places = table[["location", "x", "y"]].drop_duplicates().sort_values("location")
    is_duplicate = each(places["location"], lambda name: bool(_DUPLICATE.search(plain(name))), bool)
    parents = places[~is_duplicate]
    by_name = {plain(name): name for name in parents["location"]} if is_duplicate.any() else {}
    by_point = parents.dropna().drop_duplicates(["x", "y"]).set_index(["x", "y"])["location"]
    adopted = {}
    for name, x, y in places[is_duplicate].itertuples(index=False):
        named = by_name.get(_DUPLICATE.sub("", plain(name)).strip(" -_"))
        parent = named if np.isnan(x) else by_point.get((x, y)) and (named or by_point[x, y])
        if parent:
            adopted[name] = parent
    if adopted:
        table["location"] = each(table["location"], lambda name: adopted.get(name, name))
        names = name_some(f"{name} → {parent}" for name, parent in adopted.items())
        intake.inform(
            "field-duplicate",
            f"These samples were taken as field duplicates: {names}.",
            f"以下样品按现场平行样处理：{names}。",
        )
