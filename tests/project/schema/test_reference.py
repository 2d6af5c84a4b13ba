import re
import tomllib

import pytest
from jsonschema import Draft202012Validator

from geo_siterisk import Project
from geo_siterisk.project.schema.reference import json_schema, reference_markdown
from tests.conftest import ROOT

SAMPLES = sorted(ROOT.glob("sample_gis/*/*.toml"))


def test_the_page_is_current():
    page = (ROOT / "docs/project-file.md").read_text(encoding="utf-8")
    assert page == reference_markdown(), (
        "run: geo-siterisk schema --markdown > docs/project-file.md"
    )


def test_every_key_is_explained_on_the_page():
    page = reference_markdown()
    for table in json_schema()["$defs"].values():
        for key in table["properties"]:
            assert f"| `{key}` |" in page
    assert re.findall(r"^\| `(\w+)` .*\|  \|$", page, re.MULTILINE) == []


def test_the_example_on_the_page_is_a_project():
    example = re.search(r"```toml\n(.*?)```", reference_markdown(), re.DOTALL)[1]
    assert Project.model_validate(tomllib.loads(example)).samples[0].medium == "groundwater"


def test_defaults_are_written_as_in_a_file():
    source = json_schema()["$defs"]["SourceSection"]["properties"]
    assert source["depth"]["default"] == "0 m"
    assert "default" not in source["half_life"]


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.parent.name)
def test_an_editor_accepts_each_sample(path):
    Draft202012Validator(json_schema()).validate(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("site", [{"cell_size": 5}, {"cellsize": "5 m"}])
def test_an_editor_refuses_a_bare_number_and_an_unknown_key(site):
    Draft202012Validator.check_schema(json_schema())
    assert not Draft202012Validator(json_schema()).is_valid({"format": 1, "site": site})
