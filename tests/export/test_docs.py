import re
from pathlib import Path

import pytest

from tests.export.sites import SITES

PAGE = Path(__file__).parents[2] / "docs/outputs.md"


@pytest.mark.parametrize("name", SITES)
def test_the_page_of_outputs_names_every_key_table_layer_and_field(written, name):
    assessment, summary = written(name).assessment, written(name).summary
    names = {*summary, *assessment.tables, *assessment.layers}
    names |= {key for result in summary["results"] for key in result if not re.search(r"_p\d", key)}
    names |= {field for layer in assessment.layers.values() for field in layer} - {"geometry"}
    assert names - set(re.findall(r"`(\w+)`", PAGE.read_text(encoding="utf-8"))) == set()
