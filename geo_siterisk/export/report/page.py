"""Sections into one self-contained HTML page."""

import re
import unicodedata
from base64 import b64encode

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape

from geo_siterisk.export.report.blocks import Section
from geo_siterisk.plot.words import Words

_POWER = re.compile("(?<=×10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:k?m[²³]?|t|[mµ]g/(?:kg|L|m³))(?![a-zA-Z]))")


def render(sections: list[Section], site: str, imprint: str, words: Words) -> str:
    """The page, with its styles and pictures inside it."""
    loader = PackageLoader(__package__, "")
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters |= {"powers": _powers, "base64": lambda png: b64encode(png).decode()}
    kind = words("Health risk assessment and remediation areas", "健康风险评估与修复范围报告")
    template = environment.get_template("page.html")
    return template.render(sections=sections, site=site, kind=kind, imprint=imprint, words=words)


def _powers(text: str) -> Markup:
    """Escape text, and raise its exponents by markup: few fonts hold all superscript digits."""
    text = _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)
    return Markup(
        _POWER.sub(
            lambda power: f"<sup>{unicodedata.normalize('NFKC', power[0])}</sup>", str(escape(text))
        )
    )
