import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

import geo_siterisk as gs
from tests.export.sites import GIS_KINDS, SITES, assess


@dataclass
class Written:
    assessment: gs.Assessment
    out: Path

    @property
    def summary(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads((self.out / "summary.json").read_bytes(), parse_constant=refuse)


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """A site of `sites.py` by name, run and written once. Tests must not change its folder."""

    @cache
    def write(name):
        folder = tmp_path_factory.mktemp(name)
        assessment = assess(SITES[name](folder))
        gs.write_outputs(assessment, folder / "out", only=GIS_KINDS)
        return Written(assessment, folder / "out")

    return write
