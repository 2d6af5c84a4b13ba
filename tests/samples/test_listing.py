import re

from geo_siterisk.export.samples import sample_names
from tests.conftest import ROOT


def test_the_page_lists_every_sample():
    page = (ROOT / "sample_gis/README.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `(\w+)`", page, re.MULTILINE)) == sample_names()
