"""The report's sections, in order."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from geo_siterisk.export.report import narrative
from geo_siterisk.export.report.blocks import Block, Picture, Points, Section, Text
from geo_siterisk.export.report.conclusion import conclude
from geo_siterisk.export.report.contents import gather_tables
from geo_siterisk.export.report.limits import SECOND_HAND, limits_of_method
from geo_siterisk.export.report.listing import to_listing
from geo_siterisk.export.report.prose import listed
from geo_siterisk.plot import atlas, charts, fonts, plumes
from geo_siterisk.plot.scene import mapped_results, ranked
from geo_siterisk.plot.words import Words, sentence_case
from geo_siterisk.project.assessment import Assessment, Result

Arrange = Callable[[pd.DataFrame], pd.DataFrame]

_SIDECAR = r"(?i)\.(?:cpg|prj|shx)$"
_MINOR_RANGES = tuple(
    name.format(part) for name in ("area_{}_m2", "tonnes_{}") for part in ("p05", "p50", "p95")
)
_MOST_MAPPED = 10
_MOST_FINDINGS = 50
_MOST_PARAMETERS = 150


class Writer:
    """Writes the sections of one assessment in one language."""

    def __init__(
        self, assessment: Assessment, words: Words, drawn: dict[atlas.Sheet, Path]
    ) -> None:
        self.assessment, self.words, self.drawn = assessment, words, drawn
        self.tables = gather_tables(assessment, words)
        self.lead = atlas.lead_sheet(assessment)
        self.foremost = ranked(mapped_results(assessment))[: atlas.FOREMOST]

    def sections(self) -> list[Section]:
        """Those with nothing to say are left out."""
        plan: list[tuple[str, str, str, Callable[[], Iterable[Block]]]] = [
            ("conclusion", "Conclusion", "结论", self._conclusion),
            ("data", "Data and findings", "数据与问题", self._data),
            ("screening", "Screening", "污染物筛选", self._screening),
            ("model", "Conceptual model", "概念模型", self._conceptual_model),
            ("parameters", "Parameters and sources", "参数及来源", self._parameters),
            ("fit", "Variogram and cross-validation", "变异函数与交叉验证", self._fit),
            ("risk", "Risk by zone and pathway", "分区与暴露途径风险", self._risk),
            ("targets", "Targets", "修复目标值", self._targets),
            ("maps", "Maps", "图件", self._maps),
            ("areas", "Areas and volumes", "面积与方量", self._areas),
            ("plume", "Plume and arrival times", "污染羽与到达时间", self._plume),
            ("tiers", "Tier score", "分级评分", self._tiers),
            ("wells", "Next wells", "建议补充点位", self._next_wells),
            ("limits", "Limits of the method", "方法的局限性", self._limits),
        ]
        written = [Section(key, self.words(en, zh), list(write())) for key, en, zh, write in plan]
        return [section for section in written if section.blocks]

    def _conclusion(self) -> Iterator[Block]:
        yield from conclude(self.assessment, self.tables, self.words)
        if len(self.assessment.results) > 1:
            yield from self._table("results", most=20)
        if self.lead and self.words.language == "zh" and fonts.chinese_font() is None:
            yield Text(fonts.NO_CHINESE_FONT_ZH, "caution")
        yield from self._sheets([self.lead] if self.lead else [])

    def _data(self) -> Iterator[Block]:
        yield narrative.data(self.assessment, self.words)
        yield from self._table("findings", hide=("code",), most=_MOST_FINDINGS)
        yield from self._table("row_counts", _without_folders)
        yield from self._table("files", lambda rows: rows[~rows["file"].str.contains(_SIDECAR)])

    def _screening(self) -> Iterator[Block]:
        yield from self._table("screening", hide=("source",))
        yield from self._table("exceedances", hide=("x", "y"), most=25)
        if not self.tables.keys() & {"screening", "exceedances"}:
            yield Text(self.words("There is no sample to screen.", "没有可供筛选的样品。"))

    def _conceptual_model(self) -> Iterator[Block]:
        yield from narrative.conceptual_model(self.assessment, self.words)
        yield from self._table("pathways")
        yield from self._table("sources")
        yield from self._table("receptors", most=20)
        yield from self._table("flow", lambda rows: rows[-1:])

    def _parameters(self) -> Iterator[Block]:
        yield Text(self.words(*SECOND_HAND), "caution")
        yield from narrative.placeholders(self.tables.get("parameters"), self.words)
        hidden = ("parameter", "meaning", "second_hand", "placeholder")
        yield from self._table("parameters", hide=hidden, most=_MOST_PARAMETERS)

    def _fit(self) -> Iterator[Block]:
        yield narrative.fit(self.assessment, self.words)
        yield from self._table("surfaces", hide=("samples",), most=20)
        yield from self._table("validation_counts", most=20)
        for result in self.foremost:
            if figure := charts.fit_figure(self.assessment, result, self.words.language):
                yield Picture.of(sentence_case(self.words.result(result)), figure)

    def _risk(self) -> Iterator[Block]:
        yield narrative.risk(self.assessment, self.words)
        yield from self._table("zones")
        yield from self._table("exposure", hide=("reason",), arrange=self._exceeding_first)
        hidden = ("receptor", "comparison")
        yield from self._table("risks", _of_zones, hide=(*hidden, "concentration", "unit"))
        title = self.words("Risk at each sample", "各样品的风险")
        yield from self._table("risks", _of_samples, hide=hidden, most=25, title=title)
        yield from self._table("shares", _largest_shares, most=15)
        yield from self._table("vapour_models", hide=hidden, most=25)
        yield from self._table("sensitivity", hide=("parameter", "meaning"), most=20)
        yield from self._table("monte_carlo")

    def _targets(self) -> Iterator[Block]:
        yield narrative.targets(self.assessment, self.words)
        yield from self._table(
            "targets",
            lambda rows: self._exceeding_first(_zones_joined(rows, self.words)),
            hide=("standard", "risk_based"),
        )
        yield from self._table("remedies", lambda rows: _zones_joined(rows, self.words))

    def _maps(self) -> Iterator[Block]:
        sheets = atlas.result_sheets(self.assessment, _MOST_MAPPED)
        if any(result.area_m2 for result in self.foremost):
            sheets = [sheet for sheet in sheets if sheet.result and sheet.result.area_m2]
        sheets.sort(key=lambda sheet: sheet.variable != "concentration")
        drawn = len({sheet.result for sheet in sheets})
        yield narrative.maps(self.assessment, drawn, self.words)
        sheets = [sheet for sheet in sheets if sheet != self.lead]
        yield from self._sheets([*sheets, *atlas.site_sheets(self.assessment)])

    def _areas(self) -> Iterator[Block]:
        yield narrative.areas(self.assessment, self.words)
        yield from self._table("totals")
        yield from self._table("areas", _with_area)
        yield from self._table("volumes", _with_area, hide=_MINOR_RANGES)
        yield from self._table("open_boreholes", most=20)
        yield from self._table("methods", _with_area)
        if self.foremost:
            yield from self._tradeoff(self.foremost[0])

    def _tradeoff(self, result: Result) -> Iterator[Block]:
        if figure := charts.tradeoff_figure(self.assessment, result, self.words.language):
            yield from self._table("tradeoff", lambda rows: rows[rows["result"] == result.name])
            subject = self.words.result(result)
            caption = self.words(
                f"A more cautious line takes more ground and leaves less behind: {subject}",
                f"边界越保守，面积越大、遗漏越少：{subject}",
            )
            yield Picture.of(caption, figure)

    def _plume(self) -> Iterator[Block]:
        yield from self._table("arrivals")
        yield from self._table("calibration")
        for caption, figure in plumes.plume_figures(self.assessment, self.words.language):
            yield Picture.of(caption, figure)

    def _tiers(self) -> Iterator[Block]:
        yield narrative.tiers(self.assessment, self.words)
        if "tiers" not in self.tables:
            return
        table = self.tables["tiers"]
        scores = [name for name in table.rows if name.endswith("_score")]
        others = [name for name in table.rows if name not in (*scores, "chemical", "time_d")]
        yield from self._table("tiers", hide=tuple(scores))
        title = self.words("The indicators behind each score", "各项指标的得分")
        yield from self._table("tiers", hide=tuple(others), title=title)
        for caption, figure in plumes.tier_figures(self.assessment, self.words.language):
            yield Picture.of(caption, figure)
        yield from self._sheets(atlas.tier_sheets(self.assessment))

    def _next_wells(self) -> Iterator[Block]:
        yield narrative.next_wells(self.assessment, self.words)
        yield from self._table("suggested_wells")

    def _limits(self) -> Iterator[Block]:
        yield Points(limits_of_method(self.assessment, self.words))

    def _table(self, name: str, arrange: Arrange | None = None, **options: Any) -> Iterator[Block]:
        """A table's listing, if it has rows once they are arranged."""
        if name not in self.tables:
            return
        table, risk = self.tables[name], self.assessment.project.risk
        table = table.with_rows(arrange(table.rows)) if arrange else table
        hazards = dict.fromkeys(("hazard_index", "hazard_quotient"), risk.target_hazard)
        limits = {"cancer_risk": risk.target_cancer_risk, **hazards}
        if len(table.rows):
            yield to_listing(table, self.words, limits=limits, **options)

    def _exceeding_first(self, rows: pd.DataFrame) -> pd.DataFrame:
        exceeding = {r.chemical for r in self.assessment.results if r.samples["exceeds"].any()}
        return rows.sort_values("chemical", key=lambda names: ~names.isin(exceeding), kind="stable")

    def _sheets(self, sheets: list[atlas.Sheet]) -> Iterator[Block]:
        for sheet in sheets:
            caption = sheet.caption(self.assessment, self.words)
            if sheet in self.drawn:
                yield Picture(caption, self.drawn[sheet].read_bytes())
            else:
                yield Picture.of(caption, sheet.draw(self.assessment, self.words.language))


def _with_area(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.filter(regex="^area_").gt(0).any(axis=1)]


def _without_folders(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(file=rows["file"].str.replace(r".*/", "", regex=True))


def _of_zones(risks: pd.DataFrame) -> pd.DataFrame:
    return _own_model(risks[risks["location"].isna()])


def _of_samples(risks: pd.DataFrame) -> pd.DataFrame:
    return _own_model(risks[risks["location"].notna()])


def _own_model(risks: pd.DataFrame) -> pd.DataFrame:
    return risks[~risks["comparison"]] if "comparison" in risks else risks


def _largest_shares(shares: pd.DataFrame) -> pd.DataFrame:
    """None where each zone has one contributor: all its shares would be 100 %."""
    largest = shares[["cancer_share", "hazard_share"]].max(axis=1)
    if not largest.between(0, 1, inclusive="neither").any():
        return shares[:0]
    return shares.loc[largest.sort_values(ascending=False, kind="stable").index]


def _zones_joined(rows: pd.DataFrame, words: Words) -> pd.DataFrame:
    """One row for all zones that agree in everything else."""
    others = [name for name in rows if name != "zone"]
    zones = rows.groupby(others, dropna=False, sort=False)["zone"]
    return zones.agg(lambda names: listed(list(names), words, most=3)).reset_index()[rows.columns]
