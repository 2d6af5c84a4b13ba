"""The words around a map: its title, what it shows, and its notes."""

from geo_siterisk.core.crs import crs_name
from geo_siterisk.plot.labels import shorten
from geo_siterisk.plot.layout import Layout
from geo_siterisk.plot.scene import REMEDIATION, Scene
from geo_siterisk.plot.words import Words, number, sentence_case, unit_text
from geo_siterisk.project.assessment import Assessment
from geo_siterisk.project.schema.site import SiteSection

_RISKS = ("cancer_risk", "hazard_index")


def title(scene: Scene, words: Words) -> str:
    """What is mapped."""
    if scene.variable == REMEDIATION:
        variable = words("Remediation areas", "修复范围")
    else:
        variable = words.variable(scene.variable)
    if scene.result is not None:
        subject = words.result(scene.result)
        if scene.variable == "concentration":
            return sentence_case(subject)
    elif scene.variable == REMEDIATION:
        return variable
    elif scene.chemical:
        subject = words.chemical(scene.chemical)
    else:
        subject = words("all chemicals", "全部污染物")
        if scene.variable in _RISKS:
            subject = words("all assessed chemicals", "已评估的全部污染物")
        elif scene.variable in ("probability", "arrival_time"):
            subject = words("any chemical", "任一污染物")
        if scene.medium:
            medium = words.term(scene.medium)
            subject = words(f"{subject} in {medium}", f"{medium}中{subject}")
    return words(f"{variable}: {subject}", f"{variable}：{subject}")


def subtitle(scene: Scene, words: Words) -> str:
    """The site, and the one figure or caution that goes with the map."""
    parts = [shorten(site_name(scene.assessment), 40)]
    if scene.variable in _RISKS:
        parts.append(_basis_of_risk(scene, words))
    elif scene.result is not None:
        parts += [target_text(scene.result.targets, scene.result.unit, words), _area(scene, words)]
    elif scene.variable == REMEDIATION:
        totals = scene.assessment.tables.get("totals")
        for row in () if totals is None else totals.itertuples():
            parts.append(
                f"{words.term(row.medium)} {words.area(row.area_m2, bool(row.delineated))}"
            )
    elif scene.variable == "arrival_time":
        parts.append(
            words("first day over the limit; blank: never", "首次超过限值的天数，空白处不会超标")
        )
    line = "  ·  ".join(part for part in parts if part)
    return line if parts[0] else sentence_case(line)


def target_text(targets: dict[str, float], unit: str, words: Words) -> str:
    """A result's target, or the range of its zones' targets."""
    if not targets:
        return words("no target: not assessed", "无目标值，未评估")
    low, high = number(min(targets.values())), number(max(targets.values()))
    if low == high:
        return words("target", "目标值") + f" {low} {unit_text(unit)}"
    amount = f"{low}–{high} {unit_text(unit)}"
    return words(f"targets by zone {amount}", f"分区目标值 {amount}")


def footnote(scene: Scene, layout: Layout, words: Words, *, unshown: int, crowded: bool) -> str:
    """The method, the CRS, and whatever the layout asks of the reader."""
    methods = dict.fromkeys(words.term(result.method or "") for result in scene.results())
    name = crs_text(scene.assessment, words)
    notes = [sentence_case(", ".join(methods)), words(f"Metres, {name}", f"坐标单位：米，{name}")]
    if layout.turn_deg:
        west, south, east, north = layout.ground_bounds()
        centre = f"{(west + east) / 2:.0f}, {(south + north) / 2:.0f}"
        notes.append(words(f"Turned, centred on {centre}", f"图面已旋转，中心坐标 {centre}"))
    if len(layout.windows) > 1:
        notes.append(words("Each strip continues the one above", "各条带自上而下首尾相接"))
    if crowded:
        notes.append(words("Only samples over the target are marked", "仅标出超标点位"))
    if unshown:
        notes.append(words(f"Samples off the map: {unshown:,}", f"图幅外点位 {unshown:,} 个"))
    return "  ·  ".join(note for note in notes if note)


def site_name(assessment: Assessment) -> str:
    """The name that the project gives, if any."""
    return assessment.site.name if assessment.site.name != SiteSection().name else ""


def crs_text(assessment: Assessment, words: Words) -> str:
    """The working CRS by its code, or by its name where it has none."""
    crs = assessment.site.crs
    assert crs is not None
    if crs.is_engineering:
        return words("local site grid", "地块独立坐标系")
    code = crs_name(crs)
    return code if len(code) < 30 else shorten(crs.name, 50)


def _basis_of_risk(scene: Scene, words: Words) -> str:
    if any(result.method == "kriging" for result in scene.results()):
        return words(
            "from each cell's median concentration; the mean is higher",
            "按各网格的浓度中位数计算，低于按均值计算的结果",
        )
    return words("from each cell's mapped concentration", "按各网格的浓度计算")


def _area(scene: Scene, words: Words) -> str:
    result = scene.result
    if result is None or result.area_m2 is None:
        return ""
    if result.results_read and result.non_detects == result.results_read:
        return words("not detected in any sample", "所有样品均未检出")
    if result.area_m2 == 0:
        return words("no area over the target", "无超标范围")
    area = words.area(result.area_m2, result.delineated)
    return words(f"{area} over the target", f"超标面积 {area}")
