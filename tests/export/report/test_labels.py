"""Nothing that the product itself words may reach a reader untranslated."""

import re
import tomllib
from importlib.resources import files

import pytest

from geo_siterisk.export.report.columns import CODED, COLUMNS
from geo_siterisk.export.report.contents import CONTENTS, gather_tables
from geo_siterisk.export.report.origins import origin_text, setting_text
from geo_siterisk.plot.terms import TERMS
from geo_siterisk.plot.words import Words

CHINESE = re.compile("[\u4e00-\u9fff]")


@pytest.fixture(scope="module")
def tables(samples, full):
    return [
        table
        for assessment in (*samples.values(), full)
        for table in gather_tables(assessment, Words("en")).values()
    ]


def test_every_table_and_column_has_a_label_in_both_languages(tables):
    assert {table.name for table in tables} <= CONTENTS.keys()
    missing = {
        f"{table.name}.{column}"
        for table in tables
        for column in table.translated(Words("en"))
        if column not in COLUMNS and f"{table.name}.{column}" not in COLUMNS
    }
    assert not missing
    for english, chinese in COLUMNS.values():
        assert english and not CHINESE.search(english) and CHINESE.search(chinese)


def test_every_coded_value_has_a_term(tables):
    codes = {
        code
        for table in tables
        for column in table.rows
        if {column, f"{table.name}.{column}"} & CODED
        for code in table.rows[column]
        if isinstance(code, str)
    }
    assert len(codes) > 40 and codes - {""} <= TERMS.keys()


def test_the_catalogs_sources_have_chinese():
    text = files("geo_siterisk.catalog").joinpath("data/sources.toml").read_text(encoding="utf-8")
    for source in tomllib.loads(text).values():
        if "et al." not in source:
            english = re.findall(r"\b[a-z]{2,}\b", origin_text(source, Words("zh")))
            assert set(english) <= {"geo", "siterisk", "chemicals", "of", "and"}, source


def test_pathway_switches_have_chinese():
    text = setting_text("soil outdoor-vapour off, only drinking, one-hit", Words("zh"))
    assert text == "土壤吸入室外蒸气：关闭；仅饮用地下水；一次打击模型"
