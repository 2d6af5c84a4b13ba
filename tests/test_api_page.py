import inspect
import re

import pytest

import geo_siterisk as gs
from tests.conftest import ROOT

PAGE = (ROOT / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", gs.__all__)
def test_each_public_name_is_listed_with_its_true_arguments(name):
    listed = re.search(rf"^\| `{name}\b(?:\(([\w, ]+)\))?", PAGE, re.MULTILINE)
    assert listed
    if listed[1]:
        arguments = listed[1].split(", ")
        assert list(inspect.signature(getattr(gs, name)).parameters)[: len(arguments)] == arguments


def test_the_examples_run_and_their_steps_come_near_the_whole_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), names)
    by_steps = names["areas"].area_m2.sum()
    assert by_steps == pytest.approx(names["assessment"].results[0].area_m2, rel=0.15)
