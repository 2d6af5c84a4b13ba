"""`explain`: run the site, and print what stands behind one place."""

from pathlib import Path

from geo_siterisk.catalog.substances import identify
from geo_siterisk.cli.display import say, show_table
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import name_some
from geo_siterisk.project.explanation import explain_cell, explain_zone, place_on_site
from geo_siterisk.project.loader import load_project
from geo_siterisk.project.pipeline import run


def show_explanation(path: Path, at: str | None, zone: str | None, chemical: str | None) -> None:
    """Print each result's equations, parameters and sources at a point or in a zone."""
    if (at is None) == (zone is None):
        raise SiteRiskError("Say what to explain: either --at X,Y or --zone NAME.")
    xy = None if at is None else _point(at)
    assessment = run(load_project(path))
    if xy is None:
        found = list(explain_zone(assessment, str(zone)))
    else:
        found = list(
            explain_cell(assessment, place_on_site(assessment.project, assessment.site, *xy))
        )
    chosen = [
        each for each in found if not chemical or identify(chemical) == identify(each.chemical)
    ]
    if not chosen:
        others = f" Choose among {name_some(each.chemical for each in found)}." if found else ""
        raise SiteRiskError(
            f"There is no result {f'for {chemical} ' if chemical else ''}here.{others}"
        )
    for explanation in chosen:
        say(f"\n{explanation.title}", style="bold")
        show_table(list(explanation.rows.columns), explanation.rows.to_numpy(object))


def _point(text: str) -> tuple[float, float]:
    try:
        x, y = (float(part) for part in text.split(","))
    except ValueError:
        raise SiteRiskError(f"--at '{text}' is not a point. Write it as 520040,3388000.") from None
    return x, y
