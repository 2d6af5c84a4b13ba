"""From every result to one for each location and depth: duplicates first, then dates."""

import numpy as np
import pandas as pd

from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.intake import Intake

_SAMPLE = ["medium", "chemical", "location", "top_m", "bottom_m"]
_REASONS = {"latest": "earlier-date", "max": "lower-result", "mean": "averaged"}


def merge_results(results: pd.DataFrame, intake: Intake) -> tuple[pd.DataFrame, pd.Series]:
    """The results that stand, and by label the reason why each of the others does not.

    The columns "duplicates" and "dates" hold the rules. Where files disagree, the first's holds.
    """
    table = results.assign(day=results["date"].dt.floor("D"))
    table["sample"] = table.groupby(_SAMPLE, dropna=False, sort=False).ngroup()
    table[["duplicates", "dates"]] = table.groupby("sample")[["duplicates", "dates"]].transform(
        "first"
    )
    daily = _reduce(table, table.groupby(["sample", "day"], dropna=False).ngroup(), "duplicates")
    kept = _reduce(daily, daily["sample"], "dates")
    twins, earlier = table.drop(daily.index), daily.drop(kept.index)
    _report_duplicates(twins, intake)
    _report_dates(earlier, kept, intake)
    reasons = pd.concat([pd.Series("duplicate", twins.index), earlier["dates"].map(_REASONS)])
    return kept[results.columns].sort_index(), reasons


def _reduce(table: pd.DataFrame, group: pd.Series, rule: str) -> pd.DataFrame:
    """A detect beats a non-detect, and among non-detects the lowest limit says most."""
    detected, values = table["detected"].to_numpy(bool), table["value"].to_numpy(float)
    age = -table["day"].to_numpy("datetime64[D]").astype(float)
    age[table["day"].isna().to_numpy()] = np.inf
    by_date = np.where(table[rule] == "latest", age, 0)
    order = np.lexsort((age, np.where(detected, -values, values), ~detected, by_date, group))
    first = order[~pd.Series(group.to_numpy()[order]).duplicated().to_numpy()]
    kept = table.iloc[first].copy()
    averaged = ((kept[rule] == "mean") & kept["detected"]).to_numpy()
    if averaged.any():
        # Half a high limit is no evidence of more than was ever found there.
        highest = table["value"].where(detected).groupby(group).transform("max")
        counted = np.where(detected, values, np.minimum(np.nan_to_num(values / 2), highest))
        means = pd.Series(counted, table.index).groupby(group).transform("mean").to_numpy()
        kept["value"] = np.where(averaged, means[first], kept["value"])
    return kept


def _report_duplicates(twins: pd.DataFrame, intake: Intake) -> None:
    if len(twins):
        names = name_some(sorted(set(twins["location"])))
        is_mean = (twins["duplicates"] == "mean").all()
        rule, rule_zh = ("their mean", "平均值") if is_mean else ("the higher", "较高值")
        intake.warn(
            "duplicate-location",
            f"{len(twins):,} results duplicate another of the same location, depth and day. They "
            f"were merged, keeping {rule}: {names}.",
            f"{len(twins):,} 条结果与同点位、同深度、同日期的结果重复，"
            f"已合并并取{rule_zh}：{names}。",
        )


def _report_dates(earlier: pd.DataFrame, kept: pd.DataFrame, intake: Intake) -> None:
    undated = earlier[earlier["date"].isna() & (earlier["dates"] == "latest")]
    if names := name_some(sorted(set(undated["location"]))):
        intake.warn(
            "undated-results",
            f"Results with no date gave way to dated ones at {names}.",
            f"以下点位无日期的结果已由有日期的结果取代：{names}。",
        )
    passed = earlier[(earlier["dates"] == "latest") & earlier["detected"]]
    standing = kept["value"].where(kept["detected"], 0).set_axis(kept["sample"])
    if count := (passed["value"] > passed["sample"].map(standing)).sum():
        intake.inform(
            "latest-results",
            f"Each location's latest result is used, and {count:,} earlier ones were higher. "
            'For the worst of all dates, set dates = "max".',
            f"各点位采用最近一次结果，此前有 {count:,} 条结果更高。"
            '如需历次最高值，请设 dates = "max"。',
        )
    latest = kept[kept["dates"] == "latest"]
    last_round = latest.groupby(["medium", "chemical"])["date"].transform("max")
    stale = latest[(last_round - latest["date"]).dt.days.gt(730) & (latest["medium"] != "soil")]
    if names := name_some(sorted(set(stale["location"]))):
        intake.warn(
            "old-results",
            f"The latest results of these locations are over two years older than the newest, "
            f"and are mapped with them: {names}. The key period leaves them out.",
            f"以下点位的最近一次结果比最新一轮早两年以上，仍一并成图：{names}。可用 period 排除。",
        )
