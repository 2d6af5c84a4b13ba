"""Chinese for the catalog's own phrases about sources, standards and settings."""

import re

from geo_siterisk.plot.words import Words

_PHRASES = {
    " (second-hand)": "（二手转录）",
    "the project file": "项目文件",
    "the zone's own": "分区设定",
    "assumed by geo-siterisk": "geo-siterisk 假定值",
    "a transcription of HJ 25.3-2019, but not in its table B.1": "HJ 25.3-2019 转录本（表外）",
    "HJ 25.3-2019 table ": "HJ 25.3-2019 表 ",
    "GB 36600 screening class 1": "GB 36600 第一类用地筛选值",
    "GB 36600 screening class 2": "GB 36600 第二类用地筛选值",
    "GB 36600 intervention class 1": "GB 36600 第一类用地管制值",
    "GB 36600 intervention class 2": "GB 36600 第二类用地管制值",
    "EPA lead soil class 1": "美国环保署土壤铅筛选值（居住）",
    "EPA lead soil class 2": "美国环保署土壤铅筛选值（工商业）",
    "EPA lead air class 1": "美国环保署空气铅限值",
    "EPA lead water": "美国环保署饮用水铅限值",
    **{f"GB/T 14848 {grade}": f"GB/T 14848 {grade} 类" for grade in ("I", "II", "III", "IV")},
    "US EPA RSL table, 2017": "美国环保署 RSL 表（2017 年）",
    "US EPA RSL table, November 2024": "美国环保署 RSL 表（2024 年 11 月）",
    "US EPA RSL defaults, November 2024": "美国环保署 RSL 默认值（2024 年 11 月）",
    "US EPA Johnson and Ettinger spreadsheet, version 6.0": "美国环保署 J&E 模型计算表 6.0 版",
    "recomputed with the defaults of November 2024": "按 2024 年 11 月的默认值重新计算",
    "recalled; agrees with the leaching levels of the ": "凭记忆录入，与下表的淋溶筛选值一致：",
    "derived from the ": "推算自",
    ", in the ": "，引自",
    ", from the package chemicals 1.5.2": "，引自 chemicals 1.5.2 软件包",
    "appendix to PSRK revision 4": "PSRK 第 4 版附录",
    "California EPA": "加州环保署",
    "EPA's water office": "美国环保署水办公室",
    "EPA's pesticide office": "美国环保署农药办公室",
    "EPA's research office": "美国环保署研发办公室",
    "relative potency": "相对效力",
    "a special case": "特例",
    "ATSDR draft": "ATSDR 草案",
    "toxic equivalence": "毒性当量",
    "PPRTV screening value": "PPRTV 筛选值",
}
_PHRASE = re.compile("|".join(map(re.escape, sorted(_PHRASES, key=len, reverse=True))))
_SURROGATE = re.compile("(.+?) as surrogate: ")
_MEDIAN = re.compile(r", the median of a [\w-]+ distribution")
_SWITCH = re.compile(r"(only )?(?:(\w+) )??([\w-]+)(?: (on|off))?")


def origin_text(text: str, words: Words) -> str:
    """A source or a standard. A user's own citation stays as written."""
    if words.language == "en":
        return text
    text = _SURROGATE.sub(lambda match: f"以{words.chemical(match[1])}替代：", text)
    return _PHRASE.sub(lambda match: _PHRASES[match[0]], _MEDIAN.sub("，取其分布的中位数", text))


def setting_text(value: object, words: Words) -> object:
    """A parameter's value where that is a choice, or a list of pathway switches."""
    if not isinstance(value, str):
        return value
    return words(", ", "；").join(_switch(part, words) for part in value.split(", "))


def _switch(text: str, words: Words) -> str:
    match = _SWITCH.fullmatch(text)
    if match is None or not (match[1] or match[4]):
        return words.term(text)
    name = words(" ", "").join(words.term(part) for part in match.group(2, 3) if part)
    if match[1]:
        return words(f"only {name}", f"仅{name}")
    return words(f"{name} {match[4]}", f"{name}：{'开启' if match[4] == 'on' else '关闭'}")
