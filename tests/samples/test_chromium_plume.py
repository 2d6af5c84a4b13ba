"""The case of Zhang et al. (2023): printed figures, or those of a separate implementation."""

import json

import numpy as np
import pytest

import geo_siterisk as gs
from geo_siterisk.export.samples import copy_sample
from geo_siterisk.plot.plumes import plume_figures, tier_figures


def run(folder, old="", new=""):
    path = copy_sample("chromium_plume", folder)
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    return gs.run(gs.load_project(path))


@pytest.fixture(scope="module")
def assessment(tmp_path_factory):
    return run(tmp_path_factory.mktemp("chromium") / "site")


def test_the_summary_holds_the_arrivals_and_scores(assessment, tmp_path):
    gs.write_outputs(assessment, tmp_path, only=["rasters"])
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    days = {row["at"]: row["days"] for row in summary["arrivals"]}
    assert days == pytest.approx({"boundary": 2163, "Water source": 2963}, abs=1)
    assert [
        (row["time_d"], row["tier"], row["score"], row["class"]) for row in summary["tiers"]
    ] == [
        (0, 1, 4.0, "low"),
        (1460, 2, 6.7, "medium"),
        (2164, 3, 7.3, "medium"),
        (2920, 3, 9.1, "high"),
    ]
    assert all((tmp_path / result["files"]["tier_score"]).exists() for result in summary["results"])


def test_areas_in_section_and_in_plan(assessment):
    later = assessment.results[1:]
    in_section = [result.details["section_area_m2"] for result in later]
    np.testing.assert_allclose(in_section, [317.96, 444.52, 464.84], rtol=0.01)
    np.testing.assert_allclose([r.area_m2 for r in later], [426.3, 594.9, 625.8], rtol=0.01)
    assert [result.maximum for result in later] == [1000] * 3


def test_the_printed_scores_with_the_one_override(tmp_path):
    table = run(tmp_path / "site", "# scores", "scores").tables["tiers"]
    assert list(table["score"]) == [4.0, 6.2, 7.0, 8.8]


def test_a_real_porosity_brings_the_plume_sooner(tmp_path):
    days = run(tmp_path / "site", "porosity = 1.0", "porosity = 0.3").tables["arrivals"]["days"]
    np.testing.assert_allclose(days, [1729, 2254], atol=1)


def test_the_charts_show_the_sections_arrivals_and_scores(assessment):
    sections, curves = (figure for _, figure in plume_figures(assessment))
    assert [ax.get_title("left") for ax in sections.axes[:3]] == [
        "Day 1,460",
        "Day 2,164",
        "Day 2,920",
    ]
    labels = [text.get_text() for text in curves.axes[0].get_legend().get_texts()]
    assert labels == ["Site boundary: day 2,163", "Water source: day 2,963", "Limit, 100 µg/L"]
    ((_, scores),) = tier_figures(assessment)
    assert list(scores.axes[0].lines[0].get_ydata()) == [4.0, 6.7, 7.3, 9.1]
