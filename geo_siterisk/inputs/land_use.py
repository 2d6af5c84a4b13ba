"""Land uses as maps name them: in English, in Chinese, or by their GB 50137 codes."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from geo_siterisk.core.errors import BadValue, nearest_name
from geo_siterisk.core.types import LandUse
from geo_siterisk.inputs.text import Cell, fold, plain, vocabulary

STRICTEST_FIRST: tuple[str, ...] = get_args(LandUse)

# GB 36600 puts homes, schools, hospitals, care homes and community parks in its first class.
_NAMES = vocabulary(
    {
        "residential": "residential residence resident housing dwelling school kindergarten "
        "hospital sensitive class1 classi 居住 住宅 城镇住宅 居民区 居住区 住宅区 一类居住 "
        "二类居住 三类居住 第一类 一类 敏感 中小学 学校 幼儿园 教育 医疗卫生 医院 "
        "社会福利 社会福利设施 商住 商住混合",
        "park": "park parks parkland recreational recreation playground openspace greenspace "
        "公园 公园绿地 绿地 社区公园 儿童公园 绿地与广场",
        "commercial": "commercial office offices retail business businesspark retailpark "
        "商业 商服 商务 办公 商业服务业 "
        "商业服务业设施 商业区 行政办公 文化设施 体育 广场 防护绿地",
        "industrial": "industrial industry manufacturing factory warehouse logistics road utility "
        "industrialpark industrialestate logisticspark 工业园 工业园区 "
        "nonsensitive class2 classii 工业 工业区 工矿 一类工业 二类工业 三类工业 仓储 物流仓储 "
        "道路 道路与交通设施 交通 公用设施 第二类 二类 非敏感",
        "construction-worker": "constructionworker construction 建筑工人 施工",
    }
)
_GRADE = re.compile(
    r"\b(?:light|heavy|general|(?:low|medium|high).density|(?:single|multi).?family)\b"
)
_CODES = {
    "residential": r"r(?:[1-3]\d?)?|a3|a33|a[56]\d?",
    "park": r"g1?",
    "commercial": r"b(?:[1-49]\d?)?|a(?:[1-47-9]\d?)?|g[23]",
    "industrial": r"[mw][0-3]?|[su](?:[1-49]\d?)?",
}


def read_land_use(cell: Cell) -> str | None:
    """The land use that a cell names. Of a mixed use, such as "R2/B1", the strictest."""
    whole = _one_use(fold(_GRADE.sub("", plain(cell))))
    if whole:
        return whole
    parts = [fold(part) for part in re.split(r"[/+,;、&()\s]+|(?<=\d)(?=[一-鿿])", plain(cell))]
    uses = [_one_use(part) for part in parts if part]
    if not uses or None in uses:
        return None
    return min(map(str, uses), key=STRICTEST_FIRST.index)


def require_land_use(given: Any) -> Any:
    """The key `land_use`, which is None, a use, or a table of uses, in the catalog's words."""
    if isinstance(given, Mapping):
        return {name: require_land_use(use) for name, use in given.items()}
    if given is None or (use := read_land_use(given)):
        return given and use
    guess = nearest_name(str(given), STRICTEST_FIRST)
    fix = f"Did you mean '{guess}'?" if guess else f"Use one of {', '.join(STRICTEST_FIRST)}"
    raise BadValue(f"'{given}' is not a land use. {fix}")


def _one_use(word: str) -> str | None:
    word = re.sub(r"(?:landuse|land|use|area|zone|用地)$", "", word)
    return _NAMES.get(word) or next((u for u in _CODES if re.fullmatch(_CODES[u], word)), None)
