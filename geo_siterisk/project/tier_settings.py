"""A project's `[tiers]`, checked and looked up."""

from geo_siterisk import catalog
from geo_siterisk.core.errors import SiteRiskError, nearest_name, raise_all
from geo_siterisk.project.plume_setup import blaming
from geo_siterisk.project.schema import Project
from geo_siterisk.project.schema.plume import TiersSection
from geo_siterisk.project.site import Site
from geo_siterisk.risk.tier_rules import Rules, make_rules


def wants_tiers(project: Project) -> bool:
    """Sources bring the score with them."""
    return project.tiers is not None or bool(project.sources)


def tier_settings(project: Project) -> TiersSection:
    """The user's settings, or the defaults."""
    return project.tiers or TiersSection()


def tier_rules(project: Project) -> Rules:
    """The published rules with the project's changes."""
    keys = {"weights", "comparisons", "bands", "classes", "scores"}
    return make_rules(**tier_settings(project).model_dump(include=keys))


def value_for(values: dict[str, float], chemical: str) -> float | None:
    """A chemical's entry in a table of the user's, under any of its names."""
    return next((value for name, value in values.items() if _key(name) == _key(chemical)), None)


def check_tiers(project: Project, site: Site) -> None:
    """Raise everything that is wrong with `[tiers]`."""
    if project.tiers is None:
        return
    errors: list[SiteRiskError] = []
    with blaming(project, "tiers", errors):
        tier_rules(project)
    with blaming(project, "tiers", errors):
        if site.boundary is None:
            raise SiteRiskError("the score needs a map. Give the samples coordinates.")
    with blaming(project, "tiers.share_basis", errors):
        if project.tiers.share_basis == "section" and not (
            project.sources and project.aquifer.thickness
        ):
            raise SiteRiskError('"section" needs [[sources]] and [aquifer] thickness. Add them.')
    present = [*site.samples["chemical"].unique(), *(source.chemical for source in project.sources)]
    for table in ("limit", "infiltration"):
        for name, value in getattr(project.tiers, table).items():
            with blaming(project, f"tiers.{table}", errors):
                if _key(name) not in map(_key, present):
                    guess = nearest_name(name, present)
                    fix = f"Did you mean '{guess}'?" if guess else "Remove it."
                    raise SiteRiskError(f"no sample or source has '{name}'. {fix}")
                if table == "limit" and not value:
                    raise SiteRiskError(f"that of {name} is zero. Give one over zero.")
    raise_all(errors)


def _key(name: str) -> str:
    return catalog.chemical_key(name).casefold()
