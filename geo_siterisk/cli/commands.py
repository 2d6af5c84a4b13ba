"""The commands and their arguments. Each imports what it needs, so that `--help` is instant."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from geo_siterisk.core.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Language(StrEnum):
    """Of the report, the workbook and the figures."""

    en = "en"
    zh = "zh"


class Progress(StrEnum):
    """A bar for people, or a JSON object per line for programs."""

    bar = "bar"
    json = "json"


ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project file.")]
Out = Annotated[
    Path | None, typer.Option(help="The outputs' folder. Default: results, beside the project.")
]
Only = Annotated[
    str | None,
    typer.Option(
        help="Write only these, as in rasters,vectors. The others: netcdf, map, report, "
        "workbook, qgis, survey. summary.json is always written."
    ),
]
LanguageOption = Annotated[Language, typer.Option(help="Of the report, workbook and figures.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"geo-siterisk {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """From monitoring wells and land use to health risks and remediation areas."""


@app.command()
def run(
    project: ProjectFile,
    out: Out = None,
    only: Only = None,
    language: LanguageOption = Language.en,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Compute on this many local Dask workers.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute on a running Dask cluster.")
    ] = None,
    progress: Annotated[Progress, typer.Option(help="json prints a line per step.")] = Progress.bar,
) -> None:
    """Assess a site and write its maps, GIS files and report."""
    from geo_siterisk.cli.job import Job

    Job(project, out, only, language.value, workers, scheduler, progress is Progress.json).run()


@app.command()
def init(
    samples: Annotated[Path, typer.Argument(metavar="SAMPLES", help="A table, or a point layer.")],
    zones: Annotated[Path | None, typer.Option(help="Land-use polygons.")] = None,
    locations: Annotated[Path | None, typer.Option(help="The file with the coordinates.")] = None,
    medium: Annotated[
        str | None, typer.Option(help="groundwater, soil, soil_gas, air or flux.")
    ] = None,
    crs: Annotated[str | None, typer.Option(help='As in EPSG:4547, or "local".')] = None,
    units: Annotated[str | None, typer.Option(help="Where the file does not say.")] = None,
    out: Annotated[Path, typer.Option(help="The project file to write.")] = Path("site.toml"),
) -> None:
    """Write a commented project file from what your files hold."""
    from geo_siterisk.cli.draft import write_draft

    write_draft(samples, out, zones=zones, locations=locations, medium=medium, crs=crs, units=units)


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")] = Path("demo"),
    site: Annotated[
        str,
        typer.Option(
            help="Or chromium_plume, soil_layers, subway_station, chloroform_flux, excavation."
        ),
    ] = "coking_plant",
    only: Only = None,
    language: LanguageOption = Language.en,
) -> None:
    """Copy a sample site to DIR and run it."""
    from geo_siterisk.cli.job import Job
    from geo_siterisk.export.samples import copy_sample

    Job(copy_sample(site, folder), None, only, language.value).run()


@app.command()
def check(project: ProjectFile) -> None:
    """Read and validate everything, and list the findings. Nothing is computed."""
    from geo_siterisk.cli.display import show_check
    from geo_siterisk.project.loader import load_project
    from geo_siterisk.project.preparation import prepare

    show_check(prepare(load_project(project)))


@app.command()
def explain(
    project: ProjectFile,
    at: Annotated[str | None, typer.Option(metavar="X,Y", help="A point on the site.")] = None,
    zone: Annotated[str | None, typer.Option(help="A zone, in place of a point.")] = None,
    chemical: Annotated[str | None, typer.Option(help="Only this one.")] = None,
) -> None:
    """Show every equation and source behind one cell or zone."""
    from geo_siterisk.cli.explain import show_explanation

    show_explanation(project, at, zone, chemical)


@app.command()
def targets(
    chemicals: Annotated[
        list[str], typer.Argument(metavar="CHEMICAL...", help="Names or CAS numbers.")
    ],
    profile: Annotated[str, typer.Option(help="Or epa-rsl, or a TOML file.")] = "hj25.3-2019",
    land_use: Annotated[
        str, typer.Option(help="Or park, commercial, industrial, construction-worker.")
    ] = "residential",
    json: Annotated[bool, typer.Option("--json", help="Print only JSON.")] = False,
) -> None:
    """Print purely risk-based clean-up levels, with no site."""
    from geo_siterisk.cli.display import show_levels, warnings_as_lines
    from geo_siterisk.risk import cleanup_levels

    with warnings_as_lines():
        show_levels(cleanup_levels(chemicals, profile=profile, land_use=land_use), json)


@app.command()
def suggest(
    project: ProjectFile,
    wells: Annotated[
        int | None, typer.Option(min=1, max=200, help="How many. Default: the project's, or 8.")
    ] = None,
    no_drill: Annotated[Path | None, typer.Option(help="Polygons to keep out of.")] = None,
    out: Out = None,
    only: Only = None,
    language: LanguageOption = Language.en,
) -> None:
    """Run the site, and rank the next places to sample."""
    from geo_siterisk.cli.job import Job

    Job(project, out, only, language.value).run(suggest={"wells": wells, "no_drill": no_drill})


@app.command()
def schema(
    markdown: Annotated[bool, typer.Option("--markdown", help="As a page to read.")] = False,
) -> None:
    """Print the project file's JSON Schema, for editors."""
    import json

    from geo_siterisk.project.schema.reference import json_schema, reference_markdown

    text = reference_markdown() if markdown else json.dumps(json_schema(), indent=2) + "\n"
    typer.echo(text, nl=False)


@app.command()
def plugin(
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("geo_siterisk_qgis.zip"),
) -> None:
    """Pack the QGIS plugin as a zip."""
    from geo_siterisk.export.plugin import write_plugin

    typer.echo(f"Wrote {write_plugin(out)}. In QGIS: Plugins > Manage and Install > From ZIP.")
