import pytest

import geo_siterisk as gs
from geo_siterisk.export import write_text
from geo_siterisk.export.samples import copy_sample, sample_names


def test_a_sample_can_be_copied_twice(tmp_path):
    assert "coking_plant" in sample_names()
    project = copy_sample("coking_plant", tmp_path / "new folder")
    assert copy_sample("coking_plant", tmp_path / "new folder") == project
    assert gs.load_project(project).samples[0].file.is_file()


def test_a_changed_file_is_never_overwritten(tmp_path):
    (tmp_path / "site.toml").write_text("mine")
    with pytest.raises(gs.SiteRiskError, match=r"site\.toml"):
        copy_sample("coking_plant", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["cooking_plant", "../docs", ""])
def test_an_unknown_sample_lists_the_known(tmp_path, name):
    with pytest.raises(gs.SiteRiskError, match="coking_plant"):
        copy_sample(name, tmp_path)


def test_text_that_cannot_be_written_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(gs.SiteRiskError, match="could not be written"):
        write_text(tmp_path / "taken", "文")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
