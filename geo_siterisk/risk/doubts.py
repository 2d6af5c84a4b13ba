"""What a chemical's values leave unassessed, borrowed or in doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from geo_siterisk.catalog import find_chemical, suggest_chemical
from geo_siterisk.catalog.substances import TABLES, TOXICITY, Substance, find_substance
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.risk.response import Response

_AS_NITROGEN = {"nitrate", "nitrite", "ammonia"}
_MOST_DEPARTURE = 50  # A slip of units is a factor of 100 or more; sources rarely differ so much.


def substance_findings(substances: Iterable[Substance], table: str) -> Iterator[Finding]:
    """One finding per kind, for all the chemicals of a site."""
    by_name = {substance.name: substance for substance in substances}
    assessed = [substance for substance in by_name.values() if substance.has_toxicity]
    yield from _not_assessed([n for n, one in by_name.items() if not one.has_toxicity], table)
    if loans := "; ".join(_loans(one) for one in assessed if one.borrowed):
        english, chinese = "These borrow values from a surrogate", "以下污染物借用了替代物的参数"
        yield Finding("surrogate", "info", f"{english}: {loans}.", f"{chinese}：{loans}。")
    if cautions := [f"{one.name}: {one.caution}" for one in assessed if one.caution]:
        names = name_some(one.name for one in assessed if one.caution)
        yield Finding(
            "doubtful-value",
            "info",
            f"Check these entries of the {table} table. {'; '.join(cautions)}.",
            f"以下污染物在 {table} 参数表中的取值借自相近物质或存疑，请核对：{names}。",
        )
    yield from _far_from_table(assessed, table)
    bare = [
        one.name for one in assessed if not (one.listed or {"henry", "volatile"} & set(one.values))
    ]
    if bare:
        yield Finding(
            "no-volatility",
            "warning",
            f"Without a Henry constant these have no vapour pathway: {name_some(bare)}. "
            "Give henry, or volatile = false, under [chemicals.NAME].",
            f"以下污染物缺少亨利常数，未评估蒸气途径：{name_some(bare)}。"
            "请在 [chemicals.NAME] 中给出 henry 或 volatile = false。",
        )
    if nitrogen := sorted(_AS_NITROGEN & by_name.keys()):
        yield Finding(
            "as-nitrogen",
            "info",
            f"The catalog's values for {name_some(nitrogen)} in water are as nitrogen. Convert "
            "results that are given as the whole ion.",
            f"{name_some(nitrogen)} 的水质限值以氮计；以离子计的结果需先换算。",
        )


def gap_findings(responses: Iterable[tuple[Substance, Response]]) -> Iterator[Finding]:
    """Pathways that a chemical could take, but that lack a value."""
    lacking: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for substance, response in responses:
        for pathway, key in response.gaps.items() if substance.has_toxicity else ():
            lacking[key][substance.name].append(pathway)
    for key, by_chemical in lacking.items():
        which = name_some(f"{name} ({name_some(found)})" for name, found in by_chemical.items())
        if key == "toxicity":
            yield Finding(
                "route-not-assessed",
                "info",
                f"These pathways have no toxicity value for their route and are left out: {which}.",
                f"以下途径缺少相应的毒性参数，未计入风险：{which}。",
            )
        else:
            yield Finding(
                "pathway-not-assessed",
                "warning",
                f"Without {key} these pathways are left out, so risks may be too low and targets "
                f"too high: {which}. Give it, or switch them off.",
                f"缺少 {key}，以下途径未评估，风险可能偏低、目标值可能偏高：{which}。",
            )


def _far_from_table(substances: list[Substance], table: str) -> Iterator[Finding]:
    far = name_some(
        f"{one.name} ({key} {'×' if ratio > 1 else '÷'} {max(ratio, 1 / ratio):,.0f})"
        for one in substances
        for key, ratio in one.departures.items()
        if max(ratio, 1 / ratio) > _MOST_DEPARTURE
    )
    if far:
        yield Finding(
            "far-from-table",
            "warning",
            f"These values of yours lie far from those of {table}: {far}. They are used as given: "
            "check their units.",
            f"以下给定值与 {table} 参数表相差悬殊：{far}。已按给定值计算，请核对单位。",
        )


def _not_assessed(names: list[str], table: str) -> Iterator[Finding]:
    if not names:
        return
    other = next(name for name in TABLES if name != table)
    advice = [
        f" For '{name}', did you mean {guess}?"
        for name in names
        if find_chemical(name) is None and (guess := suggest_chemical(name))
    ]
    if elsewhere := [n for n in names if find_substance(n, "soil", other, {}).has_toxicity]:
        advice.append(
            f' values_from = "{other}" would take that table\'s for {name_some(elsewhere)}.'
        )
    advice_zh = ""
    if "chromium" in names:
        advice.append(" Total chromium is not taken as chromium(vi) unless that is its surrogate.")
        advice_zh = "总铬不按六价铬评估，除非指定其为替代物。"
    yield Finding(
        "not-assessed",
        "warning",
        f"The risk of {name_some(names)} is not assessed, which does not mean zero: {table} has no "
        f"toxicity value. Give one, or a surrogate, under [chemicals.NAME].{''.join(advice)}",
        f"{name_some(names)} 在 {table} 中没有毒性参数，风险未评估（不等于零）。"
        f"可在 [chemicals.NAME] 中给出毒性参数或替代物。{advice_zh}",
    )


def _loans(substance: Substance) -> str:
    by_lender = defaultdict(list)
    for key, lender in substance.borrowed.items():
        by_lender[lender].append(key if key in TOXICITY else "other properties")
    loans = " + ".join(f"{lender} ({name_some(keys)})" for lender, keys in by_lender.items())
    return f"{substance.name} ← {loans}"
