import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geo_siterisk as gs
from geo_siterisk.core.findings import Finding
from geo_siterisk.export.report.conclusion import conclude
from geo_siterisk.export.report.contents import gather_tables
from geo_siterisk.export.report.listing import to_listing
from geo_siterisk.plot import fonts
from geo_siterisk.plot.words import Words
from tests import sites
from tests.export.report.conftest import WELLS, ZONES
from tests.export.report.reading import Page, report_of

SECTIONS = (
    "conclusion data screening model parameters fit risk targets maps areas tiers wells limits"
)
IDW = '[surface]\nmethod = "idw"\n'


@pytest.fixture(scope="module")
def page(outputs):
    return Page(outputs / "report.html")


def conclusion(assessment):
    verdict, points, *_ = conclude(assessment, gather_tables(assessment, Words("en")), Words("en"))
    return " ".join(f"{text.lead} {text.text}" for text in [verdict, *points.items])


def test_the_conclusion_comes_first_and_says_what_where_how_much_and_how_sure(full, page):
    (benzene,) = [result for result in full.results if result.chemical == "benzene"]
    assert list(page.sections) == SECTIONS.split()
    text = page.sections["conclusion"]
    assert "Benzene in groundwater exceeds its target." in text
    assert (
        f"{benzene.samples['exceeds'].sum()} of 42 locations exceed the target of 100 µg/L" in text
    )
    assert f"at least {benzene.area_m2:,.0f} m², in zones" in text
    assert f"between {benzene.area_p05_m2:,.0f} and {benzene.area_p95_m2:,.0f} m²" in text
    assert "not assessed for want of a target: @blend<b>." in text


def test_at_least_stands_before_every_mention_of_an_open_area(full, page):
    area = f"{full.remediation_area_m2['groundwater']:,.0f}"
    assert page.text.count(area) == page.text.count(f"at least {area}") >= 5


def test_a_chemical_without_toxicity_is_not_assessed_and_never_zero(page):
    assert "No health risk is computed for @blend<b> and lead" in page.sections["conclusion"]
    assert re.search(r"\tlead\t–\t–\tnot assessed\tnot assessed", page.sections["risk"])


def test_it_says_what_is_second_hand_what_is_screening_and_what_is_a_median(page):
    assert re.search("HJ 25.3-2019.*GB 36600.*second-hand", page.sections["parameters"])
    assert "HJ 25.3-2019 table G.1 (second-hand)" in page.sections["parameters"]
    assert "Screening only" in page.sections["targets"]
    assert "Risk maps show the median" in page.sections["maps"]


def test_names_stay_text_and_the_page_needs_no_other_file(page):
    assert all(name in page.text for name in [*WELLS, *ZONES])
    assert not {"script", "i", "b"} & set(page.tags)
    assert page.tags.count("img") >= 7
    assert all(link.startswith(("data:", "#")) for link in page.links)


def test_the_maps_are_written_beside_it(outputs):
    names = {path.stem for path in (outputs / "maps").iterdir()}
    assert {"groundwater_benzene_probability", "remediation", "cancer_risk"} <= names
    main = (outputs / "maps" / "groundwater_benzene.png").read_bytes()
    assert (outputs / "map.png").read_bytes() == main


def test_a_site_without_coordinates_gets_the_papers_risks_and_no_map(samples, tmp_path):
    gs.write_outputs(samples["subway_station"], tmp_path, only=["map", "report"])
    page = Page(tmp_path / "report.html")
    assert "img" not in page.tags and not (tmp_path / "map.png").exists()
    assert "The health risk is over the acceptable level." in page.sections["conclusion"]
    assert "[tiers]" in page.sections["tiers"] and "[suggest]" in page.sections["wells"]
    # Zhong et al., recomputed: 1.259e-4 from groundwater.
    assert any(row[:3] == ["groundwater", "indoor vapour", "1.26×10^−4"] for row in page.rows)


@pytest.mark.skipif(not fonts.chinese_font(), reason="needs a Chinese font")
def test_a_chinese_report_has_no_english_but_names_units_and_keys(full, tmp_path):
    page = report_of(full, tmp_path, "zh")
    assert "地下水中苯超过目标值" in page.sections["conclusion"]
    prose = page.text.replace(page.sections["data"], "")
    assert not re.findall(r"\b[a-z]{2,} [a-z]{2,}\b", prose)
    assert not re.findall(r"benzene|groundwater|residential|vapour|warning|\bused\b", page.text)


def test_a_chinese_report_says_where_no_chinese_font_is_installed(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "chinese_font", lambda: None)
    fonts.warn_of_missing_font.cache_clear()
    xy = sites.lattice(3, 3)
    clean = sites.assess(tmp_path, sites.wells(xy, benzene=np.zeros(9)))
    with pytest.warns(gs.SiteRiskWarning, match="No Chinese font") as caught:
        text = report_of(clean, tmp_path, "zh").sections["conclusion"]
    assert sum("No Chinese font" in str(warning.message) for warning in caught) == 1
    assert "未安装中文字体" in text and "所有样品均未检出污染物" in text


def test_limits_over_the_target_do_not_pass_for_clean(tmp_path):
    table = sites.wells(sites.lattice(3, 3), limit=500, benzene=np.zeros(9))
    assert "not shown to be clean" in conclusion(sites.assess(tmp_path, table, sites.benzene()))


def test_an_earlier_exceedance_of_one_zones_target_does_not_pass_for_none(tmp_path):
    xy = sites.lattice(3, 3)
    rounds = {"2020-01-15": 900.0, "2024-01-15": 2.0}
    targets = '[targets.groundwater]\nbenzene = { A = "100 ug/L", B = "5000 ug/L" }\n'
    settings = f'{IDW}{targets}[risk]\ngroundwater_target = "per-zone"\n'
    table = pd.concat(
        sites.wells(xy, benzene=np.full(9, value)).assign(date=day) for day, value in rounds.items()
    )
    text = conclusion(sites.assess(tmp_path, table, settings))
    assert "No result in use exceeds its target, but other dates' results for benzene do." in text


def test_an_exceedance_without_coordinates_does_not_pass_for_none(tmp_path):
    table = sites.wells(sites.lattice(3, 3), benzene=[900, *[2] * 8])
    table.loc[0, ["x", "y"]] = np.nan
    text = conclusion(sites.assess(tmp_path, table, IDW))
    assert "in no area for want of coordinates: W0." in text and "No result" not in text


def lead_in_boreholes(folder, by_interval, layers):
    xy = sites.lattice(3, 3)
    table = pd.concat(
        sites.wells(xy[: len(lead)], lead=lead).assign(**{"top (m)": top, "bottom (m)": bottom})
        for (top, bottom), lead in by_interval.items()
    )
    settings = f"{IDW}[depth]\nlayers = {[f'{depth} m' for depth in layers]}\n"
    return sites.assess(folder, table, settings, medium="soil", cell="20 m")


def test_an_exceedance_under_the_layers_does_not_pass_for_none(tmp_path):
    found = lead_in_boreholes(tmp_path, {(0, 1): [20] * 9, (3, 4): [9000]}, [0, 2])
    text = conclusion(found)
    assert "below the mapped layers is over a target" in text and "No result" not in text


def test_every_layer_under_an_open_boreholes_end_is_a_lower_bound(tmp_path):
    lead = {(0, 1): [20] * 9, (1, 1.5): [*[20] * 8, 9000], (2, 3): [20] * 8}
    volumes = gather_tables(lead_in_boreholes(tmp_path, lead, [0, 1, 2, 3]), Words("en"))["volumes"]
    flagged = volumes.rows[volumes.rows["open_at_depth"]]
    assert flagged["top_m"].tolist() == [1, 2, 1, 2]  # of lead, then of all chemicals


def test_volumes_are_lower_bounds_where_a_borehole_ends_in_contamination(samples):
    text = conclusion(samples["soil_layers"])
    assert re.search(r"holds at least [\d,]+ m³ and at least [\d,]+ t", text)
    assert "The deepest sample still exceeds at BH36" in text


def test_the_main_cause_says_which_risk_it_is_of(samples):
    expected = "The largest part of the cancer risk in zone Business park comes from benzene"
    assert expected in conclusion(samples["soil_layers"])


def test_a_plume_report_has_its_arrivals_and_score(samples):
    text = conclusion(samples["chromium_plume"])
    assert "the site boundary on day 2,163" in text and "Water source on day 2,963" in text
    assert "The highest is 9.1 (high)" in text
    assert "The plume of chromium(VI) is modelled, up to day 2,920." in text


def test_long_tables_are_cut_with_a_notice_and_keep_their_gravest_rows(samples, tmp_path):
    base = samples["subway_station"]
    zones = pd.DataFrame({"name": [f"P{i}" for i in range(5000)], "land_use": "park"})
    zones = zones.assign(cancer_risk=np.linspace(1e-9, 9e-7, 5000), hazard_index=0.001)
    findings = [Finding("common", "warning", f"doubt {i}", "") for i in range(200)]
    findings.append(Finding("rare", "warning", "the only one of its kind", ""))
    long = replace(base, tables=base.tables | {"zones": zones}, findings=findings)
    page = report_of(long, tmp_path)
    assert "40 of 5,000 rows are shown" in page.text and "P4999" in page.sections["risk"]
    assert "the only one of its kind" in page.text and len(page.rows) < 200


def test_each_range_stands_beside_its_own_figure(samples):
    assessment = samples["soil_layers"]
    listing = to_listing(gather_tables(assessment, Words("en"))["totals"], Words("en"))
    (total,) = assessment.tables["totals"].to_dict("records")
    after_volume = [cell.text for cell in listing.header].index("Volume (m³)") + 1
    expected = f"{total['volume_p05_m3']:,.0f} – {total['volume_p95_m3']:,.0f}"
    assert listing.rows[0][after_volume].text == expected
