"""Find a font that can draw Chinese, and say so where there is none."""

import re
import warnings
from functools import cache
from pathlib import Path

from matplotlib import font_manager

from geo_siterisk.core.errors import SiteRiskWarning

NO_CHINESE_FONT = (
    "No Chinese font is installed, so figures are labelled in English and cannot show Chinese "
    "names. Install Noto Sans CJK (Debian or Ubuntu: apt install fonts-noto-cjk), then run again."
)
NO_CHINESE_FONT_ZH = (
    "未安装中文字体，图件改用英文标注，中文名称无法显示。"
    "请安装 Noto Sans CJK（Debian 或 Ubuntu：apt install fonts-noto-cjk）后重新运行。"
)

_CHINESE_FAMILIES = (
    "Noto Sans CJK SC",
    "Source Han Sans SC",
    "Source Han Sans CN",
    "Noto Sans SC",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "SimHei",
    "STHeiti",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "Noto Sans CJK JP",  # Before 3.11, matplotlib sees only the first face of a collection.
    "SimSun",
    "Arial Unicode MS",
    "Droid Sans Fallback",
)
_CHINESE_FILE = re.compile(r"cjk|sourcehan|notosanssc|msyh|simhei|simsun|wqy", re.IGNORECASE)
_CHINESE_TEXT = re.compile("[\u2e80-\u9fff\uac00-\ud7af\uff00-\uffef]")


@cache
def chinese_font() -> str | None:
    """The family of the best installed Chinese font."""
    if _best_known() is None:
        # matplotlib lists fonts once, and misses any that were installed since.
        for path in font_manager.findSystemFonts():
            if _CHINESE_FILE.search(Path(path).name):
                font_manager.fontManager.addfont(path)
    return _best_known()


def families_for(text: str) -> list[str]:
    """The fonts that draw `text`. matplotlib takes each glyph from the first that has it."""
    if not _CHINESE_TEXT.search(text):
        return ["DejaVu Sans"]
    chinese = chinese_font()
    if chinese is None:
        warn_of_missing_font()
    return ["DejaVu Sans", chinese] if chinese else ["DejaVu Sans"]


@cache
def warn_of_missing_font() -> None:
    """Warn once, not for each figure."""
    warnings.warn(f"{NO_CHINESE_FONT} {NO_CHINESE_FONT_ZH}", SiteRiskWarning, stacklevel=1)


def _best_known() -> str | None:
    known = {font.name for font in font_manager.fontManager.ttflist}
    return next((family for family in _CHINESE_FAMILIES if family in known), None)
