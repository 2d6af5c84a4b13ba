import pytest

import geo_siterisk as gs

LEAST = 'format = 1\n[site]\ncrs = "local"\n[[samples]]\nfile = "井.csv"\nmedium = "soil"\n'


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "site.toml").write_bytes(text.encode(encoding))
    return gs.load_project(tmp_path / "site.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
def test_it_reads_what_notepad_saves(tmp_path, encoding):
    project = load(tmp_path, LEAST.replace("\n", "\r\n"), encoding)
    assert project.samples[0].file == tmp_path / "井.csv"


def test_quantities_become_metres_and_settings_load_again(tmp_path):
    project = load(tmp_path, LEAST + '[depth]\nlayers = ["0 m", "50 cm", "10 ft"]')
    assert project.depth.layers == [0, 0.5, 3.048]
    assert project.settings()["samples"][0]["file"] == "井.csv"
    assert gs.Project.model_validate(project.settings()).depth == project.depth


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LEAST + "[surface]\nrealisations = 5", "surface.realisations .* 'realizations'"),
        (LEAST + "[surfce]", "surfce is not a known key. Did you mean 'surface'"),
        (LEAST + "unit = 'mg/kg'", r"samples\[1\].unit .* 'units'"),
        (LEAST + "merge_within = 3", 'has no unit. Write it in quotes, as in "3 m"'),
        (LEAST + "merge_within = '3 kg'", "wrong kind"),
        (LEAST + "merge_within = '-3 m'", "merge_within cannot be .* greater than or equal to 0"),
        (LEAST + "[depth]\nlayers = ['3 m', '1 m']", "from the top down"),
        (LEAST + "[targets.soil]\nlead = 400", 'targets.soil.lead has no unit.*"400 mg/kg"'),
        (LEAST + "[targets.groundwater]\nlead = { A = 9 }", 'lead.A has no unit.*"9 ug/L"'),
        (LEAST.replace("format = 1", "format = 2"), "format 2.*Upgrade"),
        (LEAST.replace("format = 1", ""), "Put format = 1"),
        (LEAST.replace("[[samples]]", "[samples]"), r"\[\[samples\]\]"),
        (LEAST.replace('"soil"', '"sludge"'), "medium cannot be 'sludge'.*'groundwater'"),
        (LEAST.replace('"local"', "local"), "not valid TOML.*line 3"),
        ("format = 1", r"Add a \[\[samples\]\]"),
    ],
)
def test_a_fault_names_its_key_and_its_fix(tmp_path, text, message):
    with pytest.raises(gs.SiteRiskError, match=f"site.toml: .*{message}"):
        load(tmp_path, text)


def test_all_faults_come_at_once(tmp_path):
    with pytest.raises(gs.SiteRiskError, match="3 problems"):
        load(tmp_path, LEAST + "date = 'max'\n[surface]\nseed = -1\nmethod = 'spline'")


def test_typographic_spaces_and_quotes_and_the_case_of_choices_do_not_matter(tmp_path):
    typed = LEAST.replace('medium = "soil"', "medium\u00a0=\u3000“Soil”")
    assert load(tmp_path, typed).samples == load(tmp_path, LEAST).samples
