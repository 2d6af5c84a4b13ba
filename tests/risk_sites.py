"""Projects for tests of risk, assessed without mapping anything."""

import tomllib
from pathlib import Path
from types import SimpleNamespace

import geo_siterisk as gs
from geo_siterisk.project.health import build_health
from geo_siterisk.project.series import soil_layers
from geo_siterisk.project.site_loader import load_site

SAMPLES = Path(__file__).parent.parent / "sample_gis"


def tables_of(project):
    """The risk tables as attributes, with `health` and each finding by its code."""
    health = build_health(project, load_site(project))
    tables, findings = health.assess(soil_layers(project), {})
    found = {finding.code: finding for finding in [*health.findings, *findings]}
    return SimpleNamespace(health=health, findings=found, **tables)


def assessed(folder, settings, samples=None, medium="soil"):
    """A site without coordinates. `samples` is the text of a CSV file."""
    entry = f'[[samples]]\nfile = "samples.csv"\nmedium = "{medium}"\n' if samples else ""
    (folder / "samples.csv").write_text(samples or "", encoding="utf-8")
    (folder / "site.toml").write_text(f"format = 1\n{entry}{settings}", encoding="utf-8")
    return tables_of(gs.load_project(folder / "site.toml"))


def sample_project(name, **parameters):
    """A bundled sample site, maybe with some of its [parameters] changed."""
    project = gs.load_project(SAMPLES / name / "site.toml")
    return project.model_copy(update={"parameters": project.parameters | parameters})


def sample_settings(name):
    """A bundled sample's values, as `unit_risks` and `cleanup_levels` take them."""
    content = tomllib.loads((SAMPLES / name / "site.toml").read_text(encoding="utf-8"))
    inhalation = {key: value for key, value in content["risk"].items() if key == "inhalation"}
    return {
        "land_use": content["zones"]["land_use"],
        "parameters": content["parameters"] | inhalation,
        "properties": content["chemicals"],
    }


def only(table, column, **where):
    """The value in the one row that matches."""
    for key, wanted in where.items():
        table = table[table[key].isna() if wanted is None else table[key] == wanted]
    (value,) = table[column]
    return value


def explained(steps, name):
    """The value of the one line of an explanation whose name starts so."""
    (value,) = steps["value"][steps["name"].str.startswith(name)]
    return value
