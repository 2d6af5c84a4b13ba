"""The fixed values of tables and layers, in English and Chinese."""

TERMS = {
    "groundwater": ("groundwater", "地下水"),
    "soil": ("soil", "土壤"),
    "soil_gas": ("soil gas", "土壤气"),
    "air": ("air", "空气"),
    "flux": ("vapour flux", "挥发通量"),
    "residential": ("residential", "居住用地"),
    "park": ("park", "公园绿地"),
    "commercial": ("commercial", "商业用地"),
    "industrial": ("industrial", "工业用地"),
    "construction-worker": ("construction worker", "施工人员"),
    "kriging": ("kriging", "克里金插值"),
    "idw": ("inverse distance weighting", "反距离加权"),
    "thiessen": ("Thiessen polygons", "泰森多边形"),
    "plume": ("plume model", "污染羽模型"),
    "low": ("low", "低"),
    "medium": ("medium", "中"),
    "high": ("high", "高"),
}
