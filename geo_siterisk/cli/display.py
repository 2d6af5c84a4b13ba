"""What the terminal shows. Users' text is never read as markup."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from geo_siterisk.core.errors import SiteRiskWarning

if TYPE_CHECKING:
    import pandas as pd

    from geo_siterisk.core.findings import Finding
    from geo_siterisk.project.assessment import Assessment, Result
    from geo_siterisk.project.preparation import Preparation

_MOST_ROWS = 20
_LOG_WIDTH = 140
_STYLES = {"error": "bold red", "warning": "yellow", "info": "dim"}


def say(text: str, style: str = "") -> None:
    """Print a line as it is."""
    _console().print(Text(text, style), soft_wrap=True)


def show_table(header: list[str], rows: Iterable[Iterable[Any]]) -> None:
    """Print rows, with numbers to four figures."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*(Text(_text(cell)) for cell in row))
    if table.row_count:
        _console().print("", table)


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Show the product's warnings as plain lines on standard error, without a source line."""
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
            if issubclass(category, SiteRiskWarning):
                sys.stderr.write(f"Warning: {message}\n")
            else:
                show_other(message, category, *place, **more)

        warnings.showwarning = show
        yield


def show_assessment(assessment: Assessment) -> None:
    """The targets, areas, risks and findings, with what matters most first."""
    say(assessment.site.name, style="bold")
    results = sorted(assessment.results, key=lambda result: not result.exceeds)
    shown = results[: max(_MOST_ROWS, sum(result.exceeds for result in results))]
    header = ["result", "highest", "target", "unit", "area, m²", "5 to 95 %"]
    show_table(header[: 6 if assessment.grid else 4], (_result_row(r, assessment) for r in shown))
    if len(shown) < len(results):
        say(f"{len(results) - len(shown)} more results exceed no target.")
    if "totals" in assessment.tables:
        _show_totals(assessment.tables["totals"])
    zones = assessment.tables["zones"].sort_values("cancer_risk", ascending=False, kind="stable")
    risks = zones[["name", "land_use", "cancer_risk", "hazard_index"]].head(_MOST_ROWS)
    rows = risks.astype(object).where(risks.notna(), "not assessed").to_numpy()
    show_table(["zone", "land use", "cancer risk", "hazard index"], rows)
    _show_zone_targets(assessment.tables["targets"], everyone=not assessment.results)
    _show_optional_tables(assessment.tables)
    show_findings(assessment.findings)


def show_check(ready: Preparation) -> None:
    """What was read, and every doubt about it."""
    say(ready.site.name, style="bold")
    results = [series.result for series in ready.series]
    rows = (
        (r.title, r.results_read, r.non_detects, r.locations, _highest(r), _targets(r), r.unit)
        for r in results
    )
    show_table(["result", "read", "non-detects", "locations", "highest", "target", "unit"], rows)
    show_findings([*ready.findings, *(each for series in ready.series for each in series.findings)])
    say("\nThe project can run.")


def show_levels(levels: pd.DataFrame, as_json: bool) -> None:
    """Risk-based levels, for people or for programs."""
    if as_json:
        import json

        records = levels.astype(object).where(levels.notna(), None).to_dict("records")
        sys.stdout.write(json.dumps(records, indent=2) + "\n")
        return
    columns = ["chemical", "cas", "medium", "target", "unit", "cancer", "non_cancer"]
    table = levels[columns].astype(object)
    table["target"] = table["target"].where(levels["target"].notna(), "not assessed")
    show_table([column.replace("_", "-") for column in columns], table.to_numpy())


def show_findings(findings: list[Finding]) -> None:
    """Each finding on a line."""
    if findings:
        say("\nFindings", style="bold")
    for finding in dict.fromkeys(findings):
        where = f"{finding.where}: " if finding.where else ""
        line = Text.assemble((finding.level, _STYLES[finding.level]), f" {where}{finding.message}")
        _console().print(line, soft_wrap=True)


def _console() -> Console:
    return Console(width=None if sys.stdout.isatty() else _LOG_WIDTH, highlight=False)


def _text(cell: Any) -> str:
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if math.isnan(cell):
        return ""
    return f"{cell:,.0f}" if 1e3 <= abs(cell) < 1e9 else f"{cell:.4g}"


def _highest(result: Result) -> float | str | None:
    """Of the results in use, which earlier ones may have passed."""
    if result.method == "plume":
        return result.maximum
    detects = result.samples["value"][result.samples["detected"]]
    return float(detects.max()) if len(detects) else "not detected" if result.locations else None


def _targets(result: Result) -> str:
    targets = sorted(set(result.targets.values()))
    return " to ".join(map(_text, targets[:1] + targets[1:][-1:])) or "none"


def _amount(amount: float, delineated: bool | None) -> str:
    return f"{'' if delineated else 'at least '}{amount:,.0f}"


def _result_row(result: Result, assessment: Assessment) -> list[Any]:
    row = [result.title, _highest(result), _targets(result), result.unit]
    if assessment.grid is None:
        return row
    if result.area_m2 is None:
        return [*row, "not mapped" if result.grids is None else "no target", ""]
    spread = f"{result.area_p05_m2:,.0f} to {result.area_p95_m2:,.0f}" if result.area_p95_m2 else ""
    return [*row, _amount(result.area_m2, result.delineated), spread]


def _show_totals(totals: pd.DataFrame) -> None:
    for total in totals.to_dict("records"):
        amounts = [f"{_amount(total['area_m2'], total['delineated'])} m²"]
        closed = total["delineated"] and not total["open_at_depth"]
        for key, unit in (("volume_m3", "m³"), ("tonnes", "t")):
            if not math.isnan(total.get(key, math.nan)):
                amounts.append(f"{_amount(total[key], closed)} {unit}")
        say(f"\nRemediation of {total['medium']}: {', '.join(amounts)}", style="bold")


def _show_zone_targets(targets: pd.DataFrame, everyone: bool) -> None:
    """Each zone's target beside what the risk alone gives: of every chemical, or where fixed."""
    shown = targets[targets["basis"].isin(["given", "standard"]) | everyone].dropna(
        subset="risk_based"
    )
    columns = ["zone", "chemical", "medium", "target", "risk_based", "unit"]
    lowest = shown[columns].sort_values("risk_based").drop_duplicates(columns[:3]).sort_index()
    header = [column.replace("_", "-") for column in columns]
    show_table(header, lowest.head(_MOST_ROWS).to_numpy(object))


def _show_optional_tables(tables: dict[str, pd.DataFrame]) -> None:
    if "arrivals" in tables:
        arrivals = tables["arrivals"][["chemical", "at", "days"]].head(_MOST_ROWS)
        rows = arrivals.astype(object).where(arrivals.notna(), "never").to_numpy()
        show_table(["plume", "arrives at", "after, d"], rows)
    if "tiers" in tables:
        tiers = tables["tiers"][["chemical", "time_d", "tier", "score", "class"]]
        show_table(["chemical", "time, d", "tier", "score", "class"], tiers.to_numpy(object))
    if "suggested_wells" in tables:
        wells = tables["suggested_wells"][["rank", "x", "y", "expected_gain_m2"]]
        rows = [
            (rank, f"{x:.1f}", f"{y:.1f}", f"{gain:,.0f}")
            for rank, x, y, gain in wells.itertuples(index=False)
        ]
        show_table(["next well", "x", "y", "expected gain, m²"], rows)
