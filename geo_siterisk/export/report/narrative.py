"""The paragraph that opens each section, and tells a reader how to take its tables."""

from collections.abc import Iterator

from geo_siterisk.export.report.blocks import Text
from geo_siterisk.export.report.prose import count, listed
from geo_siterisk.export.report.table import Table
from geo_siterisk.plot.captions import crs_text
from geo_siterisk.plot.scene import mapped_results
from geo_siterisk.plot.words import Words, number, power_of_ten
from geo_siterisk.project.assessment import Assessment
from geo_siterisk.project.plume_setup import has_real_boundary


def data(assessment: Assessment, words: Words) -> Text:
    """How much was read, from when, and in which CRS."""
    results = assessment.site.results
    sentences = [("No laboratory result was read.", "未读入检测结果。")]
    if total := len(results):
        chemicals, places = results["chemical"].nunique(), results["location"].nunique()
        missing = int((~results["detected"]).sum())
        sentences = [
            (
                f"The data are {count(total, 'result')} for {count(chemicals, 'chemical')}"
                f" at {count(places, 'location')}, with {count(missing, 'non-detect')}.",
                f"本次评估采用 {places:,} 个点位、{chemicals:,} 种污染物的 {total:,} 个检测结果，"
                f"其中 {missing:,} 个未检出。",
            )
        ]
    if len(dates := results["date"].dropna()):
        span = list(dict.fromkeys(f"{day:%Y-%m-%d}" for day in (dates.min(), dates.max())))
        sentences.append((f"Sampled: {' to '.join(span)}.", f"采样日期：{' 至 '.join(span)}。"))
    if assessment.grid is not None:
        crs, cell = crs_text(assessment, words), number(assessment.grid.cell_size)
        sentences.append(
            (
                f"Coordinates are in metres ({crs}), and the maps have cells of {cell} m.",
                f"坐标单位为米（{crs}），网格边长 {cell} m。",
            )
        )
    if not assessment.findings:
        sentences.append(("The checks raised no doubt about the data.", "数据检查未发现问题。"))
    return _paragraph(sentences, words)


def conceptual_model(assessment: Assessment, words: Words) -> Iterator[Text]:
    """The ground, its uses, and the aquifer."""
    site, aquifer = assessment.site, assessment.project.aquifer
    uses = listed([words.term(use) for use in site.zones["land_use"].unique()], words)
    zones = len(site.zones)
    sentences = [(f"Land use is {uses}.", f"用地类型为{uses}。")]
    if zones > 1:
        sentences = [
            (f"Its {zones:,} zones are {uses}.", f"共 {zones:,} 个分区，用地类型为{uses}。")
        ]
    if site.boundary is not None:
        area = number(site.boundary.area)
        drawn = (f"The site covers {area} m².", f"地块面积 {area} m²。")
        assumed = (
            f"No boundary was given, so the site is taken as the {area} m² around the data.",
            f"未提供地块边界，以数据周边 {area} m² 作为评估范围。",
        )
        sentences.insert(0, drawn if has_real_boundary(assessment.project) else assumed)
    sentences.append(
        (
            "A risk arises only where a contaminated medium, a pathway and a person meet.",
            "只有污染介质、暴露途径和人群三者同时存在时才产生风险。",
        )
    )
    yield _paragraph(sentences, words)
    facts = (
        (aquifer.flow_azimuth, "flow towards {}°", "流向 {}°"),
        (aquifer.velocity, "seepage velocity {} m/d", "实际流速 {} m/d"),
        (aquifer.hydraulic_conductivity, "conductivity {} m/d", "渗透系数 {} m/d"),
        (aquifer.porosity, "effective porosity {}", "有效孔隙度 {}"),
        (aquifer.thickness, "thickness {} m", "厚度 {} m"),
        (aquifer.dispersivity, "dispersivities {} m", "弥散度 {} m"),
        (aquifer.dispersion, "dispersion {} m²/d", "弥散系数 {} m²/d"),
    )
    given = [words(*texts).format(_figures(value)) for value, *texts in facts if value is not None]
    if given:
        english, chinese = "; ".join(given), "；".join(given)
        yield Text(words(f"The aquifer, as given: {english}.", f"给定的含水层参数：{chinese}。"))


def placeholders(parameters: Table | None, words: Words) -> Iterator[Text]:
    """The defaults that stand in for what should be measured on the site."""
    if parameters is not None and parameters.rows["placeholder"].any():
        labels = parameters.rows.loc[parameters.rows["placeholder"], "label"].unique()
        names = listed([words(label.lower(), label) for label in labels], words, most=10)
        yield Text(
            words(
                f"These values are placeholders for site data, and should be measured: {names}.",
                f"以下参数为暂定的默认值，应以地块实测数据替换：{names}。",
            )
        )


def fit(assessment: Assessment, words: Words) -> Text:
    """What cross-validation is."""
    if not any("surface" in result.details for result in assessment.results):
        return Text(words("Nothing was interpolated.", "本次评估未进行插值。"))
    sentences = [
        (
            "To test a map, each sample is left out in turn and predicted from the others. Where "
            "it lands on the wrong side of its target, the line nearby rests on that one sample.",
            "为检验插值结果，依次剔除每个样品并用其余样品预测。预测值与实测值分处目标值两侧时，"
            "说明附近的边界仅取决于这一个样品。",
        )
    ]
    if "variograms" in assessment.tables:
        variogram = (
            "The variogram shows how the transformed results differ more as distance grows. A "
            "fitted model is the most probable one given the samples, and need not pass through "
            "the points.",
            "变异函数描述（经变换的）检测结果随距离增大而产生的差异。拟合模型取给定样品下"
            "最可能的参数，不一定穿过图中各点。",
        )
        sentences.insert(0, variogram)
    return _paragraph(sentences, words)


def risk(assessment: Assessment, words: Words) -> Text:
    """What is acceptable, and what the risks are computed from."""
    settings = assessment.project.risk
    cancer, hazard = power_of_ten(settings.target_cancer_risk), number(settings.target_hazard)
    profile = words.term(str(settings.profile))
    return Text(
        words(
            f"Risks come from the profile {profile}, at each zone's exposure concentration. "
            f"Shaded figures are over the acceptable cancer risk of {cancer} or hazard of "
            f"{hazard}. “Not assessed” means that a toxicity value or a concentration is lacking: "
            "it does not mean zero.",
            f"风险按 {profile} 及各分区的暴露浓度计算。带底色的数值超过可接受致癌风险 {cancer} "
            f"或可接受危害商 {hazard}。“未评估”表示缺少毒性参数或浓度，并不表示风险为零。",
        )
    )


def targets(assessment: Assessment, words: Words) -> Text:
    """The rule that picks a target."""
    sentences = [
        (
            "A target that was given comes first. Otherwise it is the lower of the cancer and "
            "non-cancer levels, unless a screening value or background raises it.",
            "优先采用给定的目标值；否则取致癌与非致癌风险控制值中的较低者，"
            "必要时提高至筛选值或背景值。",
        ),
        ("Pathways add up.", "各暴露途径的风险相加。")
        if assessment.project.risk.combine == "sum"
        else ("The worst pathway alone governs.", "以风险最高的暴露途径为准。"),
    ]
    return _paragraph(sentences, words)


def maps(assessment: Assessment, drawn: int, words: Words) -> Text:
    """How to read the maps, and which are left out."""
    total = len(mapped_results(assessment))
    if assessment.grid is None:
        return Text(words("Without coordinates there is no map.", "本地块没有坐标，因此不含图件。"))
    if not total:
        return Text(words("No result is mapped.", "没有可制图的结果。"))
    sentences = [
        (
            "Figure 1 is the main map. Colours turn from blue to yellow at the target, or at the "
            "acceptable risk.",
            "图 1 为主图。颜色在目标值或可接受风险水平处由蓝色转为黄色。",
        )
    ]
    if any(result.method == "kriging" for result in assessment.results):
        sentences.append(
            (
                "Risk maps show the median, so they differ from the risk at a zone's exposure "
                "concentration.",
                "风险图显示的是中位数，与按分区暴露浓度计算的风险不同。",
            )
        )
    if drawn < total:
        sentences.append(
            (
                f"Of {total:,} results, the {drawn} that matter most are shown. The QGIS project "
                "has the others.",
                f"共 {total:,} 项结果，此处显示最重要的 {drawn} 项，其余见 QGIS 工程。",
            )
        )
    return _paragraph(sentences, words)


def areas(assessment: Assessment, words: Words) -> Text:
    """Where the line runs."""
    if assessment.grid is None:
        return Text(words("Without coordinates there is no area.", "没有坐标，无法计算面积。"))
    if not any(result.area_m2 for result in assessment.results):
        return Text(words("No mapped ground is over a target.", "图中没有超过目标值的范围。"))
    surface = assessment.project.surface
    sentences = [
        (
            "Areas are true on the ground, inside the boundary. A total counts overlaps once.",
            "面积为地块边界内的实地面积，合计时重叠部分只计一次。",
        )
    ]
    if any(result.method == "kriging" for result in assessment.results):
        chance = f"{surface.contour_probability:.0%}"
        sentences.append(
            (
                f"A kriged line runs where the chance of exceedance is {chance}.",
                f"克里金插值的边界线取超标概率为 {chance} 处。",
            )
        )
    return _paragraph(sentences, words)


def tiers(assessment: Assessment, words: Words) -> Text:
    """What the three tiers are."""
    if "tiers" not in assessment.tables:
        if assessment.project.tiers is not None or assessment.project.sources:
            return Text(words("Nothing was scored: see the findings.", "未作评分，原因见第 2 节。"))
        return Text(
            words(
                "No tier score was asked for. To get one, add the line [tiers] to the project "
                "file.",
                "本次评估不含分级评分。如需评分，请在项目文件中加入一行 [tiers]。",
            )
        )
    return Text(
        words(
            "The score follows Zhang et al. (2023). Tier 1 is contaminated soil over clean "
            "groundwater, tier 2 a plume inside the boundary, and tier 3 a plume at or past it. "
            "Each cell's score is a weighted sum of indicators from 2 to 10, and the site takes "
            "its highest.",
            "评分方法依据 Zhang 等（2023）。第一层次为土壤受污染而地下水未受污染，第二层次为污染羽"
            "位于地块内，第三层次为污染羽到达或越过边界。各网格的得分为各项指标（2 至 10 分）的"
            "加权和，地块得分取其最大值。",
        )
    )


def next_wells(assessment: Assessment, words: Words) -> Text:
    """How the locations were chosen."""
    if "suggested_wells" not in assessment.tables:
        if assessment.project.suggest.wells:
            return Text(words("None is proposed: see the findings.", "未给出点位，原因见第 2 节。"))
        return Text(
            words(
                "No new location was asked for. To get five on a kriged site, set wells = 5 under "
                "[suggest] in the project file.",
                "本次评估未提出补充点位。采用克里金插值的地块，可在项目文件的 [suggest] 下设置 "
                "wells = 5，得到 5 个建议点位。",
            )
        )
    return Text(
        words(
            "Each location is the one expected to remove the most misclassified ground, given "
            "those before it. The maps show them by rank. Check access and buried services "
            "before drilling.",
            "各点位依次选在预计最能减少误判面积的位置，图中按序号标出。"
            "钻探前请核实通行条件和地下管线。",
        )
    )


def _paragraph(sentences: list[tuple[str, str]], words: Words) -> Text:
    return Text(words(" ", "").join(words(*sentence) for sentence in sentences))


def _figures(value: float | list[float]) -> str:
    return " / ".join(map(number, value)) if isinstance(value, list) else number(value)
